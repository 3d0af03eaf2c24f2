//! Feeds the probe side to an index join, in pieces whose results are of a bounded size.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use pipeframe_plan::Result;
use pipeframe_plan::logical::plan::{Join, JoinKind};
use polars::prelude::IdxSize;

use super::IndexJoin;
use crate::columns::Batch;
use crate::exec::morsels;
use crate::exec::rows::{Lazy, Rows};
use crate::fault::{Fault, Outcome, into_polars};
use crate::host::SharedHost;
use crate::io::Morsels;
use crate::physical::tuning::few_rows;

/// The pairs that one morsel of the result tries.
const MORSEL_PAIRS: f64 = 131_072.0;
/// The probe rows from which the pairs of all are estimated.
const SAMPLE_ROWS: usize = 1024;

/// The left keys of `join` are columns of `rows`. `no_rows` has the columns of the result.
pub fn probe(rows: Rows, index: Arc<IndexJoin>, join: &Join, no_rows: Batch, host: &SharedHost) -> Result<Rows> {
    let join = join.clone();
    if index.can_stream() && (matches!(rows, Rows::Lazy(_)) || (!rows.is_few() && index.has_few_matches())) {
        let apply = move |morsel| index.apply(morsel, &join, &[]).map_err(|fault| into_polars(fault.into_error()));
        return morsels::map(rows.lazy()?, no_rows, host, apply).map(Rows::Lazy);
    }
    // A morsel of a stream gives one morsel, which here could be of any size. So the probe side is held and cut anew.
    let pieces = Pieces::new(rows.hold(host)?, index, join).map_err(Fault::into_error)?;
    let count = pieces.count + usize::from(pieces.join.kind.keeps_right());
    if pieces.pairs <= few_rows() as f64 || pieces.index.calls_udf() {
        let mut all = no_rows;
        (0..count).try_for_each(|piece| all.append(&pieces.result(piece).map_err(Fault::into_error)?))?;
        return Ok(Rows::Held(all));
    }
    let is_product = pieces.join.kind == JoinKind::Inner && pieces.join.conditions().is_empty();
    let least_rows = if is_product { pieces.probe.rows.saturating_mul(pieces.index.build.rows) } else { 0 };
    let produce = Box::new(move |piece| pieces.result(piece).map_err(Fault::into_error));
    Ok(Rows::Lazy(Lazy { least_rows, ..morsels::source(Morsels { count, produce }, no_rows, host)? }))
}

/// A probe side in memory, cut into pieces.
struct Pieces {
    probe: Batch,
    index: Arc<IndexJoin>,
    join: Join,
    /// About how many pairs the whole join tries.
    pairs: f64,
    rows_each: usize,
    count: usize,
    /// For a join that keeps unmatched build rows: which of those have a match, and which pieces have told theirs.
    matched: Vec<AtomicBool>,
    done: Vec<AtomicBool>,
}

impl Pieces {
    fn new(probe: Batch, index: Arc<IndexJoin>, join: Join) -> Outcome<Self> {
        let sample: Vec<IdxSize> =
            (0..probe.rows as IdxSize).step_by(probe.rows.div_ceil(SAMPLE_ROWS).max(1)).collect();
        let each = if index.has_few_matches() { 1.0 } else { index.pairs_per_row(probe.take(&sample)?, &join)? };
        let rows_each = ((MORSEL_PAIRS / each) as usize).max(probe.rows.div_ceil(Morsels::MOST - 1)).max(1);
        let count = probe.rows.div_ceil(rows_each);
        let flags = |count: usize| {
            (0..if join.kind.keeps_right() { count } else { 0 }).map(|_| AtomicBool::new(false)).collect()
        };
        let (matched, done) = (flags(index.build.rows), flags(count));
        Ok(Self { pairs: each * probe.rows as f64, probe, index, rows_each, count, matched, done, join })
    }

    /// The piece after the last is that of the unmatched build rows.
    fn result(&self, piece: usize) -> Outcome<Batch> {
        if piece == self.count {
            // Another thread may still be at a piece. Waiting for it could block Polars' executor, so it is joined here too.
            for unfinished in (0..self.count).filter(|&piece| !self.done[piece].load(Ordering::Acquire)) {
                self.result(unfinished)?;
            }
            return self.index.unmatched(&self.probe, &self.matched);
        }
        let rows =
            self.index.apply(self.probe.slice(piece * self.rows_each, self.rows_each), &self.join, &self.matched)?;
        self.done.get(piece).inspect(|done| done.store(true, Ordering::Release));
        Ok(rows)
    }
}
