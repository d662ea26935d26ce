//! A value for each agent that is found by its id, and so need not move when agents change slots.

const PAGE: usize = 512;

/// Ids may be far apart, so values lie in pages that are made on first need.
#[derive(Debug, Clone, Default)]
pub(crate) struct ById<T>(Vec<Vec<T>>);

impl<T: Copy + Default> ById<T> {
    #[inline]
    pub fn get(&self, id: u32) -> T {
        self.0
            .get(id as usize / PAGE)
            .and_then(|page| page.get(id as usize % PAGE))
            .copied()
            .unwrap_or_default()
    }

    pub fn of(&mut self, id: u32) -> &mut T {
        let page = id as usize / PAGE;
        self.0.resize(self.0.len().max(page + 1), Vec::new());
        self.0[page].resize(PAGE, T::default());
        &mut self.0[page][id as usize % PAGE]
    }
}
