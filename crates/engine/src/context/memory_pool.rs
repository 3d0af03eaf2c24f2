//! The memory of all queries together. One that finds it taken waits, unless those that hold it cannot go on either.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::{QueryContext, blocking, locked, turns};

/// A query gets this much whatever the others hold, so a small one never waits.
const ALLOWANCE: usize = 1 << 20;
/// After so long, a query that waits for JS is not expected to give its memory back.
const PATIENCE: Duration = Duration::from_secs(10);
/// The same for a query that blocks its JS thread, which may be the very one that the other waits for.
const SYNC_PATIENCE: Duration = Duration::from_millis(100);
/// How often a waiting query looks whether it was stopped.
const BETWEEN_LOOKS: Duration = Duration::from_millis(25);

/// 0 until it is configured or first needed.
static LIMIT: AtomicUsize = AtomicUsize::new(0);
static POOL: Mutex<Pool> = Mutex::new(Pool { holders: BTreeMap::new(), used: 0, waits: 0, last_admission: None });
static FREED: Condvar = Condvar::new();

struct Pool {
    /// By id, the queries that hold memory or wait for it.
    holders: BTreeMap<u64, Holder>,
    used: usize,
    waits: usize,
    last_admission: Option<Instant>,
}

#[derive(Default)]
struct Holder {
    bytes: usize,
    /// How many of its threads wait.
    waits: usize,
    paused_since: Option<Instant>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Refusal {
    Cancelled,
    /// The query would pass the limit even if it were alone.
    TooMuch,
    /// Queries wait for each other's memory, and this is the youngest.
    GiveWay,
    HeldByPaused,
}

fn pool() -> MutexGuard<'static, Pool> {
    locked(&POOL)
}

pub(super) fn limit() -> usize {
    if LIMIT.load(Relaxed) == 0 {
        _ = LIMIT.compare_exchange(0, (crate::memory::total_memory() / 4 * 3) as usize, Relaxed, Relaxed);
    }
    LIMIT.load(Relaxed)
}

pub(super) fn set_limit(bytes: usize) {
    LIMIT.store(bytes.clamp(1, usize::MAX / 4), Relaxed);
}

pub(super) fn free() -> usize {
    limit().saturating_sub(pool().used)
}

/// The bytes in use, and the queries that wait.
pub(super) fn stats() -> (usize, usize) {
    let pool = pool();
    (pool.used, pool.holders.values().filter(|holder| holder.waits > 0).count())
}

pub(super) fn set_paused(id: u64, is_paused: bool) {
    pool().holders.entry(id).and_modify(|holder| holder.paused_since = is_paused.then(Instant::now));
}

/// Takes `bytes`, with which the pool may pass its limit by `slack`.
pub(super) fn take(id: u64, bytes: usize, slack: usize, context: &QueryContext) -> Result<(), Refusal> {
    let answer = |pool: &mut Pool| pool.answer(id, bytes, limit() + slack, patience(context));
    let at_once = answer(&mut pool());
    match at_once.or_else(|| wait(id, context, answer)) {
        Some(answer) => answer,
        None if context.is_cancelled() => Err(Refusal::Cancelled),
        // The query waits at a later morsel instead.
        None => {
            pool().grant(id, bytes);
            Ok(())
        }
    }
}

/// Takes `bytes` for a query that begins to stream. While the pool is full, only one such query is let in now and then,
/// so that a burst cannot swell the process and endless queries cannot keep a short one out.
pub(super) fn admit(id: u64, bytes: usize, context: &QueryContext) -> bool {
    const BETWEEN_EXCEPTIONS: Duration = Duration::from_millis(500);
    let answer = |pool: &mut Pool| {
        let is_due = pool.last_admission.is_none_or(|last| last.elapsed() > BETWEEN_EXCEPTIONS);
        let is_alone = pool
            .holders
            .iter()
            .all(|(other, holder)| *other == id || holder.bytes == 0 || holder.paused_since.is_some());
        (pool.used + bytes <= limit() || is_due || is_alone).then(|| {
            pool.grant(id, bytes);
            pool.last_admission = Some(Instant::now());
        })
    };
    let at_once = answer(&mut pool());
    at_once.or_else(|| wait(id, context, answer)).is_some()
}

pub(super) fn give_back(id: u64, bytes: usize) {
    let mut pool = pool();
    pool.used -= bytes;
    pool.change(id, |holder| holder.bytes -= bytes);
    if pool.waits > 0 {
        FREED.notify_all();
    }
}

/// Waits until no older query is short of memory or likely to be.
pub(super) fn wait_for_older(id: u64, context: &QueryContext) {
    let is_in_the_way =
        |holder: &Holder| holder.waits > 0 || (holder.bytes > ALLOWANCE && !holder.is_stuck(patience(context)));
    wait(id, context, |pool| (!pool.holders.range(..id).any(|(_, holder)| is_in_the_way(holder))).then_some(()));
}

/// The first answer, or `None` if the query is stopped before there is one, or this thread must not wait.
fn wait<T>(id: u64, context: &QueryContext, answer: impl Fn(&mut Pool) -> Option<T>) -> Option<T> {
    (context.make_way)();
    let ask = || {
        let mut pool = pool();
        pool.waits += 1;
        pool.change(id, |holder| holder.waits += 1);
        let answer = loop {
            match answer(&mut pool) {
                None if !context.is_cancelled() => {
                    pool = FREED.wait_timeout(pool, BETWEEN_LOOKS).unwrap_or_else(PoisonError::into_inner).0;
                }
                answer => break answer,
            }
        };
        pool.waits -= 1;
        pool.change(id, |holder| holder.waits -= 1);
        answer
    };
    blocking(|| turns::absent(id, ask)).flatten()
}

fn patience(context: &QueryContext) -> Duration {
    if context.is_awaited_in_place.load(Relaxed) { SYNC_PATIENCE } else { PATIENCE }
}

impl Holder {
    fn is_stuck(&self, patience: Duration) -> bool {
        self.waits > 0 || self.paused_since.is_some_and(|since| since.elapsed() > patience)
    }
}

impl Pool {
    fn change(&mut self, id: u64, change: impl FnOnce(&mut Holder)) {
        let holder = self.holders.entry(id).or_default();
        change(holder);
        if holder.bytes == 0 && holder.waits == 0 {
            self.holders.remove(&id);
        }
    }

    fn grant(&mut self, id: u64, bytes: usize) {
        self.used += bytes;
        self.change(id, |holder| holder.bytes += bytes);
    }

    /// `None` if the query is to wait.
    fn answer(&mut self, id: u64, bytes: usize, limit: usize, patience: Duration) -> Option<Result<(), Refusal>> {
        let own = self.holders.get(&id).map_or(0, |holder| holder.bytes);
        if self.used + bytes <= limit || own + bytes <= ALLOWANCE {
            self.grant(id, bytes);
            return Some(Ok(()));
        }
        let others = || self.holders.iter().filter(|(other, holder)| **other != id && holder.bytes > 0);
        let stuck: usize =
            others().filter(|(_, holder)| holder.is_stuck(patience)).map(|(_, holder)| holder.bytes).sum();
        let youngest_waiter = others().filter(|(_, holder)| holder.waits > 0).map(|(other, _)| *other).next_back();
        match youngest_waiter {
            _ if own + bytes > limit => Some(Err(Refusal::TooMuch)),
            _ if own + bytes + stuck <= limit => None,
            Some(waiter) if waiter > id || own == 0 => None,
            Some(_) => Some(Err(Refusal::GiveWay)),
            None => Some(Err(Refusal::HeldByPaused)),
        }
    }
}
