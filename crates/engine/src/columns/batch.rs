//! Rows in memory.

use std::collections::BTreeMap;

use pipeframe_plan::logical::typed::{ColumnId, Typed};
use pipeframe_plan::types::{DataType, Name};
use pipeframe_plan::{Result};
use pipeframe_plan::logical::plan;
use polars::prelude::{self as pl, IntoColumn};
use polars_arrow::bitmap::Bitmap;

use crate::columns::footprint;
use crate::functions::Outcome;
use crate::columns::cells::{expanded, mask};
use crate::host::from_polars;

/// Columns as users know them: in order, with names and types.
#[derive(Clone, Debug, Default)]
pub struct Table {
    pub schema: Vec<(Name, DataType)>,
    /// In their physical types.
    pub columns: Vec<pl::Series>,
    pub rows: usize,
    /// The files that it was read from, for `explain`.
    pub origin: Option<Name>,
}

impl Table {
    pub fn slice(&self, offset: usize, rows: usize) -> Self {
        let rows = rows.min(self.rows - offset);
        Self {
            schema: self.schema.clone(),
            columns: self.columns.iter().map(|column| column.slice(offset as i64, rows)).collect(),
            rows,
            origin: None,
        }
    }

    /// About how much memory the columns take.
    pub fn bytes(&self) -> usize {
        self.columns.iter().map(|column| footprint::bytes(column) + 256).sum()
    }
}

impl plan::Table for Table {
    fn describe(&self) -> String {
        let origin = self.origin.as_ref().map(|files| format!(", from read{files}")).unwrap_or_default();
        format!("{} rows in memory{origin}", self.rows)
    }

    fn estimated_rows(&self) -> Option<usize> {
        Some(self.rows)
    }
}

/// Columns as plans know them: by id.
#[derive(Clone, Debug, Default)]
pub struct Batch {
    pub columns: BTreeMap<ColumnId, pl::Series>,
    pub rows: usize,
}

impl Batch {
    pub fn without_columns(rows: usize) -> Self {
        Self { columns: BTreeMap::new(), rows }
    }

    pub fn slice(&self, offset: usize, rows: usize) -> Self {
        let rows = rows.min(self.rows.saturating_sub(offset));
        Self {
            columns: self
                .columns
                .iter()
                .map(|(id, column)| (*id, column.slice(offset.min(self.rows) as i64, rows)))
                .collect(),
            rows,
        }
    }

    /// The column that `Rows::computing` has made of an expression.
    pub fn computed(&self, value: &Typed) -> pl::Series {
        self.columns[&value.as_column().expect("it was computed")].clone()
    }

    /// The batch with `change` applied to each column, which leaves `rows` rows.
    pub fn map(&self, rows: usize, change: impl Fn(&pl::Series) -> pl::PolarsResult<pl::Series>) -> Outcome<Self> {
        Ok(Self {
            columns: self.columns.iter().map(|(id, column)| Ok((*id, change(column)?))).collect::<Outcome<_>>()?,
            rows,
        })
    }

    pub fn filtered(self, kept: Bitmap) -> Outcome<Self> {
        let (rows, kept) = (kept.set_bits(), mask(kept));
        if rows == self.rows { Ok(self) } else { self.map(rows, |column| column.filter(&kept)) }
    }

    /// Puts the rows of `other`, which has the same columns, below these.
    pub fn append(&mut self, other: &Self) -> Result<()> {
        for (id, column) in &mut self.columns {
            column.append(&other.columns[id]).map_err(from_polars)?;
        }
        self.rows += other.rows;
        Ok(())
    }

    pub fn from_polars(frame: &pl::DataFrame, ids: impl IntoIterator<Item = ColumnId>) -> Self {
        let column = |(id, column): (ColumnId, &pl::Column)| {
            (id, expanded(column.as_materialized_series().clone(), frame.height()))
        };
        Self { columns: ids.into_iter().zip(frame.columns()).map(column).collect(), rows: frame.height() }
    }

    /// A batch without columns gets one, since a lazy frame has no height without.
    pub fn into_polars(self) -> Result<pl::DataFrame> {
        let mut columns: Vec<pl::Column> =
            self.columns.into_iter().map(|(id, column)| column.with_name(name_of(id)).into_column()).collect();
        if columns.is_empty() {
            columns.push(pl::Column::new_scalar(name_of(ColumnId::fresh()), false.into(), self.rows));
        }
        pl::DataFrame::new(self.rows, columns).map_err(from_polars)
    }
}

/// What Polars calls a column.
pub fn name_of(id: ColumnId) -> pl::PlSmallStr {
    polars_utils::format_pl_smallstr!("c{}", id.0)
}
