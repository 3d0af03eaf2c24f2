//! What expressions and verbs mean: trees, types, the checker and checked plans. Knows neither Polars nor Node.

pub mod calendar;
pub mod catalog;
mod check;
pub mod decimal;
mod display;
pub mod error;
pub mod explain;
pub mod expr;
pub mod files;
pub mod frame;
pub mod limits;
pub mod pattern;
pub mod plan;
pub mod request;
pub mod rewrite;
pub mod scalar;
pub mod simplify;
pub mod sql;
pub mod stored;
pub mod text;
pub mod tree;
pub mod typed;
pub mod types;
pub mod value;
pub mod verb;
mod verbs;

pub use error::{Error, ErrorCode, Result};
