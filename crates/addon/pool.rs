//! The threads that run queries. They are our own, since libuv's four are the ones that `fs` needs.
//!
//! A few queries start at once and the others queue. One that waits for JS, or has turned out to be long, gives up its place,
//! so it holds up no other. The engine then shares the cores out among all that have started.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// The work of one query. It is called with an error if no thread could be started for it.
pub type Task = Box<dyn FnOnce(std::io::Result<()>) + Send>;

/// With so many queries at work, even a short one waits its turn.
const MOST_BUSY: usize = 256;

struct Pool {
    /// The tasks that wait for a place, by ticket and so in order of arrival.
    queued: BTreeMap<u64, Task>,
    /// The tasks that have a place, and wait for an idle thread to take them.
    ready: VecDeque<(u64, Task)>,
    /// The tickets of the tasks that have a place.
    placed: BTreeSet<u64>,
    /// How many tasks have started and do not wait for JS.
    busy: usize,
    idle: usize,
}

static POOL: Mutex<Pool> =
    Mutex::new(Pool { queued: BTreeMap::new(), ready: VecDeque::new(), placed: BTreeSet::new(), busy: 0, idle: 0 });
static WAKE: Condvar = Condvar::new();

fn pool() -> MutexGuard<'static, Pool> {
    POOL.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn ticket() -> u64 {
    static LAST: AtomicU64 = AtomicU64::new(0);
    LAST.fetch_add(1, Ordering::Relaxed)
}

pub fn queued() -> usize {
    let pool = pool();
    pool.queued.len() + pool.ready.len()
}

pub fn submit(ticket: u64, task: Task) {
    let mut pool = pool();
    pool.queued.insert(ticket, task);
    admit(pool);
}

/// Starts a queued task now, for a caller that blocks until it is done.
pub fn hurry(ticket: u64) {
    let mut pool = pool();
    if let Some(task) = pool.queued.remove(&ticket) {
        launch(pool, ticket, task);
    }
}

/// Drops a task that has not started.
pub fn withdraw(ticket: u64) {
    let task = pool().queued.remove(&ticket);
    drop(task);
}

/// Lets another task have this one's place, while this one goes on.
pub fn make_way(ticket: u64) {
    let mut pool = pool();
    if pool.placed.remove(&ticket) {
        admit(pool);
    }
}

/// Runs `wait`, and lets another task have this one's place meanwhile.
pub fn while_waiting<T>(ticket: u64, wait: impl FnOnce() -> T) -> T {
    let mut guard = pool();
    let had_place = guard.placed.remove(&ticket);
    guard.busy -= 1;
    admit(guard);
    let result = wait();
    let mut guard = pool();
    guard.placed.extend(had_place.then_some(ticket));
    guard.busy += 1;
    result
}

impl Pool {
    fn next_task(&mut self) -> Option<(u64, Task)> {
        let has_room = self.placed.len() < (2 * pipeframe_engine::threads()).max(4) && self.busy < MOST_BUSY;
        has_room.then(|| self.queued.pop_first()).flatten()
    }

    fn place(&mut self, ticket: u64, task: Task) {
        self.placed.insert(ticket);
        self.busy += 1;
        self.ready.push_back((ticket, task));
    }
}

fn admit(mut pool: MutexGuard<Pool>) {
    if let Some((ticket, task)) = pool.next_task() {
        launch(pool, ticket, task);
    }
}

fn launch(mut pool: MutexGuard<Pool>, ticket: u64, task: Task) {
    let spawned = match pool.idle > pool.ready.len() {
        true => Ok(()),
        false => std::thread::Builder::new()
            .name("pipeframe".into())
            .stack_size(pipeframe_engine::STACK_BYTES)
            .spawn(serve)
            .map(|_| pool.idle += 1),
    };
    if spawned.is_err() {
        drop(pool);
        return task(spawned);
    }
    pool.place(ticket, task);
    drop(pool);
    WAKE.notify_one();
}

fn serve() {
    /// How long a thread is idle before it gives freed memory back to the system, and before it ends.
    const REST: Duration = Duration::from_secs(1);
    const PATIENCE: Duration = Duration::from_secs(10);
    let wait = |guard, time| {
        let waited = WAKE.wait_timeout_while(guard, time, |pool: &mut Pool| pool.ready.is_empty());
        waited.unwrap_or_else(PoisonError::into_inner).0
    };
    let mut guard = pool();
    loop {
        guard = wait(guard, REST);
        if guard.ready.is_empty() && guard.busy == 0 {
            drop(guard);
            crate::trim_memory();
            guard = pool();
        }
        guard = wait(guard, PATIENCE);
        guard.idle -= 1;
        let Some((ticket, task)) = guard.ready.pop_front() else { return };
        drop(guard);
        task(Ok(()));
        guard = pool();
        guard.placed.remove(&ticket);
        (guard.busy, guard.idle) = (guard.busy - 1, guard.idle + 1);
        if let Some((ticket, task)) = guard.next_task() {
            guard.place(ticket, task);
        }
    }
}
