//! Each aggregate as an accumulator: the state of one row, how two states merge, and the result of a state.
//! Groups and window frames both use these, and differ only in which rows they merge.

use pipeframe_plan::logical::plan::Reducer;
use pipeframe_plan::types::decimal;
use pipeframe_plan::{Error, Result};
use polars::prelude::{self as pl, NumericNative};
use polars_arrow::bitmap::Bitmap;
use polars_utils::total_ord::TotalOrd;

use crate::columns::cells::{self, Numbers, UNNAMED, build, gather, numbers, try_build};
use crate::columns::keys::SortKeys;
use crate::columns::nested::Lists;
use crate::fault::Outcome;

/// Sets of rows, each of which gets one result. `counted` tells which rows count, and is `None` if all do.
pub trait RowSets {
    /// For each set, the states of its rows merged in order, or `None` if no row counts.
    fn fold<S: Copy + Send + Sync>(
        &self,
        counted: Option<&Bitmap>,
        update: impl Fn(usize) -> S + Sync,
        merge: impl Fn(S, S) -> S + Sync,
    ) -> Vec<Option<S>>;

    /// Like `fold` over the values of `column` that are not null. Merging with `empty` changes no state.
    fn fold_values<T: NumericNative, S: Copy + Send + Sync>(
        &self,
        column: &pl::Series,
        empty: S,
        update: impl Fn(T) -> S + Sync,
        merge: impl Fn(S, S) -> S + Sync,
    ) -> Vec<Option<S>> {
        let column = column.rechunk();
        let values = cells::values::<T>(&column);
        self.fold(column.rechunk_validity().as_ref(), |row| merge(empty, update(values[row])), &merge)
    }

    fn counts(&self, counted: Option<&Bitmap>) -> Vec<i64>;

    /// For each set, the Float64 that lies `fraction` of the way through its values.
    fn quantiles(&self, column: &pl::Series, fraction: f64) -> Outcome;

    /// The rows that count of each set in turn, and where each set begins and the last ends.
    fn members(&self, counted: Option<&Bitmap>) -> Outcome<(Vec<pl::IdxSize>, Vec<i64>)>;
}

/// One value for each of `sets`. `filter` is that of a list, which unlike the other aggregates keeps nulls.
pub fn reduce(reducer: Reducer, args: &[pl::Series], filter: Option<Bitmap>, sets: &impl RowSets) -> Outcome {
    let Some(subject) = args.first() else { return Ok(numbers(sets.counts(None), None)) };
    let valid = || subject.has_nulls().then(|| subject.rechunk_validity()).flatten();
    let picked = |choose: &(dyn Fn(u32, u32) -> u32 + Sync)| {
        let rows = sets.fold(valid().as_ref(), |row| row as u32, choose);
        gather(subject, rows.into_iter().map(|row| row.map(|row| row as usize)))
    };
    match reducer {
        Reducer::Count => Ok(numbers(sets.counts(valid().as_ref()), None)),
        Reducer::Sum => sum(subject, sets),
        Reducer::First => picked(&|first, _| first),
        Reducer::Last => picked(&|_, last| last),
        Reducer::Min | Reducer::Max => {
            let is_min = reducer == Reducer::Min;
            Ok(match subject.dtype() {
                pl::DataType::Float64 => extreme(subject, is_min, [f64::NEG_INFINITY, f64::NAN], sets),
                pl::DataType::Int32 => extreme(subject, is_min, [i32::MIN, i32::MAX], sets),
                pl::DataType::Int64 => extreme(subject, is_min, [i64::MIN, i64::MAX], sets),
                pl::DataType::Int128 => extreme(subject, is_min, [i128::MIN, i128::MAX], sets),
                _ => {
                    let keys = SortKeys::ascending(&args[..1])?;
                    picked(&|a, b| if keys.compare(a as usize, b as usize).is_gt() == is_min { b } else { a })?
                }
            })
        }
        Reducer::Variance | Reducer::Correlation => {
            let (xs, ys) = (subject.rechunk(), args[args.len() - 1].rechunk());
            let (xs, ys) = (cells::values::<f64>(&xs), cells::values::<f64>(&ys));
            let moments = sets.fold(valid().as_ref(), |row| Moments::of(xs[row], ys[row]), Moments::merge);
            let finish = if reducer == Reducer::Variance { Moments::variance } else { Moments::correlation };
            Ok(build(moments.len(), |set| finish(moments[set]?)))
        }
        Reducer::Quantile => sets.quantiles(subject, fraction(&args[1])?),
        Reducer::List => {
            let (rows, offsets) = sets.members(filter.as_ref())?;
            let validity = Some(offsets.windows(2).map(|list| list[0] < list[1]).collect());
            Lists { items: subject.take(&pl::IdxCa::from_vec(UNNAMED, rows))?, offsets, validity }.into_column()
        }
    }
}

