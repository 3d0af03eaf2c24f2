//! JSON, as one document or as one record a line.

mod write;

pub use self::write::{json_writer, write};
