//! What users write: expressions and verbs, before any name or type is checked.

pub(crate) mod display;
pub mod expr;
pub mod verb;
