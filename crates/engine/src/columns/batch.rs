//! The rows that pass from one operator to the next.

use std::collections::BTreeMap;

use pipeframe_plan::Result;
use pipeframe_plan::logical::typed::{ColumnId, Typed};
use polars::prelude::{self as pl, IntoColumn};
use polars_arrow::bitmap::Bitmap;

use super::cells::{UNNAMED, expanded, mask};
use super::footprint;
use super::keys::NONE;
use crate::context::{parallel, scratch};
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

    /// About how many bytes the cells take.
    pub fn bytes(&self) -> usize {
        self.columns.values().map(footprint::bytes).sum()
    }

    /// The bytes that a copy takes, which shares the buffers of texts.
    pub fn copied_bytes(&self) -> usize {
        self.columns.values().map(footprint::copied_bytes).sum()
    }

    /// The same rows, in buffers of their own.
    pub fn copied(&self) -> Outcome<Self> {
        self.take(&Vec::from_iter(0..self.rows as pl::IdxSize)).map(Self::compacted)
    }

    /// The same rows, without the parts of shared buffers that they do not use.
    pub fn compacted(mut self) -> Self {
        self.columns.values_mut().for_each(|column| *column = footprint::compacted(column));
        self
    }

    /// The rows at these positions, and a row of nulls for `NONE`.
    pub fn take(&self, rows: &[pl::IdxSize]) -> Outcome<Self> {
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
        // Lists are copied item by item, so a join that repeats a long one can need any amount.
        let lists = self.columns.values().filter(|column| column.dtype().is_nested()).map(footprint::copied_bytes);
        let _lists = scratch((lists.sum::<usize>() / self.rows).saturating_mul(rows.len()))?;
        self.map(rows.len(), |column| taken(column, &indices))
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

/// The cells of `column` at `indices`, gathered on all threads if they are many.
pub fn taken(column: &pl::Series, indices: &pl::IdxCa) -> pl::PolarsResult<pl::Series> {
    /// A morsel has fewer rows, and its thread is busy anyway.
    const PART_ROWS: usize = 1 << 18;
    if indices.len() < 2 * PART_ROWS {
        return column.take(indices);
    }
    let column = column.rechunk();
    let part = |start: usize| column.take(&indices.slice(start as i64, PART_ROWS));
    let parts: Vec<_> = parallel::map((0..indices.len()).step_by(PART_ROWS), part);
    parts.into_iter().try_fold(column.clear(), |mut all, part| all.append_owned(part?).map(drop).map(|()| all))
}

/// What Polars calls a column.
pub fn name_of(id: ColumnId) -> pl::PlSmallStr {
    polars_utils::format_pl_smallstr!("c{}", id.0)
}
