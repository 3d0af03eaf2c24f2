//! The rows that pass from one operator to the next.

use std::collections::BTreeMap;

use pipeframe_plan::Result;
use pipeframe_plan::logical::typed::{ColumnId, Typed};
use polars::prelude::{self as pl, IntoColumn};
use polars_arrow::bitmap::Bitmap;
use polars_core::runtime::RAYON;
use rayon::prelude::*;

use super::cells::{UNNAMED, expanded, mask};
use super::keys::NONE;
use crate::fault::{Outcome, from_polars};

/// The column that a frame without any has for Polars, which would otherwise lose its height.
pub const FILLER: pl::PlSmallStr = pl::PlSmallStr::from_static("filler");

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

    pub fn only(mut self, is_kept: impl Fn(&ColumnId) -> bool) -> Self {
        self.columns.retain(|id, _| is_kept(id));
        self
    }

    pub fn rechunked(mut self) -> Self {
        self.columns.values_mut().filter(|column| column.n_chunks() > 1).for_each(|column| *column = column.rechunk());
        self
    }

    /// The rows at these positions, and a row of nulls for `NONE`.
    pub fn take(&self, rows: &[pl::IdxSize]) -> Outcome<Self> {
        /// From this many rows on, each column is worth a thread. A morsel has fewer, and its thread is busy anyway.
        const SHARED_ROWS: usize = 1 << 19;
        if self.columns.is_empty() {
            return Ok(Self::without_columns(rows.len()));
        }
        if self.rows == 0 {
            return self.map(rows.len(), |column| Ok(pl::Series::full_null(UNNAMED, rows.len(), column.dtype())));
        }
        let valid = rows.contains(&NONE).then(|| Bitmap::from_trusted_len_iter(rows.iter().map(|&row| row != NONE)));
        // Polars may read the index under a null.
        let indices = rows.iter().map(|&row| if row == NONE { 0 } else { row }).collect();
        let indices = pl::IdxCa::from_vec_validity(UNNAMED, indices, valid);
        if rows.len() < SHARED_ROWS {
            return self.map(rows.len(), |column| column.take(&indices));
        }
        let taken = |(id, column): (&ColumnId, &pl::Series)| Ok((*id, column.rechunk().take(&indices)?));
        let columns = RAYON.install(|| self.columns.par_iter().map(taken).collect::<Outcome<_>>())?;
        Ok(Self { columns, rows: rows.len() })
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
            columns.push(pl::Column::new_scalar(FILLER, false.into(), self.rows));
        }
        pl::DataFrame::new(self.rows, columns).map_err(from_polars)
    }
}

/// What Polars calls a column.
pub fn name_of(id: ColumnId) -> pl::PlSmallStr {
    polars_utils::format_pl_smallstr!("c{}", id.0)
}
