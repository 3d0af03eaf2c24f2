//! What expressions and verbs mean: trees, types, the checker and checked plans. Knows neither Polars nor Node.

pub mod catalog;
pub mod error;
pub mod expr;
pub mod files;
pub mod limits;
pub mod request;
pub mod types;
pub mod value;
pub mod verb;

pub use error::{Error, ErrorCode, Result};
