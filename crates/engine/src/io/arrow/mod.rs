//! Arrow's types and arrays, which Parquet shares, and its IPC format.

mod batches;
mod columns;
mod export;
mod import;
mod read;
mod sizes;
mod streams;
mod write;

pub use self::columns::{Columns, FileColumn, FileTypes, TYPES_KEY, guarded, stored_types, types_of};
pub use self::export::{ArrayLayout, exported, exported_schema};
pub use self::read::Ipc;
pub use self::streams::{numbered_stream, table_of_streams};
pub use self::write::write;
