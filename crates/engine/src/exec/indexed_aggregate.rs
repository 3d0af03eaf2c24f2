//! Groups of rows in memory: each group gets a number, and each aggregate fills an array by those numbers.
//!
//! Polars' streaming engine has no quantile, and takes four times as long once its groups outgrow a small table (the
//! benchmark's `median`).

use std::collections::BTreeSet;

use pipeframe_plan::Result;
use pipeframe_plan::logical::plan::{Reducer, Reduction};
use pipeframe_plan::logical::typed::{ColumnId, Typed};
use polars::prelude::{self as pl, IdxSize, NumericNative};
use polars_arrow::array::PrimitiveArray;
use polars_arrow::bitmap::{Bitmap, MutableBitmap};
use polars_utils::total_ord::TotalOrd;

use super::rows::{Overhead, Rows};
use super::spill::in_memory_or;
use super::{hash_aggregate, large_aggregate, novelty};
use crate::columns::cells::{self, UNNAMED, build, numbers};
use crate::columns::keys::{Groups, SortKeys};
use crate::columns::{Batch, taken};
use crate::context::{checkpoint, parallel};
use crate::fault::{Fault, Outcome};
use crate::functions::aggregates::{self, RowSets};
use crate::functions::evaluator::constant;
use crate::functions::math::between;
use crate::host::SharedHost;
use crate::physical::Grouping;

/// A thread is worth having for this many rows.
const MANY_ROWS: usize = 1 << 16;

pub fn aggregate(rows: Rows, grouping: &Grouping, host: &SharedHost) -> Result<Rows> {
    let mut grouping = grouping.clone();
    // A quantile's fraction is one value, which is checked even if there are no rows.
    let fraction = |call: &mut Reduction| call.args.pop_if(|_| call.reducer == Reducer::Quantile);
    let fractions: Vec<_> = grouping.calls.iter_mut().map(|(_, call)| fraction(call)).collect();
    let rows = rows.computing(grouping.operands(), host)?;
    let read = grouping.columns_read();
    let rows = rows.only(|id| read.contains(id));
    if lists_all(&grouping, &read) {
        return held(rows, &grouping, &fractions, host);
    }
    let spilled = |rows| large_aggregate::aggregate(rows, &grouping, &fractions, host);
    // The groups may be few, and then a stream needs no disk.
    let streamed = |rows| match grouping.calls.iter().all(|(_, call)| hash_aggregate::is_streamed(call)) {
        true => {
            in_memory_or(rows, |rows| novelty::while_few(|| hash_aggregate::streamed(rows, &grouping, host)), spilled)
        }
        false => spilled(rows),
    };
    in_memory_or(rows, |rows| held(rows, &grouping, &fractions, host), streamed)
}

/// Whether the result is one row that holds every value of the columns `read`. Spilling would only put off its refusal.
pub(super) fn lists_all(grouping: &Grouping, read: &BTreeSet<ColumnId>) -> bool {
    let is_whole =
        |call: &&Reduction| call.reducer == Reducer::List && call.filter.is_none() && call.distinct_on.is_empty();
    let whole = grouping.calls.iter().map(|(_, call)| call).filter(is_whole);
    let listed: BTreeSet<ColumnId> = whole.filter_map(|call| call.args[0].as_column()).collect();
    grouping.keys.is_empty() && !read.is_empty() && listed == *read
}

/// Like `grouped`, for rows that are still to be held.
pub(super) fn held(rows: Rows, grouping: &Grouping, fractions: &[Option<Typed>], host: &SharedHost) -> Result<Rows> {
    grouped(&rows.hold_with(overhead(grouping), host)?, grouping, fractions).map(Rows::Held)
}

/// Every row may be a group, with a number, a place in a hash table, one call's state and each call's result.
pub(super) fn overhead(grouping: &Grouping) -> Overhead {
    let sorts = grouping.calls.iter().any(|(_, call)| !call.order.is_empty() || !call.distinct_on.is_empty());
    let of_groups = if grouping.keys.is_empty() { 0 } else { 40 + 12 * grouping.calls.len() };
    Overhead { bytes_per_row: 12 + of_groups + if sorts { 40 } else { 0 }, copies: 1 }
}

