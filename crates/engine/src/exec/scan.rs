//! Reads a source: a table in memory, files, or the rows that a recursion found last.

use std::sync::Arc;

use pipeframe_plan::Result;
use pipeframe_plan::logical::typed::{Op, Typed};
use pipeframe_plan::types::DataType;
use pipeframe_plan::types::scalar::Scalar;
use polars::prelude as pl;

use super::rows::Rows;
use super::{Execution, morsels};
use crate::columns::Batch;
use crate::columns::convert::{range_of, scalar_at};
use crate::fault::Outcome;
use crate::io::{Request, Scanned, provider_of};
use crate::physical::{KeyFilter, PhysicalNode, Scan};

impl Execution<'_> {
    pub(super) fn scan(&mut self, scan: &Scan, node: &PhysicalNode) -> Result<Rows> {
        if let Some((columns, rows)) = self.working.get(&scan.table.address()) {
            let columns = scan.columns.iter().map(|&(position, id)| (id, columns[position].clone())).collect();
            return Ok(Rows::Held(Batch { columns, rows: *rows }));
        }
        let provider = provider_of(&*scan.table).ok_or_else(|| scan.table.unreadable())?;
        let of_join = |KeyFilter { key, column }: &KeyFilter| {
            Some(self.build_keys.get(key)?.test(Typed::column(*column, self.plan.types[column].clone())))
        };
        let filter = scan.filter.iter().cloned().chain(scan.key_filters.iter().filter_map(of_join)).collect();
        let (columns, ids) = scan.columns.iter().copied().unzip();
        let request = Request { columns, ids, filter, only_nulls: scan.only_nulls.clone() };
        match provider.scan(request, self.profiler.map(|profiler| profiler.bytes_read.clone()), self.host)? {
            Scanned::Whole(batch) => Ok(Rows::Held(batch)),
            Scanned::Morsels(parts) => morsels::source(parts, self.no_rows(node), self.host).map(Rows::Lazy),
        }
    }
}

/// The values of one key in a join's build side: all of them if they are few, and otherwise their range.
pub struct KeyValues {
    values: Arc<[Scalar]>,
    is_range: bool,
    matches_null: bool,
}

impl KeyValues {
    pub fn new(column: &pl::Series, data_type: &DataType, nulls_match: bool) -> Outcome<Option<Self>> {
        const MOST_LISTED: usize = 256;
        let (is_range, matches_null) = (column.len() > MOST_LISTED, nulls_match && column.has_nulls());
        let values = match is_range {
            true => range_of(column, data_type)?.map(Arc::from),
            false => Some((0..column.len()).map(|row| scalar_at(column, row, data_type)).collect::<Outcome<_>>()?),
        };
        Ok(values.map(|values| Self { values, is_range, matches_null }))
    }

    /// A term that holds where `column` may have one of the values. It is only ever held against statistics.
    fn test(&self, column: Typed) -> Typed {
        let ends = self.values.iter().map(|end| Typed::literal(end.clone(), column.data_type.clone()));
        let among = match self.is_range {
            true => Typed::new(Op::Between, [column.clone()].into_iter().chain(ends).collect(), DataType::Boolean),
            false => Typed::new(Op::InSet(self.values.clone()), vec![column.clone()], DataType::Boolean),
        };
        Typed::any([among].into_iter().chain(self.matches_null.then(|| column.is_null())))
    }
}
