//! The threads of one solver. They start on first use, and no process-wide pool is touched.

use std::sync::{Arc, OnceLock};
use std::thread::{self, JoinHandle};
use std::{mem, process};

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::float_environment::Loan;

/// The size of every stack that Trestle makes. It is as large as a main thread's, since callbacks
/// run on it too. Untouched pages cost nothing.
pub(crate) const STACK_BYTES: usize = 8 << 20;

/// Clones share the threads.
#[derive(Clone, Debug)]
pub(crate) struct Workers {
    threads: usize,
    pool: Option<Arc<OnceLock<Pool>>>,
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
        let start = || Pool::start(self.threads);
        let mut pool = self.pool.as_ref()?.get_or_init(start);
        while pool.is_inherited() {
            pool = pool.successor.get_or_init(|| Box::new(start()));
        }
        pool.threads.as_ref()
    }

    /// Runs `task` on every job, in no particular order. A job should take 20 µs or more.
    pub fn for_each<J: Send>(&self, jobs: impl Iterator<Item = J>, task: impl Fn(J) + Sync) {
        match self.pool() {
            Some(pool) => share_out(pool, jobs.collect(), task),
            None => jobs.for_each(task),
        }
    }
}

/// Out of line, so that no caller keeps the address of a thread's own variables while a stepped
/// solve is suspended: another thread may end that solve.
#[inline(never)]
fn share_out<J: Send>(pool: &ThreadPool, jobs: Vec<J>, task: impl Fn(J) + Sync) {
    let host = Loan::new();
    pool.install(|| jobs.into_par_iter().for_each(|job| host.run(|| task(job))));
}

/// The threads that one process started.
#[derive(Debug)]
struct Pool {
    process: u32,
    threads: Option<ThreadPool>,
    handles: Vec<JoinHandle<()>>,
    /// The pool that stands in for this one in a forked child.
    successor: OnceLock<Box<Pool>>,
}

impl Pool {
    fn start(threads: usize) -> Self {
        let count = match threads {
            0 => thread::available_parallelism().map_or(1, usize::from),
            threads => threads,
        };
        let mut handles = Vec::new();
        let builder = ThreadPoolBuilder::new()
            .num_threads(count)
            .spawn_handler(|worker| {
                let thread = thread::Builder::new().stack_size(STACK_BYTES);
                handles.push(thread.spawn(|| worker.run())?);
                Ok(())
            });
        Self {
            process: process::id(),
            threads: (count > 1).then(|| builder.build().ok()).flatten(),
            handles,
            successor: OnceLock::new(),
        }
    }

    /// Whether this is the copy that `fork` made, which has none of the threads.
    fn is_inherited(&self) -> bool {
        self.process != process::id()
    }
}

impl Drop for Pool {
    /// Waits for the threads to end, since the host may unload the library next.
    fn drop(&mut self) {
        let (threads, handles) = (self.threads.take(), mem::take(&mut self.handles));
        if self.is_inherited() {
            // The missing threads may hold the pool's locks, and would never end.
            mem::forget((threads, handles));
            return;
        }
        drop(threads);
        for handle in handles {
            // A job's panic has already reached the caller of `for_each`.
            let _ = handle.join();
        }
    }
}

#[cfg(test)]
mod tests {
    use std::cell::RefCell;
    use std::time::Duration;

    use super::*;

    #[test]
    fn the_threads_have_ended_once_the_last_clone_is_dropped() {
        /// Holds its share until its thread has all but ended.
        struct Lingering(#[expect(dead_code)] Arc<()>);
        impl Drop for Lingering {
            fn drop(&mut self) {
                thread::sleep(Duration::from_millis(50));
            }
        }
        thread_local!(static HELD: RefCell<Option<Lingering>> = const { RefCell::new(None) });

        let (workers, shared) = (Workers::new(2), Arc::new(()));
        let hold = || HELD.set(Some(Lingering(Arc::clone(&shared))));
        workers.pool().unwrap().broadcast(|_| hold());
        drop(workers.clone());
        assert_eq!(Arc::strong_count(&shared), 3);
        drop(workers);
        assert_eq!(Arc::strong_count(&shared), 1);
    }
}
