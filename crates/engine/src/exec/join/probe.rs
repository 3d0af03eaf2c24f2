//! Feeds the probe side to an index join, in pieces whose results are of a bounded size.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use pipeframe_plan::Result;
use pipeframe_plan::logical::plan::{Join, JoinKind};
use polars::prelude::IdxSize;

use super::IndexJoin;
use crate::columns::Batch;
use crate::context::{self, parallel};
use crate::exec::lazy::Lazy;
use crate::exec::morsels;
use crate::exec::rows::{Flow, ReadAhead, Rows, until_enough};
use crate::exec::spill::in_memory_or;
use crate::fault::{Fault, Outcome, into_polars};
use crate::host::SharedHost;
use crate::io::Morsels;
use crate::physical::tuning::few_rows;

/// The pairs that one morsel of the result tries, and the bytes that they may take.
const MORSEL_PAIRS: usize = 131_072;
const MORSEL_BYTES: usize = 8 << 20;
/// A probe side that is known to have more rows is not worth holding.
const MOST_HELD_ROWS: usize = 1 << 24;
/// The probe rows from which the pairs of all are estimated.
const SAMPLE_ROWS: usize = 1024;

/// The left keys of `join` are columns of `rows`. `no_rows` has the columns of the result.
pub fn probe(rows: Rows, index: Arc<IndexJoin>, join: &Join, no_rows: Batch, host: &SharedHost) -> Result<Rows> {
    let join = join.clone();
    let is_piped = matches!(rows, Rows::Piped(_));
    if !is_piped && index.can_stream() && (matches!(rows, Rows::Lazy(_)) || (!rows.is_few() && index.has_few_matches()))
    {
        let apply = move |morsel| index.apply(morsel, &join, &[]).map_err(|fault| into_polars(fault.into_error()));
        return morsels::map(rows.lazy()?, no_rows, apply).map(Rows::Lazy);
    }
    let piped = |rows: Rows| {
        let (index, join, host) = (index.clone(), join.clone(), host.clone());
        Ok(rows.piped(no_rows.clone(), move |rows, take| each_result(rows, &index, &join, &host, take)))
    };
    if is_piped || index.calls_udf() || matches!(rows, Rows::Lazy(Lazy { least_rows: MOST_HELD_ROWS.., .. })) {
        return piped(rows);
    }
    // A morsel of a stream gives one morsel, which here could be of any size. So the probe side is held and cut anew.
    in_memory_or(rows, |rows| in_pieces(rows.hold(host)?, index.clone(), join.clone(), no_rows.clone()), piped)
}

/// Gives the result to `take` in order, on this thread. Other threads help, unless a term calls a udf.
pub fn each_result(
    rows: Rows,
    index: &IndexJoin,
    join: &Join,
    host: &SharedHost,
    take: &mut dyn FnMut(Batch) -> Flow,
) -> Flow {
    let (no_rows, matched) = (rows.no_rows()?, flags(join, index.build.rows));
    let threads = if index.calls_udf() { 1 } else { crate::threads() };
    let flow = rows.each(ReadAhead::Little, host, &mut |probe| {
        let (rows_each, _) = piece_rows(&probe, index, join).map_err(Fault::into_error)?;
        let rows_each = rows_each.min(probe.rows.div_ceil(threads).max(SAMPLE_ROWS));
        let result = |start: &usize| index.apply(probe.slice(*start, rows_each), join, &matched);
        until_enough(Vec::from_iter((0..probe.rows).step_by(rows_each)).chunks(threads), |starts| {
            let results: Outcome<Vec<Batch>> = parallel::map(starts, result);
            until_enough(results.map_err(Fault::into_error)?, &mut *take)
        })
    })?;
    match flow.is_continue() && join.kind.keeps_right() {
        true => take(index.unmatched(&no_rows, &matched).map_err(Fault::into_error)?),
        false => Ok(flow),
    }
}

fn in_pieces(probe: Batch, index: Arc<IndexJoin>, join: Join, no_rows: Batch) -> Result<Rows> {
    let pieces = Pieces::new(probe, index, join).map_err(Fault::into_error)?;
    let count = pieces.count + usize::from(pieces.join.kind.keeps_right());
    if pieces.pairs <= few_rows() as f64 {
        let (context, mut all) = (context::current(), no_rows);
        for piece in 0..count {
            let result = pieces.result(piece).map_err(Fault::into_error)?;
            context.keep(result.copied_bytes()).and_then(|()| all.append(&result))?;
        }
        return Ok(Rows::Held(all));
    }
    let is_product = pieces.join.kind == JoinKind::Inner && pieces.join.conditions().is_empty();
    let least_rows = if is_product { pieces.probe.rows.saturating_mul(pieces.index.build.rows) } else { 0 };
    let produce = Box::new(move |piece| pieces.result(piece).map_err(Fault::into_error));
    Ok(Rows::Lazy(Lazy { least_rows, ..morsels::source(Morsels { count, produce }, no_rows)? }))
}

/// How many rows of `probe` make one morsel of the result, and about how many pairs each of them tries.
fn piece_rows(probe: &Batch, index: &IndexJoin, join: &Join) -> Outcome<(usize, f64)> {
    let sample =
        || probe.take(&Vec::from_iter((0..probe.rows as IdxSize).step_by(probe.rows.div_ceil(SAMPLE_ROWS).max(1))));
    let each = if index.has_few_matches() { 1.0 } else { index.pairs_per_row(sample()?, join)? };
    let pairs = MORSEL_PAIRS.min(MORSEL_BYTES / index.row_bytes(probe));
    Ok((((pairs as f64 / each) as usize).max(1), each))
}

/// Flags that only a join which keeps unmatched build rows needs.
fn flags(join: &Join, count: usize) -> Vec<AtomicBool> {
    (0..if join.kind.keeps_right() { count } else { 0 }).map(|_| AtomicBool::new(false)).collect()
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
        let (rows_each, each) = piece_rows(&probe, &index, &join)?;
        let rows_each = rows_each.max(probe.rows.div_ceil(Morsels::MOST - 1));
        let count = probe.rows.div_ceil(rows_each);
        let (matched, done) = (flags(&join, index.build.rows), flags(&join, count));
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
