//! Parquet. Polars encodes and decodes the pages; a row group is a part.

mod footer;
mod pages;
mod read;
mod row_group;
mod schema;
mod statistics;
mod write;

pub use self::read::Parquet;
pub use self::write::write;
