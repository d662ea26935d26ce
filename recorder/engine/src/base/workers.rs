//! Threads. Work is cut by position, and each piece writes only its own part, so the number of
//! threads cannot change a result.

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::sync::{Arc, OnceLock};

/// Below this many agents, waking a thread costs more than it saves.
const FEWEST_TO_SHARE: usize = 1024;
/// Agents in one piece of parallel work: enough to pay for starting it, few enough to share well.
pub(crate) const PIECE: usize = 512;

#[derive(Clone)]
pub(crate) struct Workers {
    threads: usize,
    /// Started on first need, so that a small run starts none.
    pool: Arc<OnceLock<Option<ThreadPool>>>,
}

impl Workers {
    /// `threads` of 0 means one for each core.
    pub fn new(threads: usize) -> Self {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        Self { threads: if threads == 0 { cores() } else { threads }, pool: Arc::default() }
    }

    fn pool_for(&self, agents: usize) -> Option<&ThreadPool> {
        if self.threads == 1 || agents < FEWEST_TO_SHARE {
            return None;
        }
        // If the system refuses threads, one thread gives the same result.
        self.pool
            .get_or_init(|| ThreadPoolBuilder::new().num_threads(self.threads).build().ok())
            .as_ref()
    }

    /// Runs `work` on one of the threads, which spares it a hand-over at each parallel stage.
    pub fn enter<T: Send>(&self, agents: usize, work: impl FnOnce() -> T + Send) -> T {
        match self.pool_for(agents) {
            Some(pool) => pool.install(work),
            None => work(),
        }
    }

    /// Calls `work` with each piece of `items`, and the index of its first item.
    pub fn for_pieces<T: Send>(
        &self,
        items: &mut [T],
        piece: usize,
        work: impl Fn(usize, &mut [T]) + Sync,
    ) {
        self.for_costly_pieces(items, 1, piece, work);
    }

    /// The same where an item takes as long as `effort` usual agents.
    pub fn for_costly_pieces<T: Send>(
        &self,
        items: &mut [T],
        effort: usize,
        piece: usize,
        work: impl Fn(usize, &mut [T]) + Sync,
    ) {
        match self.pool_for(items.len() * effort) {
            Some(pool) => pool.install(|| {
                let pieces = items.par_chunks_mut(piece).enumerate();
                pieces.for_each(|(index, items)| work(index * piece, items));
            }),
            None => work(0, items),
        }
    }

    /// Sets each item to a function of its index.
    pub fn fill<T: Send>(&self, items: &mut [T], value: impl Fn(usize) -> T + Sync) {
        self.for_pieces(items, PIECE, |first, items| {
            items.iter_mut().zip(first..).for_each(|(item, index)| *item = value(index));
        });
    }

    /// Does each of some jobs, at once if they are for enough agents for that to pay.
    pub fn each<T: Send>(
        &self,
        agents: usize,
        jobs: impl Iterator<Item = T>,
        work: impl Fn(T) + Sync + Send,
    ) {
        match self.pool_for(agents) {
            Some(pool) => {
                let jobs: Vec<T> = jobs.collect();
                pool.install(|| jobs.into_par_iter().for_each(work));
            }
            None => jobs.for_each(work),
        }
    }
}
