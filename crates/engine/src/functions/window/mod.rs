//! Window functions. The rows are laid out by partition and order, each function runs over those positions in
//! O(n log n) or better, and the results go back to their rows.

mod aggregates;
mod frames;
mod partitions;
mod sliding;

use pipeframe_plan::Error;
use pipeframe_plan::logical::plan::{Definitions, SortKey, WindowCall};
use pipeframe_plan::logical::typed::{ColumnId, Typed};
use polars::prelude as pl;
use polars_arrow::bitmap::Bitmap;

use self::partitions::Partitions;
use crate::columns::cells::{self, Numbers, gather, numbers, try_build};
use crate::columns::keys::NONE;
use crate::columns::{Batch, taken};
use crate::fault::Outcome;
use crate::functions::compare::choose;

/// The expressions of a window step that `compute` needs as columns. A shift's literals are read as they are.
pub fn operands<'a>(
    partition: &'a mut [Typed],
    order: &'a mut [SortKey],
    calls: &'a mut Definitions<WindowCall>,
) -> Vec<&'a mut Typed> {
    let of_calls = calls.iter_mut().flat_map(|(_, call)| match call {
        WindowCall::Shift { value, distance, default, .. } => {
            [distance, default].into_iter().filter(|it| it.as_literal().is_none()).chain([value]).collect()
        }
        other => other.exprs_mut(),
    });
    partition.iter_mut().chain(order.iter_mut().map(|key| &mut key.value)).chain(of_calls).collect()
}

/// Each of the step's `operands` is a column of `batch`.
pub fn compute(
    batch: &Batch,
    partition: &[Typed],
    order: &[SortKey],
    calls: &Definitions<WindowCall>,
) -> Outcome<Vec<(ColumnId, pl::Series)>> {
    if batch.rows == 0 {
        return Ok(calls
            .iter()
            .map(|(id, call)| {
                (*id, pl::Series::new_empty(cells::UNNAMED, &crate::columns::convert::physical_type(&call.data_type())))
            })
            .collect());
    }
    let sorted = Partitions::new(batch, partition, order)?;
    calls.iter().map(|(id, call)| Ok((*id, one(&sorted, call)?))).collect()
}

fn one(sorted: &Partitions, call: &WindowCall) -> Outcome {
    let share = |part: usize, whole: usize| if whole == 0 { 0.0 } else { part as f64 / whole as f64 };
    Ok(match call {
        WindowCall::RowNumber => numbers(sorted.by_row(|at| (at.position - at.partition.start + 1) as i64), None),
        WindowCall::Rank => {
            numbers(sorted.by_row_with_peers(|at, peers| (peers.rows.start - at.partition.start + 1) as i64), None)
        }
        WindowCall::DenseRank => numbers(sorted.by_row_with_peers(|_, peers| peers.number as i64 + 1), None),
        WindowCall::PercentRank => numbers(
            sorted.by_row_with_peers(|at, peers| share(peers.rows.start - at.partition.start, at.partition.len() - 1)),
            None,
        ),
        WindowCall::CumeDist => numbers(
            sorted.by_row_with_peers(|at, peers| share(peers.rows.end - at.partition.start, at.partition.len())),
            None,
        ),
        WindowCall::Ntile(buckets) => {
            let (buckets, places) =
                (sorted.column(buckets), sorted.by_row(|at| (at.position - at.partition.start, at.partition.len())));
            let buckets = Numbers::<i64>::of(&buckets);
            try_build(places.len(), |row| Some(ntile(places[row], buckets.get(row)?)))?
        }
        WindowCall::Shift { value, distance, ahead, default } => shift(sorted, value, distance, *ahead, default)?,
        WindowCall::Nth { value, nth, from_end, units, start, end } => {
            let (frames, nth) = (frames::WindowFrames::new(sorted, *units, start, end)?, sorted.column(nth));
            let nth = Numbers::<i64>::of(&nth);
            let source = |position: usize| {
                let skipped = usize::try_from(nth.get(sorted.row(position))?).ok()?.checked_sub(1)?;
                if *from_end { frames.get(position).nth_back(skipped) } else { frames.get(position).nth(skipped) }
            };
            gather(&sorted.column(value), sorted.by_row(|at| source(at.position).map(|source| sorted.row(source))))?
        }
        WindowCall::Reduce { reduction, units, start, end } => {
            aggregates::reduce(sorted, reduction, &frames::WindowFrames::new(sorted, *units, start, end)?)?
        }
    })
}

/// The first buckets take one row more where the rows do not divide evenly.
fn ntile((place, rows): (usize, usize), buckets: i64) -> pipeframe_plan::Result<i64> {
    let buckets = usize::try_from(buckets)
        .ok()
        .filter(|&it| it > 0)
        .ok_or_else(|| Error::invalid("ntile needs at least 1 bucket."))?;
    let (size, larger) = (rows / buckets, rows % buckets);
    let in_larger = larger * (size + 1);
    Ok(1 + if place < in_larger { place / (size + 1) } else { larger + (place - in_larger) / size } as i64)
}

fn shift(sorted: &Partitions, value: &Typed, distance: &Typed, ahead: bool, default: &Typed) -> Outcome {
    let (distances, rows) = (sorted.cells(distance)?, sorted.rows());
    let steps = Numbers::<i64>::of(&distances);
    let mut sources = sorted.by_row(|at| {
        let steps =
            steps.get(rows[at.position] as usize).map(|steps| if ahead { steps } else { steps.saturating_neg() });
        let source = steps
            .and_then(|steps| at.position.checked_add_signed(steps as isize))
            .filter(|source| at.partition.contains(source));
        source.map_or(NONE, |source| rows[source])
    });
    let is_inside = Bitmap::from_trusted_len_iter(sources.iter().map(|&source| source != NONE));
    // Polars may read the index under a null.
    sources.iter_mut().for_each(|source| *source = if *source == NONE { 0 } else { *source });
    let sources = pl::IdxCa::from_vec_validity(cells::UNNAMED, sources, Some(is_inside.clone()));
    let (shifted, default) = (taken(&sorted.column(value), &sources)?, sorted.cells(default)?);
    if default.null_count() == default.len() {
        return Ok(shifted);
    }
    let is_outside = cells::booleans(!&is_inside, cells::validity([&distances], rows.len()));
    Ok(cells::expanded(choose(&is_outside, &default, &shifted.rechunk())?, rows.len()))
}
