//! Loops on all threads, which can be stopped between any two items.
//!
//! Each loop has a pool of threads to itself. In a shared pool, a short query would wait for the end of a long one's loop.

use std::sync::Mutex;

use polars_async::executor::THREAD_SPAWNED_BY_POLARS_EXECUTOR;
use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::{checkpoint, current, locked};

/// More pools than this end with their loops.
const MOST_IDLE: usize = 4;

static IDLE: Mutex<Vec<ThreadPool>> = Mutex::new(Vec::new());

/// The result for each item, in order.
pub fn map<T: Send, R: Send, C: FromIterator<R>>(items: impl IntoIterator<Item = T>, f: impl Fn(T) -> R + Sync) -> C {
    let (items, f) = (Vec::from_iter(items), |item| {
        checkpoint();
        f(item)
    });
    let Some(threads) = (items.len() > 1).then(Threads::take).flatten() else {
        return items.into_iter().map(f).collect();
    };
    let context = current();
    // Without the fuse, idle threads would split what is left of a stopped loop down to single items, and each would unwind.
    let results: Vec<R> =
        threads.run(|| items.into_par_iter().map_init(|| context.enter(), |_, item| f(item)).panic_fuse().collect());
    results.into_iter().collect()
}

pub fn each<T: Send>(items: impl IntoIterator<Item = T>, f: impl Fn(T) + Sync) {
    map(items, f)
}

/// Like `map`, for items that take time to come. The threads begin with the first while the others are made.
pub fn map_arriving<T: Send, R: Send>(items: impl Iterator<Item = T> + Send, f: impl Fn(T) -> R + Sync) -> Vec<R> {
    let Some(threads) = Threads::take() else { return items.map(f).collect() };
    let (context, mut items) = (current(), items.enumerate());
    let arriving = std::iter::from_fn(|| {
        let _entered = context.enter();
        items.next()
    });
    let mut results: Vec<(usize, R)> =
        threads.run(|| arriving.par_bridge().map_init(|| context.enter(), |_, (at, item)| (at, f(item))).collect());
    results.sort_by_key(|(at, _)| *at);
    results.into_iter().map(|(_, result)| result).collect()
}

/// A pool, or `None` inside another loop, whose threads then serve both.
struct Threads(Option<ThreadPool>);

impl Threads {
    /// `None` if the loop is to run on this thread alone, as in a morsel, whose neighbours keep the other threads busy.
    fn take() -> Option<Self> {
        if crate::threads() == 1 || THREAD_SPAWNED_BY_POLARS_EXECUTOR.get() {
            return None;
        }
        if rayon::current_thread_index().is_some() {
            return Some(Self(None));
        }
        let idle = locked(&IDLE).pop();
        let new = || ThreadPoolBuilder::new().num_threads(crate::threads()).thread_name(|_| "pipeframe-loop".into());
        idle.or_else(|| new().build().ok()).map(|pool| Self(Some(pool)))
    }

    fn run<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        match &self.0 {
            Some(pool) => pool.install(work),
            None => work(),
        }
    }
}

impl Drop for Threads {
    fn drop(&mut self) {
        if let Some(pool) = self.0.take() {
            let mut idle = locked(&IDLE);
            if idle.len() < MOST_IDLE {
                idle.push(pool);
            }
        }
    }
}
