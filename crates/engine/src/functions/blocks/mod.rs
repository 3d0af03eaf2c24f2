//! The part of the evaluator that works on blocks of rows which fit the cache, in buffers that it uses again.
//!
//! A function of plain values is stated once, as a `Kernel`. `Fused` chains the kernels of a tree, and reads its inputs
//! from Polars' columns or straight from JS's buffers.

mod block;
pub mod columns;
mod fused;
mod kernel;

pub(crate) use self::block::with_element;
pub use self::block::{Block, Bytes, Register};
pub use self::fused::{Builder, Fused, Inputs, Results, Value, is_fusable};
pub use self::kernel::{Kernel, zip_into};
