//! The as-of join. Polars' own needs sorted input; this sorts the right rows and searches them for each left row.

use std::collections::HashMap;

use pipeframe_plan::logical::plan::JoinKind;
use pipeframe_plan::types::scalar::Scalar;
use pipeframe_plan::logical::typed::{ColumnId, Typed};
use pipeframe_plan::types::value::Float;
use pipeframe_plan::ast::verb::Direction;
use pipeframe_plan::{Error, Result};
use polars::prelude::{self as pl, IntoColumn};
use polars_core::chunked_array::ops::row_encode::encode_rows_unordered;

use super::join::On;
use super::rows::Rows;
use crate::columns::cells::{self, Numbers};
use crate::functions::compare::as_integers;
use crate::functions::{Fault, Outcome};
use crate::host::Query;
use crate::columns::Batch;

pub fn join(left: Rows, right: Rows, on: &On, kind: &JoinKind, query: &Query) -> Result<Rows> {
    let JoinKind::Asof { left: left_value, right: right_value, direction, tolerance } = kind else {
        return Err(Error::internal("not as-of"));
    };
    let id = ColumnId::fresh();
    let held = |rows: Rows, value: &Typed| rows.extend(&[(id, value.clone())], query)?.hold(query);
    let (mut left, right) = (held(left, left_value)?, held(right, right_value)?);
    let matched = || {
        let (own, other) =
            (Side::of(&left, id, &on.left, on.nulls_match)?, Side::of(&right, id, &on.right, on.nulls_match)?);
        let rows = matches(&own, &other, *direction, tolerance.as_ref());
        right.map(left.rows, |column| column.take(&rows))
    };
    let matched = matched().map_err(Fault::into_error)?;
    left.columns.extend(matched.columns);
    Ok(Rows::Held(left))
}

struct Side {
    /// Integers in the order of the values; null for a row that cannot match.
    places: pl::Series,
    floats: Option<pl::Series>,
    groups: Option<pl::BinaryOffsetChunked>,
}

impl Side {
    fn of(batch: &Batch, value: ColumnId, by: &[ColumnId], nulls_match: bool) -> Outcome<Self> {
        let (value, by) = (batch.columns[&value].rechunk(), by.iter().map(|id| &batch.columns[id]));
        let places = match cells::validity(by.clone().filter(|_| !nulls_match), batch.rows) {
            Some(valid) => cells::kept(&as_integers(&value)?, &valid)?.rechunk(),
            None => as_integers(&value)?,
        };
        let by: Vec<pl::Column> = by.map(|column| column.clone().into_column()).collect();
        let groups = (!by.is_empty()).then(|| encode_rows_unordered(&by)).transpose()?;
        Ok(Self {
            places,
            floats: value.dtype().is_float().then(|| value.cast(&pl::DataType::Float64)).transpose()?,
            groups,
        })
    }

    fn rows(&self) -> impl Iterator<Item = Option<(&[u8], i128)>> {
        let places = Numbers::of(&self.places);
        (0..self.places.len()).map(move |row| {
            Some((self.groups.as_ref().and_then(|groups| groups.get(row)).unwrap_or_default(), places.get(row)?))
        })
    }
}

/// Of right rows with equal values, the last is before a left row and the first is after it. A tie goes backward.
fn matches(left: &Side, right: &Side, direction: Direction, tolerance: Option<&Scalar>) -> pl::IdxCa {
    let mut groups: HashMap<&[u8], Vec<(i128, usize)>, pl::PlRandomState> = HashMap::default();
    for (row, (group, place)) in right.rows().enumerate().filter_map(|(row, it)| Some((row, it?))) {
        groups.entry(group).or_default().push((place, row));
    }
    groups.values_mut().for_each(|rows| rows.sort_unstable());
    let floats = left
        .floats
        .as_ref()
        .zip(right.floats.as_ref())
        .map(|(left, right)| (cells::values::<f64>(left), cells::values::<f64>(right)));
    // The bits of floats without a sign are in their order.
    let limit = match tolerance {
        Some(Scalar::Float(Float(limit))) => limit.abs().to_bits().into(),
        Some(Scalar::Int(limit)) => limit.unsigned_abs(),
        _ => u128::MAX,
    };
    let find = |row: usize, (group, place): (&[u8], i128)| {
        let candidates = groups.get(group)?;
        let distance = |&(other, other_row): &(i128, usize)| match floats {
            Some((left, right)) if other != place => (left[row] - right[other_row]).abs().to_bits().into(),
            _ => place.abs_diff(other),
        };
        let before = candidates[..candidates.partition_point(|&(other, _)| other <= place)]
            .last()
            .filter(|_| direction != Direction::Forward);
        let after = candidates
            .get(candidates.partition_point(|&(other, _)| other < place))
            .filter(|_| direction != Direction::Backward);
        before
            .into_iter()
            .chain(after)
            .min_by_key(|it| distance(it))
            .filter(|it| distance(it) <= limit)
            .map(|&(_, row)| row as pl::IdxSize)
    };
    left.rows().enumerate().map(|(row, it)| find(row, it?)).collect()
}