pub fn fraction(constant: &pl::Series) -> Result<f64> {
    let fraction = Numbers::<f64>::of(&constant.slice(0, 1).rechunk()).get(0).filter(|it| (0.0..=1.0).contains(it));
    fraction.ok_or_else(|| Error::invalid("a quantile is one number from 0 to 1."))
}

fn column_of<T: NumericNative>(states: Vec<Option<T>>) -> pl::Series {
    crate::context::checkpoint();
    build(states.len(), |set| states[set])
}

/// Floats are added as they come. Any other sum is exact, as an Int128.
fn sum(column: &pl::Series, sets: &impl RowSets) -> Outcome {
    fn exact<T: NumericNative + Into<i128>>(column: &pl::Series, sets: &impl RowSets) -> pl::Series {
        column_of(sets.fold_values(column, 0_i128, T::into, i128::wrapping_add))
    }
    // Fewer than 2^32 numbers of 93 bits cannot pass 38 digits. The test has no branch, so it is vectorised.
    let are_short = |units: &[i128]| {
        units.iter().fold(0, |all, units| all | ((units >> 64) as i64).wrapping_add(1 << 29)).cast_unsigned() < 1 << 30
    };
    Ok(match column.dtype() {
        pl::DataType::Float64 => column_of(sets.fold_values(column, 0.0, |value: f64| value, |a, b| a + b)),
        pl::DataType::Int128 if !column.i128()?.data_views().all(are_short) => long_sum(column, sets)?,
        pl::DataType::Int128 => exact::<i128>(column, sets),
        pl::DataType::UInt64 => exact::<u64>(column, sets),
        pl::DataType::Int32 => exact::<i32>(column, sets),
        _ => exact::<i64>(&column.cast(&pl::DataType::Int64)?, sets),
    })
}

/// Sums the two halves of each number apart, so that only a set's total can overflow.
fn long_sum(units: &pl::Series, sets: &impl RowSets) -> Outcome {
    let halves = |value: i128| (value >> 64, i128::from(value as u64));
    let sums = sets.fold_values(units, (0, 0), halves, |a, b| (a.0 + b.0, a.1 + b.1));
    try_build(sums.len(), |set| {
        let (high, low) = sums[set]?;
        let sum = (high + (low >> 64)).checked_mul(1 << 64).and_then(|high| high.checked_add((low as u64).into()));
        Some(sum.filter(|&sum| decimal::fits(sum, 38)).ok_or_else(|| Error::overflow("a sum has more than 38 digits.")))
    })
}

/// The least or greatest number. `ends` are the first and last value in the type's order.
fn extreme<T: NumericNative + TotalOrd>(
    column: &pl::Series,
    is_min: bool,
    ends: [T; 2],
    sets: &impl RowSets,
) -> pl::Series {
    column_of(match is_min {
        true => sets.fold_values(column, ends[1], |value: T| value, |a, b| if b.tot_lt(&a) { b } else { a }),
        false => sets.fold_values(column, ends[0], |value: T| value, |a, b| if b.tot_gt(&a) { b } else { a }),
    })
}

/// The count and means of pairs, and their sums of squares and products about those means.
#[derive(Clone, Copy)]
struct Moments {
    count: f64,
    means: [f64; 2],
    squares: [f64; 2],
    products: f64,
}

impl Moments {
    fn of(x: f64, y: f64) -> Self {
        Self { count: 1.0, means: [x, y], squares: [0.0; 2], products: 0.0 }
    }

    fn merge(self, other: Self) -> Self {
        let count = self.count + other.count;
        let (gaps, share) = ([0, 1].map(|axis| other.means[axis] - self.means[axis]), other.count / count);
        let weight = self.count * share;
        Self {
            count,
            means: [0, 1].map(|axis| self.means[axis] + gaps[axis] * share),
            squares: [0, 1].map(|axis| self.squares[axis] + other.squares[axis] + gaps[axis] * gaps[axis] * weight),
            products: self.products + other.products + gaps[0] * gaps[1] * weight,
        }
    }

    fn variance(self) -> Option<f64> {
        let is_finite = self.means[0].is_finite();
        (self.count > 1.0).then(|| if is_finite { self.squares[0] / (self.count - 1.0) } else { f64::NAN })
    }

    fn correlation(self) -> Option<f64> {
        (!self.squares.contains(&0.0)).then(|| self.products / (self.squares[0].sqrt() * self.squares[1].sqrt()))
    }
}
