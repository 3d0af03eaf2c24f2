//! Columns in memory: batches and tables, their physical types, and the encoding of keys. Nothing here knows of plans that run.

mod batch;
pub mod cells;
pub mod convert;
pub mod footprint;
pub mod keys;
pub mod nested;
mod table;

pub use self::batch::{Batch, FILLER, name_of, taken};
pub use self::table::Table;
