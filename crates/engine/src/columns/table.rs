//! The rows of a frame, as they enter and leave the engine.

use pipeframe_plan::types::{DataType, Name};
use polars::prelude as pl;

use super::footprint;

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

    /// About how much memory the texts, bytes and lists take.
    pub fn text_bytes(&self) -> usize {
        let long = self.schema.iter().zip(&self.columns).filter(|((_, data_type), _)| data_type.has_any_size());
        long.map(|(_, column)| column.estimated_size()).sum()
    }

    /// About how much memory the columns take.
    pub fn bytes(&self) -> usize {
        self.columns.iter().map(|column| footprint::bytes(column) + 256).sum()
    }
}