/// The operands of `grouping` are columns of `batch`. `fractions` has those of the quantiles, at their calls' positions.
pub(super) fn grouped(batch: &Batch, grouping: &Grouping, fractions: &[Option<Typed>]) -> Result<Batch> {
    let reduced = || {
        let keys = Batch {
            columns: grouping.keys.iter().map(|(id, key)| (*id, batch.computed(key))).collect(),
            rows: batch.rows,
        };
        let mut groups = Groups::new(&Vec::from_iter(keys.columns.values().cloned()), batch.rows)?;
        if grouping.keys.is_empty() {
            groups.firsts = vec![0];
        }
        let (mut result, mut sizes) = (keys.take(&groups.firsts)?, None);
        for (position, (id, call)) in grouping.calls.iter().enumerate() {
            checkpoint();
            let fraction = fractions.get(position).and_then(Option::as_ref).map(constant).transpose()?;
            let counts_all = call.reducer == Reducer::Count
                && call.distinct_on.is_empty()
                && call.args.iter().all(|arg| !batch.computed(arg).has_nulls());
            let column = match counts_all {
                true => sizes.get_or_insert_with(|| numbers(groups.counts(None), None)).clone(),
                false => reduce(batch, &groups, call, fraction)?,
            };
            result.columns.insert(*id, column);
        }
        Ok(result)
    };
    reduced().map_err(|fault: Fault| fault.with_row(|_| None).into_error())
}

fn reduce(batch: &Batch, groups: &Groups, call: &Reduction, fraction: Option<pl::Series>) -> Outcome {
    let mut args: Vec<pl::Series> = call.args.iter().map(|arg| batch.computed(arg)).collect();
    let mut filter = call.filter.as_ref().map(|filter| batch.computed(filter).rechunk());
    if !call.distinct_on.is_empty() {
        let own = call.filter.iter().chain(&call.distinct_on).map(|value| batch.computed(value));
        let firsts =
            Groups::new(&[numbers(groups.codes.clone(), None)].into_iter().chain(own).collect::<Vec<_>>(), batch.rows)?
                .firsts;
        let mut is_first = MutableBitmap::from_len_zeroed(batch.rows);
        firsts.into_iter().for_each(|row| is_first.set(row as usize, true));
        let is_first = is_first.freeze();
        match call.reducer {
            Reducer::List => {
                filter =
                    Some(filter.map_or(Ok(cells::booleans(is_first.clone(), None)), |it| cells::kept(&it, &is_first))?)
            }
            // Only the nulls matter to a count, so its values are not copied.
            Reducer::Count => {
                args[0] = cells::booleans(
                    is_first.clone(),
                    Some(cells::validity(&args, batch.rows).map_or(is_first.clone(), |valid| &valid & &is_first)),
                )
            }
            _ => args = args.iter().map(|arg| cells::kept(arg, &is_first)).collect::<Outcome<_>>()?,
        }
    }
    let mut reordered = None;
    if !call.order.is_empty() {
        let order = SortKeys::of(batch, &call.order)?.sorted_rows();
        checkpoint();
        let codes = order.iter().map(|&row| groups.codes[row as usize]).collect();
        let order = pl::IdxCa::from_vec(UNNAMED, order);
        for column in args.iter_mut().chain(&mut filter) {
            *column = taken(column, &order)?;
        }
        reordered = Some(Groups { codes, firsts: groups.firsts.clone() });
    }
    args.extend(fraction);
    let filter = filter.map(|filter| cells::truths(&filter.rechunk(), batch.rows));
    aggregates::reduce(call.reducer, &args, filter, reordered.as_ref().unwrap_or(groups))
}

/// A state for each group. `update` gets the first row and the codes of a part of the rows. Threads share the parts out,
/// if the groups are few enough for each thread to have states of its own.
fn states<S: Copy + Send + Sync>(
    groups: &Groups,
    empty: S,
    update: impl Fn(usize, &[IdxSize], &mut [S]) + Sync,
    merge: impl Fn(S, S) -> S,
) -> Vec<S> {
    const BLOCK_ROWS: usize = 1 << 20;
    let count = groups.firsts.len();
    let size = groups.codes.len().div_ceil(crate::threads()).max(4 * count).max(MANY_ROWS);
    let of_part = |(part, codes): (usize, &[IdxSize])| {
        let mut own = vec![empty; count];
        for (block, codes) in codes.chunks(BLOCK_ROWS).enumerate() {
            checkpoint();
            update(part * size + block * BLOCK_ROWS, codes, &mut own);
        }
        own
    };
    if groups.codes.len() <= size {
        return of_part((0, &groups.codes));
    }
    let parts: Vec<Vec<S>> = parallel::map(groups.codes.chunks(size).enumerate(), of_part);
    (0..count).map(|group| parts.iter().fold(empty, |state, part| merge(state, part[group]))).collect()
}

impl RowSets for Groups {
    fn fold<S: Copy + Send + Sync>(
        &self,
        counted: Option<&Bitmap>,
        update: impl Fn(usize) -> S + Sync,
        merge: impl Fn(S, S) -> S + Sync,
    ) -> Vec<Option<S>> {
        let merge = |a: Option<S>, b: Option<S>| a.zip(b).map(|(a, b)| merge(a, b)).or(a).or(b);
        let update = |start: usize, codes: &[IdxSize], states: &mut [Option<S>]| {
            for (row, &code) in (start..).zip(codes).filter(|(row, _)| counted.is_none_or(|it| it.get_bit(*row))) {
                states[code as usize] = merge(states[code as usize], Some(update(row)));
            }
        };
        states(self, None, update, merge)
    }

