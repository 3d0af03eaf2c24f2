//! What expressions and verbs mean, and how a query is best arranged. This crate knows neither Polars nor Node, and does no I/O.
//!
//! Each module uses only those before it in this order: `error`, `limits`, `types`, `functions`, `ast`, `protocol`,
//! `logical`, `bind`, `optimizer`, `sql`.

pub mod ast;
pub mod bind;
pub mod error;
pub mod functions;
pub mod limits;
pub mod logical;
pub mod optimizer;
pub mod protocol;

pub mod sql;
pub mod types;

pub use error::{Error, ErrorCode, Result};
