//! Where a plan's rows come from, and what a source can tell of them in advance.

use std::any::Any;
use std::cmp::Ordering;
use std::fmt::Debug;

use super::range::RangeTable;
use super::typed::{CastMode, ColumnId, Op, Typed};
use crate::Error;
use crate::functions::{Function, Operator};
use crate::types::scalar::Scalar;

/// A table as the planner sees it. The back end that made a source knows how to read it.
pub trait TableSource: Any + Debug + Send + Sync {
    /// One line for `explain`.
    fn describe(&self) -> String;

    /// About how many rows there are, if that is known without reading them.
    fn rows(&self) -> Option<usize> {
        None
    }

    /// What is known of the column at this position. It may be rough or out of date, so only estimates rest on it.
    fn statistics(&self, _position: usize) -> ColumnStatistics {
        ColumnStatistics::default()
    }

    /// The one source that any back end can read, since it needs no data.
    fn as_range(&self) -> Option<&RangeTable> {
        None
    }

    /// Whether it stands for the input of a prepared step, which each run gives anew.
    fn is_run_input(&self) -> bool {
        false
    }

    /// The error of a back end that is asked to read a source which is not its own.
    fn unreadable(&self) -> Error {
        Error::invalid("the input of a prepared step has no rows until the step is run.")
    }
}

impl dyn TableSource {
    /// Tells this source from all others that exist at the same time.
    pub fn address(&self) -> usize {
        std::ptr::from_ref(self).addr()
    }
}

impl PartialEq for dyn TableSource {
    fn eq(&self, other: &Self) -> bool {
        self.address() == other.address()
    }
}

/// Facts about one column of a table, or of a part of a file. `None` is unknown.
#[derive(Clone, Debug, Default)]
pub struct ColumnStatistics {
    /// No value lies outside these two. For floats they leave out NaN, as files do.
    pub range: Option<[Scalar; 2]>,
    pub nulls: Option<u64>,
    pub distinct: Option<u64>,
}

/// Whether `term` may be true for some of the rows that `statistics` describes. A scan skips the parts where it cannot.
pub fn may_hold(term: &Typed, statistics: &dyn Fn(ColumnId) -> ColumnStatistics) -> bool {
    let of = |value: &Typed| stored_column(value).map(statistics).unwrap_or_default();
    let compared = |value: &Typed, op: Operator, other: &Typed| {
        other.as_literal().is_none_or(|literal| may_compare(&of(value), op, literal))
    };
    let holds = |term: &Typed| crate::limits::deep(|| may_hold(term, statistics));
    match (&term.op, &term.args[..]) {
        (Op::And, terms) => terms.iter().all(holds),
        (Op::Or | Op::Tolerant, terms) => terms.iter().any(holds),
        (&Op::Binary(op), [left, right]) => {
            op.mirrored().is_none_or(|mirrored| compared(left, op, right) && compared(right, mirrored, left))
        }
        (Op::Between, [value, low, high]) => {
            compared(value, Operator::GtEq, low) && compared(value, Operator::LtEq, high)
        }
        (Op::InSet(set), [value]) => {
            let known = of(value);
            set.iter().any(|item| may_compare(&known, Operator::Eq, item))
        }
        (Op::IsNull, [value]) => of(value).nulls != Some(0),
        (Op::Call(Function::StrStartsWith), [text, prefix]) => {
            prefix.as_text().is_none_or(|prefix| may_start_with(&of(text), prefix))
        }
        _ => true,
    }
}

/// The column that `value` is. A conversion between integer types keeps the numbers, and so the statistics.
pub fn stored_column(value: &Typed) -> Option<ColumnId> {
    match (&value.op, &value.args[..]) {
        (Op::Cast(CastMode::Implicit), [from]) if from.data_type.is_integer() && value.data_type.is_integer() => {
            from.as_column()
        }
        _ => value.as_column(),
    }
}

fn may_compare(column: &ColumnStatistics, op: Operator, value: &Scalar) -> bool {
    let Some((low, high)) =
        column.range.as_ref().and_then(|[least, greatest]| least.compare(value).zip(greatest.compare(value)))
    else {
        return *value != Scalar::Null;
    };
    // NaN is above all numbers, and the range does not tell whether there is one.
    let may_be_nan = matches!(value, Scalar::Float(_));
    match op {
        Operator::Eq => low != Ordering::Greater && high != Ordering::Less,
        Operator::Lt => low.is_lt(),
        Operator::LtEq => low.is_le(),
        Operator::Gt => high.is_gt() || may_be_nan,
        Operator::GtEq => high.is_ge() || may_be_nan,
        _ => true,
    }
}

fn may_start_with(column: &ColumnStatistics, prefix: &str) -> bool {
    let Some([Scalar::Text(least), Scalar::Text(greatest)]) = &column.range else { return true };
    **greatest >= *prefix && (**least <= *prefix || least.starts_with(prefix))
}