    /// Reads the column chunk by chunk, without a copy.
    fn fold_values<T: NumericNative, S: Copy + Send + Sync>(
        &self,
        column: &pl::Series,
        empty: S,
        update: impl Fn(T) -> S + Sync,
        merge: impl Fn(S, S) -> S + Sync,
    ) -> Vec<Option<S>> {
        let update = |start: usize, codes: &[IdxSize], states: &mut [S]| {
            let part = column.slice(start as i64, codes.len());
            match states {
                // A lone state stays in a register.
                [only] => {
                    let mut state = *only;
                    each_value(&part, codes, |_, value: T| state = merge(state, update(value)));
                    *only = state;
                }
                _ => each_value(&part, codes, |code, value: T| states[code] = merge(states[code], update(value))),
            }
        };
        let counts = (column.has_nulls() || column.is_empty()).then(|| self.counts(column.rechunk_validity().as_ref()));
        let has_value = |group: usize| counts.as_ref().is_none_or(|counts| counts[group] > 0);
        let states = states(self, empty, update, &merge).into_iter().enumerate();
        checkpoint();
        states.map(|(group, state)| has_value(group).then_some(state)).collect()
    }

    fn counts(&self, counted: Option<&Bitmap>) -> Vec<i64> {
        let update = |start: usize, codes: &[IdxSize], counts: &mut [i64]| match counted {
            Some(counted) => {
                (start..).zip(codes).for_each(|(row, &code)| counts[code as usize] += i64::from(counted.get_bit(row)))
            }
            None => codes.iter().for_each(|&code| counts[code as usize] += 1),
        };
        states(self, 0, update, |a, b| a + b)
    }

    fn quantiles(&self, subject: &pl::Series, fraction: f64) -> Outcome {
        let (column, known);
        let groups = match subject.rechunk_validity().filter(|_| subject.has_nulls()) {
            Some(valid) => {
                column = subject.drop_nulls().rechunk();
                known = Self {
                    codes: valid.true_idx_iter().map(|row| self.codes[row]).collect(),
                    firsts: self.firsts.clone(),
                };
                &known
            }
            None => {
                column = subject.rechunk();
                self
            }
        };
        let values = cells::values::<f64>(&column);
        let (mut gathered, starts) = groups.by_group(|row| values[row]);
        // Each share has whole groups, with about `MANY_ROWS` values in all.
        let (mut rest, mut shares, mut first) = (&mut gathered[..], Vec::new(), 0);
        while first + 1 < starts.len() {
            let end = starts.partition_point(|&start| start <= starts[first] + MANY_ROWS).max(first + 2);
            shares.extend(rest.split_off_mut(..starts[end - 1] - starts[first]).map(|own| (own, &starts[first..end])));
            first = end - 1;
        }
        let of_share = |(values, starts): (&mut [f64], &[usize])| {
            let of_group = |ends: &[usize]| quantile(&mut values[ends[0] - starts[0]..ends[1] - starts[0]], fraction);
            starts.windows(2).map(of_group).collect()
        };
        let results: Vec<Vec<_>> = parallel::map(shares, of_share);
        let results = results.concat();
        Ok(build(results.len(), |group| results[group]))
    }

    fn members(&self, counted: Option<&Bitmap>) -> Outcome<(Vec<IdxSize>, Vec<i64>)> {
        let (mut rows, _) = self.rows_by_group();
        rows.retain(|&row| counted.is_none_or(|counted| counted.get_bit(row as usize)));
        Ok((rows, crate::columns::nested::offsets_of(self.counts(counted).into_iter().map(|count| count as usize))))
    }
}

/// Shows `visit` each value that is not null, with its row's code.
#[inline]
fn each_value<T: NumericNative>(column: &pl::Series, mut codes: &[IdxSize], mut visit: impl FnMut(usize, T)) {
    for chunk in column.chunks() {
        let chunk: &PrimitiveArray<T> = chunk.as_any().downcast_ref().expect("the checker fixed the type");
        let pairs = codes.split_off(..chunk.len()).expect("each row has a code").iter().zip(chunk.values().iter());
        match chunk.validity() {
            Some(valid) => {
                pairs.zip(valid).filter(|it| it.1).for_each(|((&code, &value), _)| visit(code as usize, value))
            }
            None => pairs.for_each(|(&code, &value)| visit(code as usize, value)),
        }
    }
}

fn quantile(values: &mut [f64], fraction: f64) -> Option<f64> {
    let place = values.len().checked_sub(1)? as f64 * fraction;
    let (_, &mut below, above) = values.select_nth_unstable_by(place as usize, TotalOrd::tot_cmp);
    let above = above.iter().copied().min_by(TotalOrd::tot_cmp).unwrap_or(below);
    Some(between(below, above, place.fract()))
}
