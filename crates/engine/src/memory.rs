//! Noticing that a query is about to use up the memory, while there is still room to say so.

use std::sync::atomic::{AtomicU64, Ordering};

use pipeframe_plan::{Error, Result};

static LIMIT: AtomicU64 = AtomicU64::new(u64::MAX);

/// Polars knows a container's limit, but not that of a nested control group, such as a systemd service's. 0 is none.
pub fn limit_to(bytes: u64) {
    LIMIT.store(if bytes == 0 { u64::MAX } else { bytes }, Ordering::Relaxed);
}

/// The bytes that this process may use.
pub fn total_memory() -> u64 {
    polars_utils::sys::total_memory().min(LIMIT.load(Ordering::Relaxed))
}

/// Watches one step whose result has no known size, such as a join.
pub struct Watch {
    resident_at_start: u64,
}

impl Watch {
    pub fn start() -> Self {
        Self { resident_at_start: resident_bytes().unwrap_or(0) }
    }

    /// Fails once the process holds most of the machine's or container's memory, and has grown by much of that since the start.
    pub fn check(&self) -> Result<()> {
        let (resident, total) = (resident_bytes().unwrap_or(0), total_memory());
        if resident < total / 4 * 3 || resident.saturating_sub(self.resident_at_start) < total / 4 {
            return Ok(());
        }
        let error =
            Error::limit(format!("a result is too large for the {} MiB of memory that there are.", total >> 20));
        Err(error.hint("Check that the join's keys tell rows apart, or stream the result with batches or a writer."))
    }
}

/// Only Linux tells it this way.
fn resident_bytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let (_, rest) = status.split_once("RssAnon:")?;
    rest.split_whitespace().next()?.parse::<u64>().ok().map(|kilobytes| kilobytes << 10)
}
