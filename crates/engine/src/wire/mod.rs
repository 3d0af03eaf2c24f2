//! Columns as the flat buffers in which they cross to and from JS. `src/native.ts` has the layout.

mod decode;
mod encode;

pub use self::decode::{decode, decode_borrowed};
pub use self::encode::{Element, Sink, encode, rows_within};
