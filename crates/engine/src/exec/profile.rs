//! Measures each operator of a query.
//!
//! A blocking operator is timed on the query's own thread. Streaming ones run later and together, so a tap after each
//! takes the time since the last tap on its thread, which is the time that the operator spent on that morsel. What no tap
//! sees, such as Polars' work on groups, stays with the blocking operator that waited for it.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Instant;

use pipeframe_plan::Result;
use pipeframe_plan::logical::typed::Typed;
use pipeframe_plan::protocol::request::{OperatorProfile, Profile};

use super::Execution;
use super::lazy::Lazy;
use super::rows::{ReadAhead, Rows};
use crate::columns::Batch;
use crate::context;
use crate::host::SharedHost;
use crate::memory::PeakMeter;
use crate::physical::{Line, Operator, PhysicalNode, PhysicalPlan};

/// Runs `plan` and drops its rows. `results` are its columns.
pub fn profile(plan: &PhysicalPlan, results: &[Typed], start: Instant, host: &SharedHost) -> Result<Profile> {
    let (profiler, memory, mut rows) = (Profiler::default(), PeakMeter::start(), 0);
    let result = Execution::new(plan, host, Some(&profiler)).run(&plan.root)?;
    let last = profiler.start();
    let count = |batch: Batch| {
        rows += batch.rows as u64;
        Ok(())
    };
    result.stream(ReadAhead::Ample, host, count).map_err(|error| plan.root.blamed(error))?;
    last.charge(&plan.root);
    let operator = |Line { node, name, detail, depth, is_repeat }: Line| {
        let own = if is_repeat { Arc::default() } else { profiler.metrics(node) };
        // A cache gives each of its readers the rows of its input.
        let giver = if let Operator::Cache { .. } = node.operator { &node.inputs[0] } else { node };
        let (rows, ms) = (profiler.metrics(giver).rows.load(Relaxed), own.nanos.load(Relaxed) as f64 / 1e6);
        OperatorProfile { name: name.to_owned(), detail, depth, rows, ms }
    };
    Ok(Profile {
        rows,
        ms: start.elapsed().as_secs_f64() * 1e3,
        peak_bytes: memory.peak_bytes(),
        spilled_bytes: context::current().spilled_bytes(),
        bytes_read: profiler.bytes_read.load(Relaxed),
        operators: plan.lines(results).into_iter().map(operator).collect(),
    })
}

#[derive(Default)]
pub struct Profiler {
    /// By the operator's address.
    operators: RefCell<HashMap<usize, Arc<Metrics>>>,
    /// The nanoseconds that all operators have been charged.
    charged: Arc<AtomicU64>,
    pub bytes_read: Arc<AtomicU64>,
}

#[derive(Default)]
struct Metrics {
    rows: AtomicU64,
    nanos: AtomicU64,
}

impl Metrics {
    fn add(&self, rows: usize, nanos: u64, charged: &AtomicU64) {
        self.rows.fetch_add(rows as u64, Relaxed);
        self.nanos.fetch_add(nanos, Relaxed);
        charged.fetch_add(nanos, Relaxed);
    }
}

pub struct Timer<'a> {
    profiler: &'a Profiler,
    start: Instant,
    charged_before: u64,
}

thread_local! {
    /// When a morsel last left a source or passed a tap on this thread.
    static LAST_MORSEL: Cell<Option<Instant>> = const { Cell::new(None) };
}

/// Notes that a source begins a morsel.
pub fn mark() {
    LAST_MORSEL.set(Some(Instant::now()));
}

/// Whether any query is being profiled.
pub fn is_on() -> bool {
    PeakMeter::is_running()
}

impl Profiler {
    pub fn start(&self) -> Timer<'_> {
        Timer { profiler: self, start: Instant::now(), charged_before: self.charged.load(Relaxed) }
    }

    fn metrics(&self, node: &PhysicalNode) -> Arc<Metrics> {
        self.operators.borrow_mut().entry(node.address()).or_default().clone()
    }
}

impl Timer<'_> {
    /// Charges `node` for making `rows`, now and as they stream.
    pub fn stop(self, node: &PhysicalNode, rows: Rows, host: &SharedHost) -> Result<Rows> {
        let (metrics, charged, since) = (self.charge(node), self.profiler.charged.clone(), Instant::now());
        Ok(match rows {
            Rows::Held(batch) => {
                metrics.rows.fetch_add(batch.rows as u64, Relaxed);
                Rows::Held(batch)
            }
            Rows::Lazy(lazy) => {
                let depth = lazy.depth;
                let tapped = lazy.tapped(move |morsel| {
                    let now = Instant::now();
                    let last = LAST_MORSEL.replace(Some(now)).filter(|last| *last > since);
                    // The threads work side by side, so each one's time is a share of the clock's.
                    let nanos = last.map_or(0, |last| (now - last).as_nanos() as u64) / crate::threads() as u64;
                    metrics.add(morsel.height(), nanos, &charged);
                    Ok(())
                });
                Rows::Lazy(Lazy { depth, ..tapped })
            }
            rows @ Rows::Piped(_) => {
                let (no_rows, host) = (rows.no_rows()?, host.clone());
                rows.piped(no_rows, move |rows, take| {
                    let mut resumed = (Instant::now(), charged.load(Relaxed));
                    rows.each(ReadAhead::Little, &host, &mut |batch| {
                        let others = charged.load(Relaxed) - resumed.1;
                        metrics.add(
                            batch.rows,
                            (resumed.0.elapsed().as_nanos() as u64).saturating_sub(others),
                            &charged,
                        );
                        let flow = take(batch);
                        resumed = (Instant::now(), charged.load(Relaxed));
                        flow
                    })
                })
            }
        })
    }

    /// Charges `node` the time since the start that no other operator was charged.
    fn charge(&self, node: &PhysicalNode) -> Arc<Metrics> {
        let others = self.profiler.charged.load(Relaxed) - self.charged_before;
        let own = (self.start.elapsed().as_nanos() as u64).saturating_sub(others);
        let metrics = self.profiler.metrics(node);
        metrics.add(0, own, &self.profiler.charged);
        metrics
    }
}
