//! The threads that run queries. They are our own, since libuv's four are the ones that `fs` needs.
//!
//! A few queries run at once and the others queue. One that waits for JS does not count, so a udf's own query, or a
//! stream that nobody reads, holds up no other.

use std::collections::{BTreeMap, VecDeque};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// The work of one query. It is called with an error if no thread could be started for it.
pub type Task = Box<dyn FnOnce(std::io::Result<()>) + Send>;

struct Pool {
    /// The tasks that wait for a place, by ticket and so in order of arrival.
    queued: BTreeMap<u64, Task>,
    /// The tasks that have a place, and wait for an idle thread to take them.
    ready: VecDeque<Task>,
    tickets: u64,
    running: usize,
    idle: usize,
}

static POOL: Mutex<Pool> =
    Mutex::new(Pool { queued: BTreeMap::new(), ready: VecDeque::new(), tickets: 0, running: 0, idle: 0 });
static WAKE: Condvar = Condvar::new();

fn pool() -> MutexGuard<'static, Pool> {
    POOL.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Gives the task's ticket.
pub fn submit(task: Task) -> u64 {
    let mut pool = pool();
    pool.tickets += 1;
    let ticket = pool.tickets;
    pool.queued.insert(ticket, task);
    admit(pool);
    ticket
}

/// Starts a queued task now, for a caller that blocks until it is done.
pub fn hurry(ticket: u64) {
    let mut pool = pool();
    if let Some(task) = pool.queued.remove(&ticket) {
        launch(pool, task);
    }
}

/// Drops a task that has not started.
pub fn withdraw(ticket: u64) {
    let task = pool().queued.remove(&ticket);
    drop(task);
}

/// Runs `wait`, and lets another task have this one's place meanwhile.
pub fn while_waiting<T>(wait: impl FnOnce() -> T) -> T {
    let mut guard = pool();
    guard.running -= 1;
    admit(guard);
    let result = wait();
    pool().running += 1;
    result
}

fn next_task(pool: &mut Pool) -> Option<Task> {
    let has_room = pool.running < (2 * pipeframe_engine::threads()).max(4);
    has_room.then(|| pool.queued.pop_first()).flatten().map(|(_, task)| task)
}

fn admit(mut pool: MutexGuard<Pool>) {
    if let Some(task) = next_task(&mut pool) {
        launch(pool, task);
    }
}

fn launch(mut pool: MutexGuard<Pool>, task: Task) {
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
    pool.running += 1;
    pool.ready.push_back(task);
    drop(pool);
    WAKE.notify_one();
}

fn serve() {
    const PATIENCE: Duration = Duration::from_secs(10);
    let mut guard = pool();
    loop {
        guard = WAKE
            .wait_timeout_while(guard, PATIENCE, |pool| pool.ready.is_empty())
            .unwrap_or_else(PoisonError::into_inner)
            .0;
        guard.idle -= 1;
        let Some(task) = guard.ready.pop_front() else { return };
        drop(guard);
        task(Ok(()));
        guard = pool();
        guard.running -= 1;
        guard.idle += 1;
        if let Some(task) = next_task(&mut guard) {
            guard.running += 1;
            guard.ready.push_back(task);
        }
    }
}
