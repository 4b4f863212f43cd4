//! The threads of one solver. They start on first use, and no process-wide pool is touched.

use std::sync::{Arc, OnceLock};

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

/// Clones share the threads.
#[derive(Clone, Debug)]
pub(crate) struct Workers {
    threads: usize,
    pool: Option<Arc<OnceLock<Option<ThreadPool>>>>,
}

impl Default for Workers {
    fn default() -> Self {
        Self::new(1)
    }
}

impl Workers {
    /// `threads` = 0 means one for each core.
    pub fn new(threads: usize) -> Self {
        Self {
            threads,
            pool: (threads != 1).then(Arc::default),
        }
    }

    /// The number asked for.
    pub fn threads(&self) -> usize {
        self.threads
    }

    /// The pool, unless there is one thread or the system refuses more.
    pub fn pool(&self) -> Option<&ThreadPool> {
        let start = || {
            let threads = match self.threads {
                0 => std::thread::available_parallelism().map_or(1, usize::from),
                threads => threads,
            };
            (threads > 1).then(|| ThreadPoolBuilder::new().num_threads(threads).build().ok())?
        };
        self.pool.as_ref()?.get_or_init(start).as_ref()
    }

    /// Runs `task` on every job, in no particular order. A job should take 20 µs or more.
    pub fn for_each<J: Send>(&self, jobs: impl Iterator<Item = J>, task: impl Fn(J) + Sync) {
        match self.pool() {
            Some(pool) => {
                let jobs: Vec<J> = jobs.collect();
                pool.install(|| jobs.into_par_iter().for_each(&task));
            }
            None => jobs.for_each(task),
        }
    }
}
