//! Runs checked plans on Polars. This is the only crate that knows Polars, and it knows nothing of Node.
//!
//! Each module uses only those before it in this order: `main_stack`, `fault`, `memory`, `context`, `columns`, `host`,
//! `parsing`, `functions`, `wire`, `io`, `physical`, `exec`, `run`, `prepared`.

mod columns;
pub mod context;
mod exec;
mod fault;
mod functions;
pub mod host;
pub mod io;
#[cfg(target_env = "musl")]
mod main_stack;
pub mod memory;
mod parsing;
mod physical;
pub mod prepared;
pub mod run;
pub mod wire;

use std::sync::OnceLock;

pub use self::columns::Table;
pub use self::functions::evaluator::constant_scalar;
pub use self::physical::tuning;

/// The stack of a thread that runs queries. Polars recurses over plans and types.
pub const STACK_BYTES: usize = 64 << 20;

pub const POLARS_VERSION: &str = polars::VERSION;

/// How many threads Polars computes on.
pub fn threads() -> usize {
    polars_core::runtime::THREAD_POOL.current_num_threads()
}

/// Readies the process for its first query. `memory_limit` is the system's, in bytes, and 0 for none.
pub fn initialize(memory_limit: u64) -> pipeframe_plan::Result<()> {
    static IS_DONE: OnceLock<()> = OnceLock::new();
    #[cfg(target_env = "musl")]
    main_stack::grow();
    if IS_DONE.get().is_some() {
        return Ok(());
    }
    // Polars cannot work with no threads, or start too many.
    let threads = std::env::var("POLARS_MAX_THREADS").unwrap_or_default();
    if !threads.is_empty() && !threads.parse().is_ok_and(|threads: u64| (1..=1024).contains(&threads)) {
        let problem = format!("POLARS_MAX_THREADS must be a whole number from 1 to 1024, but is {threads:?}.");
        return Err(pipeframe_plan::Error::invalid(problem));
    }
    IS_DONE.get_or_init(|| {
        // Polars reads its variables at the first call.
        polars_config::config();
        memory::limit_to(memory_limit);
    });
    Ok(())
}
