//! What a running query knows of its caller.

use std::sync::Arc;

use pipeframe_plan::protocol::request::BadRow;
use pipeframe_plan::types::DataType;
use pipeframe_plan::{Error, ErrorCode, Result};
use polars::prelude as pl;

use crate::columns::Table;

/// The caller's side of a query. The methods that return a `Result` wait for JS, so only the query's own thread may
/// call them: a thread of Polars' that waited could be the one that a udf's own query needs.
pub trait Host: Send + Sync {
    fn is_cancelled(&self) -> bool;

    /// Applies the user's function `id` to the rows of `args`, and gives a table of one column.
    fn call(&self, id: u64, args: Table, returns: &DataType) -> Result<Table>;

    /// Hands over the next rows of a stream.
    fn send(&self, rows: Table) -> Result<()>;

    /// Tells the user's function `id` of rows that were skipped.
    fn report(&self, id: u64, rows: Vec<BadRow>) -> Result<()>;

    /// Tells how far the work has come. Any thread may call this.
    fn progress(&self, rows: u64, bytes: Option<u64>, total_bytes: Option<u64>);
}

pub type Query = Arc<dyn Host>;

/// Fails once the caller has given up. The caller never sees this error.
pub fn check_cancelled(host: &dyn Host) -> Result<()> {
    if host.is_cancelled() { Err(cancelled()) } else { Ok(()) }
}

pub fn cancelled() -> Error {
    Error::invalid("the query was stopped.")
}

/// The host of work that no caller waits for, such as folding a constant.
pub struct NoHost;

impl Host for NoHost {
    fn is_cancelled(&self) -> bool {
        false
    }

    fn call(&self, _: u64, _: Table, _: &DataType) -> Result<Table> {
        Err(Error::internal("a udf was called outside a query"))
    }

    fn send(&self, _: Table) -> Result<()> {
        Err(Error::internal("rows were sent outside a query"))
    }

    fn report(&self, _: u64, _: Vec<BadRow>) -> Result<()> {
        Ok(())
    }

    fn progress(&self, _: u64, _: Option<u64>, _: Option<u64>) {}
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
