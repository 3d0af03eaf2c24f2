//! Runs checked plans on Polars. This is the only crate that knows Polars, and it knows nothing of Node.

mod eval;
pub mod formats;
mod kernels;
mod keys;
mod lower;
mod memory;
pub mod prepared;
pub mod query;
pub mod run;
mod scalars;
mod table;
mod window;
pub mod wire;

pub use self::eval::constant_scalar;
pub use self::table::Table;

/// The stack of a thread that runs queries. Polars recurses over plans and types.
pub const STACK_BYTES: usize = 64 << 20;

pub const POLARS_VERSION: &str = polars::VERSION;

/// How many threads Polars computes on.
pub fn threads() -> usize {
    polars_core::runtime::THREAD_POOL.current_num_threads()
}
