//! Which queries may compute now. Those that have run the least go first, so a short query is never stuck behind long ones.
//!
//! A query's *level* rises each time that its running time has grown fourfold. Those of level 0 always run. Of the others
//! a few run, by level and then by age, and one more place goes round the rest so that none starves. For up to a third
//! of the time there may be a *lull*, in which the longest leave all cores to a short one.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::ops::{RangeFrom, RangeToInclusive};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Condvar, LazyLock, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::{QueryContext, blocking, locked};

/// The running time after which a query is long.
const SHORT: Duration = Duration::from_millis(10);
/// How long the place that goes round stays with one query.
const ROUND: Duration = Duration::from_millis(50);
const BETWEEN_LOOKS: Duration = Duration::from_millis(1);
const LONGEST_LULL: Duration = Duration::from_millis(60);
/// The levels that call for a lull, and those that sleep in it.
const HURRIED: RangeToInclusive<u32> = ..=1;
const LULLED: RangeFrom<u32> = 3..;

static TURNS: LazyLock<Mutex<Turns>> = LazyLock::new(|| {
    Mutex::new(Turns {
        queries: BTreeMap::new(),
        began: Instant::now(),
        dealt: Instant::now(),
        is_lull: false,
        lull_left: LONGEST_LULL,
    })
});
static DEALT: Condvar = Condvar::new();
/// The queries that want to compute. While there is only one, a checkpoint takes no lock.
static PRESENT: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    static LAST_LOOK: Cell<Option<Instant>> = const { Cell::new(None) };
}

struct Turns {
    queries: BTreeMap<u64, Standing>,
    began: Instant,
    dealt: Instant,
    is_lull: bool,
    lull_left: Duration,
}

#[derive(Default)]
struct Standing {
    has_run: Duration,
    is_asleep: bool,
    /// How many of its threads wait for JS or for memory.
    absences: usize,
}

/// While this lives, its query takes turns.
pub(super) struct Turn(u64);

impl Drop for Turn {
    fn drop(&mut self) {
        change(|queries| _ = queries.remove(&self.0));
    }
}

pub(super) fn join(id: u64) -> Turn {
    change(|queries| _ = queries.insert(id, Standing::default()));
    Turn(id)
}

pub(super) fn count() -> usize {
    turns().queries.len()
}

/// Runs `wait`, during which the query wants no turn.
pub(super) fn absent<T>(id: u64, wait: impl FnOnce() -> T) -> T {
    change(|queries| queries.get_mut(&id).into_iter().for_each(|own| own.absences += 1));
    let result = wait();
    change(|queries| queries.get_mut(&id).into_iter().for_each(|own| own.absences -= 1));
    result
}

/// Returns once it is the query's turn, or it was stopped.
#[inline]
pub(super) fn take(id: u64, context: &QueryContext) {
    if PRESENT.load(Relaxed) > 1 && LAST_LOOK.get().is_none_or(|last| last.elapsed() >= BETWEEN_LOOKS) {
        take_among_others(id, context);
        LAST_LOOK.set(Some(Instant::now()));
    }
}

#[cold]
fn take_among_others(id: u64, context: &QueryContext) {
    let is_long = {
        let mut turns = turns();
        turns.deal();
        turns.queries.get(&id).is_some_and(|own| own.level() > 0)
    };
    if !is_long {
        return;
    }
    (context.make_way)();
    // Polars' executor goes on with a busy query's tasks for as long as there are any. This moment lets another thread
    // take this one's place in it, and the system then shares the cores out.
    let moment = polars_async::executor::is_scheduling_polars_executor_thread().then_some(Duration::from_micros(100));
    blocking(|| {
        moment.into_iter().for_each(std::thread::sleep);
        let mut turns = turns();
        while turns.queries.get(&id).is_some_and(|own| own.is_asleep) && !context.is_cancelled() {
            turns = DEALT.wait_timeout(turns, ROUND).unwrap_or_else(PoisonError::into_inner).0;
            if turns.dealt.elapsed() >= BETWEEN_LOOKS {
                turns.deal();
            }
        }
    });
}

fn turns() -> MutexGuard<'static, Turns> {
    locked(&TURNS)
}

fn change(change: impl FnOnce(&mut BTreeMap<u64, Standing>)) {
    let mut turns = turns();
    turns.count_time();
    change(&mut turns.queries);
    turns.deal();
}

impl Standing {
    fn level(&self) -> u32 {
        (self.has_run.as_micros() / SHORT.as_micros()).checked_ilog(4).map_or(0, |level| level + 1)
    }
}

impl Turns {
    fn count_time(&mut self) {
        let now = Instant::now();
        let passed = now - std::mem::replace(&mut self.dealt, now);
        let running = self.queries.values_mut().filter(|it| !it.is_asleep && it.absences == 0);
        running.for_each(|standing| standing.has_run += passed);
        self.lull_left = match self.is_lull {
            true => self.lull_left.saturating_sub(passed),
            false => (self.lull_left + passed / 2).min(LONGEST_LULL),
        };
    }

    fn deal(&mut self) {
        self.count_time();
        PRESENT.store(self.queries.values().filter(|it| it.absences == 0).count(), Relaxed);
        let is_hurried =
            |it: &Standing| it.absences == 0 && it.has_run >= BETWEEN_LOOKS && HURRIED.contains(&it.level());
        // A lull begins only if it can last for a while.
        let least = if self.is_lull { Duration::ZERO } else { SHORT };
        self.is_lull = self.lull_left > least && self.queries.values().any(is_hurried);
        let mut long: Vec<&mut Standing> = self.queries.values_mut().filter(|it| it.level() > 0).collect();
        long.sort_by_key(|it| (it.absences > 0, it.level()));
        let (places, present) = ((crate::threads() / 2).max(2), long.partition_point(|it| it.absences == 0));
        let round = ((self.dealt - self.began).as_millis() / ROUND.as_millis()) as usize;
        let passing = places + round % present.saturating_sub(places).max(1);
        let mut wakes = false;
        for (rank, standing) in long.into_iter().enumerate() {
            let is_lulled = self.is_lull && rank < present && LULLED.contains(&standing.level());
            let is_asleep = is_lulled || ((places..present).contains(&rank) && rank != passing);
            wakes |= std::mem::replace(&mut standing.is_asleep, is_asleep) && !is_asleep;
        }
        if wakes {
            DEALT.notify_all();
        }
    }
}
