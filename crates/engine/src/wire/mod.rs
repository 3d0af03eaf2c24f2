//! Columns as the flat buffers in which they cross to and from JS. `src/native.ts` has the layout.

pub(crate) mod blocks;
mod decode;
mod encode;
mod floats;
pub mod mailbox;

pub use self::decode::{borrowed_columns, columns, decode};
pub use self::encode::{Element, Sink, encode, rows_within};
