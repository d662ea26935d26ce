//! Saves a run's state as words, or puts it back. One function shows it each value for both, so that
//! the two cannot disagree.

/// Is shown each value of a state in turn. It saves the value, or replaces it by the one that was saved.
#[derive(Debug)]
pub struct Keeper<'a> {
    saved: Vec<u32>,
    /// What is still to be put back, if it is loading.
    unread: Option<&'a [u32]>,
    is_sound: bool,
}

impl<'a> Keeper<'a> {
    pub(crate) fn saving() -> Self {
        Self { saved: Vec::new(), unread: None, is_sound: true }
    }

    pub(crate) fn loading(words: &'a [u32]) -> Self {
        Self { unread: Some(words), ..Self::saving() }
    }

    pub(crate) fn into_words(self) -> Vec<u32> {
        self.saved
    }

    pub(crate) fn is_loading(&self) -> bool {
        self.unread.is_some()
    }

    /// Whether all that was put back so far made sense.
    pub(crate) fn is_sound(&self) -> bool {
        self.is_sound
    }

    /// Whether it was, and nothing is left over.
    pub(crate) fn is_spent(&self) -> bool {
        self.is_sound && self.unread.is_some_and(<[u32]>::is_empty)
    }

    /// Rejects the checkpoint unless something holds of what was put back.
    pub fn require(&mut self, condition: bool) {
        self.is_sound &= condition;
    }

    /// Keeps a whole number.
    #[inline]
    pub fn word(&mut self, value: &mut u32) {
        match self.unread.as_mut().map(|unread| unread.split_off_first()) {
            None => self.saved.push(*value),
            Some(Some(&word)) => *value = word,
            Some(None) => self.is_sound = false,
        }
    }

    /// Keeps a number, to the bit.
    #[inline]
    pub fn float(&mut self, value: &mut f32) {
        let mut bits = value.to_bits();
        self.word(&mut bits);
        *value = f32::from_bits(bits);
    }

    /// Keeps a large whole number.
    #[inline]
    pub fn long(&mut self, value: &mut u64) {
        let [mut low, mut high] = [*value as u32, (*value >> 32) as u32];
        self.word(&mut low);
        self.word(&mut high);
        *value = u64::from(high) << 32 | u64::from(low);
    }

    /// Keeps a precise number, to the bit.
    #[inline]
    pub fn double(&mut self, value: &mut f64) {
        let mut bits = value.to_bits();
        self.long(&mut bits);
        *value = f64::from_bits(bits);
    }

    /// Keeps a list: its length, and then each item by `keep`, which must take at least a word.
    pub fn list<T: Default>(
        &mut self,
        items: &mut Vec<T>,
        mut keep: impl FnMut(&mut Self, &mut T),
    ) {
        let mut length = items.len() as u32;
        self.word(&mut length);
        self.require(self.unread.is_none_or(|unread| length as usize <= unread.len()));
        if self.is_loading() {
            items.resize_with(if self.is_sound { length as usize } else { 0 }, T::default);
        }
        items.iter_mut().for_each(|item| keep(self, item));
    }

    #[inline]
    pub(crate) fn halves(&mut self, [low, high]: [&mut u16; 2]) {
        let mut both = u32::from(*high) << 16 | u32::from(*low);
        self.word(&mut both);
        (*low, *high) = (both as u16, (both >> 16) as u16);
    }

    pub(crate) fn flag(&mut self, value: &mut bool) {
        let mut word = u32::from(*value);
        self.word(&mut word);
        *value = word != 0;
    }

    pub(crate) fn option<T: Default>(
        &mut self,
        value: &mut Option<T>,
        keep: impl FnOnce(&mut Self, &mut T),
    ) {
        let mut is_there = value.is_some();
        self.flag(&mut is_there);
        *value = is_there.then(|| value.take().unwrap_or_default());
        value.iter_mut().zip([keep]).for_each(|(value, keep)| keep(self, value));
    }

    /// Keeps an index, which must be below `count`.
    pub(crate) fn index(&mut self, value: &mut usize, count: usize) {
        let mut word = *value as u32;
        self.word(&mut word);
        self.require((word as usize) < count);
        *value = (word as usize).min(count.saturating_sub(1));
    }

    pub(crate) fn text(&mut self, text: &mut String) {
        let mut characters: Vec<u32> = text.chars().map(u32::from).collect();
        self.list(&mut characters, Self::word);
        *text = characters.into_iter().filter_map(char::from_u32).collect();
    }
}
