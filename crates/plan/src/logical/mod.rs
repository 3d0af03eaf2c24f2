//! The logical plan: checked steps over typed expressions, and what can be known of them without reading a row.

pub mod conjuncts;
pub mod display;
pub mod estimate;
pub mod merge;
pub mod needs;
pub mod plan;
pub mod range;
mod selectivity;
pub mod source;

pub use crate::functions::typed;
