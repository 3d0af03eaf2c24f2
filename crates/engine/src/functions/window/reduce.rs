//! Aggregates over frames.

use std::ops::Range;

use pipeframe_plan::logical::plan::{Reducer, Reduction};
use pipeframe_plan::{Error};
use pipeframe_plan::types::decimal;
use polars::prelude as pl;

use super::frames::Frames;
use super::layout::{Keys, Layout};
use super::sliding::{self, Distinct};
use crate::functions::Outcome;
use crate::columns::cells::{self, Numbers, build, gather, numbers, try_build};
use crate::functions::nested::{Lists, items_within_limit, offsets_of};

pub fn reduce(layout: &Layout, call: &Reduction, frames: &Frames) -> Outcome {
    let rows = layout.len();
    let by_position = |values: &[_]| values.iter().map(|value| layout.by_position(value)).collect::<Outcome<Vec<_>>>();
    let args = by_position(&call.args)?;
    let Some(subject) = args.first() else {
        return layout.back_to_rows(&numbers(frames.iter().map(|frame| frame.len() as i64).collect(), None));
    };
    let counted = match &call.filter {
        Some(filter) => Some(cells::truths(&layout.by_position(filter)?, rows)),
        None => subject.rechunk_validity().filter(|_| call.reducer != Reducer::List),
    };
    let counts = |position: usize| counted.as_ref().is_none_or(|counted| counted.get_bit(position));
    let distinct =
        (!call.distinct_on.is_empty()).then(|| Distinct::new(&by_position(&call.distinct_on)?)).transpose()?;
    let folder = Folder { frames, counts: &counts, distinct: distinct.as_ref() };
    let picked = |choose: &dyn Fn(u32, u32) -> u32| {
        gather(subject, folder.fold(|position| position as u32, choose).into_iter().map(|it| it.map(|it| it as usize)))
    };
    let floats = |position: usize| cells::values::<f64>(&args[position]);
    let result = match call.reducer {
        Reducer::Count => numbers(
            folder.fold(|_| 1_u32, |a, b| a + b).into_iter().map(|count| i64::from(count.unwrap_or(0))).collect(),
            None,
        ),
        Reducer::Sum if subject.dtype().is_float() => {
            let values = floats(0);
            let sums = folder.fold(|position| values[position], |a, b| a + b);
            build(rows, |position| sums[position])
        }
        Reducer::Sum => exact_sums(&subject.cast(&pl::DataType::Int128)?, &folder)
            .map_err(|fault| fault.with_row(|position| Some(layout.row(position))))?,
        Reducer::First => picked(&|first, _| first)?,
        Reducer::Last => picked(&|_, last| last)?,
        Reducer::Min | Reducer::Max => {
            let keys = Keys::ascending(&args)?;
            picked(&|a, b| {
                if keys.compare(a as usize, b as usize).is_gt() == (call.reducer == Reducer::Min) { b } else { a }
            })?
        }
        Reducer::Variance | Reducer::Correlation => {
            let (xs, ys) = (floats(0), floats(args.len() - 1));
            let moments = folder.fold(|position| Moments::of(xs[position], ys[position]), Moments::merge);
            build(rows, |position| {
                if call.reducer == Reducer::Variance {
                    moments[position]?.variance()
                } else {
                    moments[position]?.correlation()
                }
            })
        }
        Reducer::Quantile => {
            let fraction = Numbers::<f64>::of(&args[1]).get(0).filter(|it| (0.0..=1.0).contains(it));
            sliding::quantiles(
                subject,
                fraction.ok_or_else(|| Error::invalid("a quantile is one number from 0 to 1."))?,
                frames,
                &counts,
                distinct.as_ref(),
            )?
        }
        Reducer::List => {
            items_within_limit(frames.iter().map(|frame| frame.len()).sum())?;
            let members = |frame: Range<usize>| {
                let mut seen = std::collections::HashSet::new();
                frame
                    .filter(|&position| {
                        counts(position) && distinct.as_ref().is_none_or(|it| seen.insert(it.codes[position]))
                    })
                    .collect::<Vec<_>>()
            };
            let offsets = offsets_of(frames.iter().map(|frame| members(frame).len()));
            let validity = Some(offsets.windows(2).map(|list| list[0] < list[1]).collect());
            Lists { items: gather(subject, frames.iter().flat_map(members).map(Some))?, offsets, validity }
                .into_column()?
        }
    };
    layout.back_to_rows(&result)
}

struct Folder<'a> {
    frames: &'a Frames,
    counts: &'a dyn Fn(usize) -> bool,
    distinct: Option<&'a Distinct>,
}

impl Folder<'_> {
    fn fold<T: Copy>(&self, leaf: impl Fn(usize) -> T, combine: impl Fn(T, T) -> T) -> Vec<Option<T>> {
        match self.distinct {
            Some(distinct) => distinct.fold(self.frames, self.counts, leaf, combine),
            None => self.frames.fold(|position| (self.counts)(position).then(|| leaf(position)), combine),
        }
    }
}

/// Sums the two halves of each number apart, so that only a frame's total can overflow.
fn exact_sums(units: &pl::Series, folder: &Folder) -> Outcome {
    let values = cells::values::<i128>(units);
    let too_large = || Error::overflow("a sum has more than 38 digits.");
    if values.iter().all(|value| value.unsigned_abs() < 1 << 94) {
        let sums = folder.fold(|position| values[position], |a, b| a + b);
        return Ok(build(sums.len(), |position| sums[position]));
    }
    let sums = folder
        .fold(|position| (values[position] >> 64, i128::from(values[position] as u64)), |a, b| (a.0 + b.0, a.1 + b.1));
    try_build(sums.len(), |position| {
        let (high, low) = sums[position]?;
        let sum = (high + (low >> 64)).checked_mul(1 << 64).and_then(|high| high.checked_add((low as u64).into()));
        Some(sum.filter(|&sum| decimal::fits(sum, 38)).ok_or_else(too_large))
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
        let (gaps, weight) =
            ([0, 1].map(|axis| other.means[axis] - self.means[axis]), self.count * other.count / count);
        Self {
            count,
            means: [0, 1].map(|axis| self.means[axis] + gaps[axis] * other.count / count),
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
