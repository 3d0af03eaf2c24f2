//! The logical plan: checked steps over typed expressions, and what can be known of them without reading a row.

pub mod plan;
pub mod typed;
