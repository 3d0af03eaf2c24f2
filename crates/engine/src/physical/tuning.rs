//! Switches for tests: every strategy can be forced and every pass left out, and all must give the same rows.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{PoisonError, RwLock};

use pipeframe_plan::optimizer::PASSES;
use pipeframe_plan::protocol::request::Tuning;
use pipeframe_plan::{Error, Result};

/// Up to this many rows, one thread is done before Polars has planned and spread the work.
const FEW_ROWS: usize = 16_384;

static TUNING: RwLock<Tuning> = RwLock::new(Tuning { skip: Vec::new(), force: Vec::new() });
static FEW: AtomicUsize = AtomicUsize::new(FEW_ROWS);
static SPILLS: AtomicBool = AtomicBool::new(false);

/// Each is used wherever it can be. The last four are passes, which then rewrite whatever the estimates say.
const STRATEGIES: [&str; 15] = [
    "streaming",
    "spilling",
    "hash-join",
    "index-join",
    "range-join",
    "nested-loop-join",
    "hash-aggregate",
    "indexed-aggregate",
    "partial-aggregate",
    "polars-sort",
    "encoded-sort",
    "lift-left-joins",
    "order-joins",
    "push-semi-joins",
    "reduce-joins",
];

/// The names that `tune` takes.
pub fn choices() -> Tuning {
    let passes = PASSES.iter().map(|pass| pass.name.to_owned()).collect();
    Tuning { skip: passes, force: STRATEGIES.map(str::to_owned).into() }
}

/// Holds for every later query of the process.
pub fn tune(tuning: Tuning) -> Result<()> {
    let known = choices();
    for (names, known) in [(&tuning.skip, &known.skip), (&tuning.force, &known.force)] {
        if let Some(name) = names.iter().find(|name| !known.contains(name)) {
            return Err(
                Error::invalid(format!("there is no switch {name}.")).suggest(name, known.iter().map(|it| &**it))
            );
        }
    }
    FEW.store(if tuning.forces("streaming") { 1 } else { FEW_ROWS }, Ordering::Relaxed);
    SPILLS.store(tuning.forces("spilling"), Ordering::Relaxed);
    *TUNING.write().unwrap_or_else(PoisonError::into_inner) = tuning;
    Ok(())
}

pub fn current() -> Tuning {
    TUNING.read().unwrap_or_else(PoisonError::into_inner).clone()
}

/// Whether operators spill without trying memory first, and in tiny pieces.
pub fn always_spills() -> bool {
    SPILLS.load(Ordering::Relaxed)
}

/// The rows that an operator handles on the query's own thread.
pub fn few_rows() -> usize {
    FEW.load(Ordering::Relaxed)
}
