//! Groups by a number with very many distinct values, whose one hash table would miss the cache on every row.
//!
//! The rows are first dealt into partitions by hash. Each partition's table then fits the cache, and threads share them out.

use std::sync::atomic::{AtomicU32, Ordering};

use polars::prelude::{self as pl, ChunkAgg, IdxSize};

use super::Groups;
use super::groups::PART_ROWS;
use super::index::{are_close, as_keys, number};
use crate::context::{checkpoint, parallel};
use crate::fault::Outcome;

/// The rows of a partition, unless there would be more than `MOST_PARTITIONS`.
const PARTITION_ROWS: usize = 1 << 14;
const MOST_PARTITIONS: usize = 1 << 10;

/// `None` if one table will do: for few rows, for close integers, and if the first rows repeat their values.
pub(super) fn groups(key: &pl::Series) -> Outcome<Option<Groups>> {
    if key.len() < 4 * PART_ROWS
        || key.has_nulls()
        || !key.dtype().is_primitive_numeric()
        || *key.dtype() == pl::DataType::Int128
    {
        return Ok(None);
    }
    if number(key, 0, &mut vec![0; PART_ROWS])?.1.len() < PART_ROWS / 4 * 3 {
        return Ok(None);
    }
    let key = as_keys(key)?;
    let key = key.i64()?;
    if key.min_max().is_none_or(|(least, most)| are_close(least, most, key.len() / crate::threads())) {
        return Ok(None);
    }
    let mut codes = first_equals(key.rechunk().downcast_as_array().values());
    let mut firsts = Vec::new();
    for row in 0..codes.len() {
        if row.is_multiple_of(PART_ROWS) {
            checkpoint();
        }
        codes[row] = match codes[row] as usize {
            first if first < row => codes[first],
            _ => {
                firsts.push(row as IdxSize);
                firsts.len() as IdxSize - 1
            }
        };
    }
    Ok(Some(Groups { codes, firsts }))
}

/// For each row, the first one with its value.
fn first_equals(values: &[i64]) -> Vec<IdxSize> {
    let count = (values.len() / PARTITION_ROWS).next_power_of_two().min(MOST_PARTITIONS);
    let run_rows = 4 * PART_ROWS;
    let runs: Vec<Run> =
        parallel::map(values.chunks(run_rows).enumerate(), |(run, values)| Run::new(values, run * run_rows, count));
    let firsts: Vec<AtomicU32> = (0..values.len() as IdxSize).map(AtomicU32::new).collect();
    parallel::each(0..count, |partition| {
        let mut known = pl::PlHashMap::with_capacity_and_hasher(values.len() / count, Default::default());
        for run in &runs {
            let span = run.starts[partition]..run.starts[partition + 1];
            for (&value, &row) in run.values[span.clone()].iter().zip(&run.rows[span]) {
                let first = *known.entry(value).or_insert(row);
                if first != row {
                    firsts[row as usize].store(first, Ordering::Relaxed);
                }
            }
        }
    });
    firsts.into_iter().map(AtomicU32::into_inner).collect()
}

/// Consecutive rows, sorted by partition and otherwise in their order.
struct Run {
    values: Vec<i64>,
    rows: Vec<IdxSize>,
    /// Where each partition begins and the last ends.
    starts: Vec<usize>,
}

impl Run {
    /// `partitions` is a power of two.
    fn new(values: &[i64], first_row: usize, partitions: usize) -> Self {
        // Fibonacci hashing: the high bits of the product depend on all bits of the value.
        let shift = u64::BITS - partitions.trailing_zeros();
        let partition = |value: i64| (value.cast_unsigned().wrapping_mul(0x9E37_79B9_7F4A_7C15) >> shift) as usize;
        let mut starts = vec![0; partitions + 1];
        values.iter().for_each(|&value| starts[partition(value) + 1] += 1);
        (1..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
        let mut next = starts.clone();
        let mut run = Self { values: vec![0; values.len()], rows: vec![0; values.len()], starts };
        for (row, &value) in (first_row as IdxSize..).zip(values) {
            let at = &mut next[partition(value)];
            (run.values[*at], run.rows[*at]) = (value, row);
            *at += 1;
        }
        run
    }
}
