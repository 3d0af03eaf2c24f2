//! The share of rows that a term keeps. Values are taken to be spread evenly, and columns to be independent.

use std::collections::BTreeMap;

use super::estimate::{Spread, position_of};
use super::typed::{ColumnId, Op, Typed};
use crate::functions::Operator;
use crate::limits::deep;
use crate::types::scalar::Scalar;

/// The share that a term keeps when nothing is known of it, and that of such an equality.
pub const ANY_TERM: f64 = 0.3;
const ANY_EQUALITY: f64 = 0.05;
const ANY_PATTERN: f64 = 0.1;
/// The mean distance of a table's keys, beyond which it is taken for a sample of the other table's.
const MOST_GAP: f64 = 5.0;

type Spreads<'a> = &'a mut dyn FnMut(&Typed) -> Spread;

pub fn of_terms(terms: &[Typed], spread: Spreads) -> f64 {
    // The two ends of one interval are not independent, so each column's are gathered first.
    let mut intervals: BTreeMap<ColumnId, (f64, f64)> = BTreeMap::new();
    let mut share = 1.0;
    for term in terms {
        match interval(term, spread) {
            Some((id, low, high)) => {
                let known = intervals.entry(id).or_insert((0.0, 1.0));
                *known = (known.0.max(low), known.1.min(high));
            }
            None => share *= deep(|| of_term(term, spread)),
        }
    }
    intervals.values().fold(share, |share, (low, high)| share * (high - low).max(0.0))
}

/// The share of all pairs of rows whose keys are equal.
pub fn of_keys(keys: &[(Spread, Spread)]) -> f64 {
    // A filter on other columns leaves either the values that the other side has or any of them, so we go halfway.
    let values = |side: &Spread| (side.distinct * side.domain).sqrt();
    let domain = |(left, right): &(Spread, Spread)| match (left.is_known, right.is_known) {
        (true, true) => values(left).max(values(right)),
        (true, false) => values(left),
        (false, true) => values(right),
        (false, false) => left.domain.min(right.domain),
    };
    // Several keys together are taken to be no finer than the smaller table's own key.
    let finest = keys.iter().map(|(left, right)| left.table_rows.min(right.table_rows)).fold(1.0, f64::max);
    let values = keys.iter().map(domain).fold(keys.iter().map(domain).product::<f64>().min(finest), f64::max);
    // A count that comes from a range is too high for keys with gaps, which the smaller table's rows then bound.
    1.0 / if values <= MOST_GAP * finest { values.min(finest) } else { values }
}

fn of_term(term: &Typed, spread: Spreads) -> f64 {
    let mut one_value = |value: &Typed| match spread(value) {
        Spread { is_known: true, distinct, .. } => 1.0 / distinct,
        _ => ANY_EQUALITY,
    };
    match (&term.op, &term.args[..]) {
        (Op::Literal(value), _) => f64::from(*value == Scalar::Boolean(true)),
        (Op::Binary(Operator::Eq), [left, right]) => one_value(left).min(one_value(right)),
        (Op::Binary(Operator::NotEq), [left, right]) => 1.0 - one_value(left).min(one_value(right)).min(0.5),
        (Op::InSet(set), [value]) => (set.len() as f64 * one_value(value)).min(1.0),
        (Op::Binary(Operator::Like | Operator::ILike), _) => ANY_PATTERN,
        (Op::IsNull, [value]) => spread(value).nulls,
        (Op::And | Op::Tolerant, terms) => of_terms(terms, spread),
        (Op::Or, terms) => 1.0 - terms.chunks(1).map(|term| 1.0 - of_terms(term, spread)).product::<f64>(),
        (Op::Not, term) => (1.0 - of_terms(term, spread)).max(ANY_EQUALITY),
        _ => ANY_TERM,
    }
}

/// For a comparison of a column with literals, where the rows that it keeps begin and end, as shares of the column's range.
fn interval(term: &Typed, spread: Spreads) -> Option<(ColumnId, f64, f64)> {
    let (column, low, high) = match (&term.op, &term.args[..]) {
        (Op::Between, [column, low, high]) => (column, Some(low), Some(high)),
        (Op::Binary(Operator::Lt | Operator::LtEq), [column, high]) => (column, None, Some(high)),
        (Op::Binary(Operator::Gt | Operator::GtEq), [column, low]) => (column, Some(low), None),
        _ => return None,
    };
    let (id, own) = (column.as_column()?, spread(column));
    let (least, greatest) = own.range.filter(|(least, greatest)| least < greatest)?;
    let share = |end: Option<&Typed>, open: f64| match end {
        Some(end) => Some((position_of(end.as_literal()?)? - least) / (greatest - least)).filter(|it| !it.is_nan()),
        None => Some(open),
    };
    // An interval holds at least the one value at its end.
    Some((id, share(low, 0.0)?.max(0.0), (share(high, 1.0)? + 1.0 / own.domain).min(1.0)))
}
