//! Errors inside the engine: with the row that caused them, and on their way through Polars.

use std::sync::Arc;

use pipeframe_plan::{Error, ErrorCode};
use polars::prelude as pl;
use polars_arrow::bitmap::Bitmap;

/// An error, and the row of the batch that caused it.
#[derive(Clone, Debug)]
pub struct Fault {
    pub error: Error,
    pub row: Option<usize>,
    /// All rows that fail in this way, where the kernel has found them anyway.
    pub all_rows: Option<Bitmap>,
    /// The user's name for the column, where the failing expression reads just one.
    pub column: Option<pipeframe_plan::types::Name>,
}

pub type Outcome<T = pl::Series> = Result<T, Fault>;

impl Fault {
    pub fn at(row: usize, error: Error) -> Self {
        // No row is to blame for a lack of memory.
        Self { row: (!error.is_shortage()).then_some(row), error, all_rows: None, column: None }
    }

    pub fn with_row(self, row: impl FnOnce(usize) -> Option<usize>) -> Self {
        Self { row: self.row.and_then(row), all_rows: None, ..self }
    }

    pub fn into_error(self) -> Error {
        self.error.in_cell(self.column.as_deref(), self.row.map(|row| row as u64 + 1))
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self { error, row: None, all_rows: None, column: None }
    }
}

impl From<pl::PolarsError> for Fault {
    fn from(error: pl::PolarsError) -> Self {
        from_polars(error).into()
    }
}

/// Wraps one of our errors so that it passes through Polars whole.
pub fn into_polars(error: impl std::error::Error + Send + Sync + 'static) -> pl::PolarsError {
    pl::PolarsError::IO { error: Arc::new(std::io::Error::other(error)), msg: None }
}

/// What `into_polars` wrapped, if that was an `E`.
pub fn wrapped<E: std::error::Error + 'static>(error: &pl::PolarsError) -> Option<&E> {
    match error {
        pl::PolarsError::IO { error, .. } => error.get_ref()?.downcast_ref(),
        pl::PolarsError::Context { error, .. } | pl::PolarsError::ExprContext { error, .. } => wrapped(error),
        _ => None,
    }
}

/// The checker lets nothing through that Polars should refuse, so most of its errors are our faults.
pub fn from_polars(error: pl::PolarsError) -> Error {
    match (wrapped::<Error>(&error), &error) {
        (Some(ours), _) => ours.clone(),
        (None, pl::PolarsError::IO { error, .. }) => Error::new(ErrorCode::Io, format!("{error}.")),
        _ if error.to_string().contains("rt64") || error.to_string().contains("bigidx") => {
            Error::limit(format!("a step has more than {} rows. Filter its input, or join on keys.", pl::IdxSize::MAX))
        }
        _ => Error::internal(error),
    }
}
