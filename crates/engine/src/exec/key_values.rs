//! What a join's build side tells the scans of its probe side.

use std::sync::{Arc, OnceLock};

use pipeframe_plan::logical::typed::{ColumnId, Op, Typed};
use pipeframe_plan::types::DataType;
use pipeframe_plan::types::scalar::Scalar;
use polars::prelude as pl;

use crate::columns::Batch;
use crate::columns::cells::{self, flags_of};
use crate::columns::convert::{range_of, scalar_at};
use crate::columns::keys::Members;
use crate::fault::Outcome;
use crate::io::Sieve;

/// The values of one key in a join's build side.
pub struct KeyValues {
    column: pl::Series,
    /// All of them if they are few, and otherwise their range.
    values: Arc<[Scalar]>,
    is_range: bool,
    matches_null: bool,
}

impl KeyValues {
    pub fn new(column: pl::Series, data_type: &DataType, nulls_match: bool) -> Outcome<Option<Self>> {
        const MOST_LISTED: usize = 256;
        let (is_range, matches_null) = (column.len() > MOST_LISTED, nulls_match && column.has_nulls());
        let values = match is_range {
            true => range_of(&column, data_type)?.map(Arc::from),
            false => Some((0..column.len()).map(|row| scalar_at(&column, row, data_type)).collect::<Outcome<_>>()?),
        };
        Ok(values.map(|values| Self { column, values, is_range, matches_null }))
    }

    /// A term that holds where `column` may have one of the values. It is only ever held against statistics.
    pub fn test(&self, column: Typed) -> Typed {
        let ends = self.values.iter().map(|end| Typed::literal(end.clone(), column.data_type.clone()));
        let among = match self.is_range {
            true => Typed::new(Op::Between, [column.clone()].into_iter().chain(ends).collect(), DataType::Boolean),
            false => Typed::new(Op::InSet(self.values.clone()), vec![column.clone()], DataType::Boolean),
        };
        Typed::any([among].into_iter().chain(self.matches_null.then(|| column.is_null())))
    }

    /// Passes the rows in which the column `id` has one of the values, if those are integers.
    pub fn sieve(&self, id: ColumnId) -> Option<Sieve> {
        /// The bits of more values would take longer to make than they are likely to save.
        const MOST_VALUES: usize = 1 << 20;
        let is_narrow = |column: &pl::Series| matches!(column.dtype(), pl::DataType::Int32 | pl::DataType::Int64);
        if self.matches_null || !is_narrow(&self.column) || self.column.len() > MOST_VALUES {
            return None;
        }
        let (values, members) = (self.column.clone(), OnceLock::new());
        let make = move || {
            let values = values.drop_nulls().cast(&pl::DataType::Int64).ok()?.rechunk();
            Members::new(cells::values::<i64>(&values).iter().copied())
        };
        let test = move |batch: &Batch| {
            let (keys, members) = (batch.columns[&id].rechunk(), members.get_or_init(&make).as_ref()?);
            match keys.dtype() {
                pl::DataType::Int32 => Some(flags_of(cells::values::<i32>(&keys), |key| members.has(key.into()))),
                pl::DataType::Int64 => Some(flags_of(cells::values::<i64>(&keys), |key| members.has(key))),
                _ => None,
            }
        };
        Some(Sieve::new(vec![id], test))
    }
}
