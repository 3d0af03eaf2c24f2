//! Counts, sums and quantiles of rows in memory, by the numbers of their groups.
//!
//! Polars' streaming engine has no quantile, and takes four times as long once its groups outgrow a small table (the
//! benchmark's `median`).

use pipeframe_plan::logical::plan::{Reducer, Reduction};
use polars::prelude::{self as pl, IdxSize, NumericNative};
use polars_arrow::array::PrimitiveArray;
use polars_core::runtime::RAYON;
use polars_utils::total_ord::TotalOrd;
use rayon::prelude::*;

use crate::functions::Outcome;
use crate::columns::cells::{build, numbers};
use crate::functions::math::between;
use crate::columns::keys::Groups;
use crate::columns::Batch;

/// Whether `reduce` computes it. A column has fewer than 10^10 rows, so a sum of 28 digits cannot pass 38.
pub fn takes(call: &Reduction) -> bool {
    match call.reducer {
        Reducer::Count | Reducer::Quantile => true,
        Reducer::Sum => call.args[0].data_type.digits().is_none_or(|(whole, scale)| whole + scale <= 28),
        _ => false,
    }
}

/// A value for each group. `fraction` is that of a quantile.
pub fn reduce(batch: &Batch, groups: &Groups, call: &Reduction, fraction: f64) -> Outcome {
    let subject = call.args.first().map(|arg| batch.computed(arg));
    let counts = || counts(groups, subject.as_ref().filter(|column| column.has_nulls()));
    let (Some(column), Reducer::Sum | Reducer::Quantile) = (&subject, call.reducer) else {
        return Ok(numbers(counts(), None));
    };
    if call.reducer == Reducer::Quantile {
        return Ok(quantiles(column, groups, fraction));
    }
    let validity = (column.has_nulls() || column.is_empty()).then(|| counts().iter().map(|&it| it > 0).collect());
    Ok(match column.dtype() {
        pl::DataType::Float64 => numbers(sums::<f64, f64>(groups, column), validity),
        pl::DataType::Int128 => numbers(sums::<i128, i128>(groups, column), validity),
        pl::DataType::UInt64 => numbers(sums::<u64, i128>(groups, column), validity),
        _ => numbers(sums::<i64, i128>(groups, &column.cast(&pl::DataType::Int64)?), validity),
    })
}

/// Adds up a total for each group. `add` gets the first row and the codes of a part, which threads share out if the
/// groups are few enough for each to have totals of its own.
fn totals<T: NumericNative>(groups: &Groups, add: impl Fn(usize, &[IdxSize], &mut [T]) + Sync) -> Vec<T> {
    let count = groups.firsts.len();
    let size = groups.codes.len().div_ceil(crate::threads()).max(4 * count).max(1 << 16);
    let of_part = |(part, codes): (usize, &[IdxSize])| {
        let mut own = vec![T::default(); count];
        add(part * size, codes, &mut own);
        own
    };
    if groups.codes.len() <= size {
        return of_part((0, &groups.codes));
    }
    let parts: Vec<Vec<T>> = RAYON.install(|| groups.codes.par_chunks(size).enumerate().map(of_part).collect());
    (0..count).map(|group| parts.iter().fold(T::default(), |total, part| total + part[group])).collect()
}

/// Of rows, or of the values of `column`.
fn counts(groups: &Groups, column: Option<&pl::Series>) -> Vec<i64> {
    let valid = column.and_then(|column| column.rechunk_validity());
    totals(groups, |start, codes, counts: &mut [i64]| match &valid {
        Some(valid) => {
            (start..).zip(codes).for_each(|(row, &code)| counts[code as usize] += i64::from(valid.get_bit(row)))
        }
        None => codes.iter().for_each(|&code| counts[code as usize] += 1),
    })
}

fn sums<T: NumericNative + Into<S>, S: NumericNative>(groups: &Groups, column: &pl::Series) -> Vec<S> {
    totals(groups, |start, codes, sums: &mut [S]| {
        each_value(&column.slice(start as i64, codes.len()), codes, |code, value: T| sums[code] += value.into());
    })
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

/// For each group, the Float64 that lies `fraction` of the way through its values.
fn quantiles(column: &pl::Series, groups: &Groups, fraction: f64) -> pl::Series {
    let counts = counts(groups, Some(column).filter(|column| column.has_nulls()));
    let mut next: Vec<IdxSize> =
        counts.iter().scan(0, |end, &count| Some(std::mem::replace(end, *end + count as IdxSize))).collect();
    let mut gathered = vec![0.0; column.len() - column.null_count()];
    each_value(column, &groups.codes, |code, value: f64| {
        gathered[next[code] as usize] = value;
        next[code] += 1;
    });
    let mut rest = &mut gathered[..];
    let parts: Vec<_> = counts.iter().filter_map(|&count| rest.split_off_mut(..count as usize)).collect();
    let results: Vec<_> = RAYON.install(|| parts.into_par_iter().map(|part| quantile(part, fraction)).collect());
    build(results.len(), |group| results[group])
}

fn quantile(values: &mut [f64], fraction: f64) -> Option<f64> {
    let place = values.len().checked_sub(1)? as f64 * fraction;
    let (_, &mut below, above) = values.select_nth_unstable_by(place as usize, TotalOrd::tot_cmp);
    let above = above.iter().copied().min_by(TotalOrd::tot_cmp).unwrap_or(below);
    Some(between(below, above, place.fract()))
}
