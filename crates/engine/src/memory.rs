//! Measuring memory: the peak of a profiled query, and whether a query is about to use all of it up.

use std::alloc::{GlobalAlloc, Layout};
use std::sync::atomic::{AtomicI64, AtomicU64, AtomicUsize, Ordering};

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

static METERS: AtomicUsize = AtomicUsize::new(0);
/// The bytes that were allocated less those that were freed while a meter ran, and the most that this has been.
static LIVE: AtomicI64 = AtomicI64::new(0);
static PEAK: AtomicI64 = AtomicI64::new(0);

/// Measures how far the allocations of the whole addon rise above where they were at its start.
pub struct PeakMeter {
    at_start: i64,
}

impl PeakMeter {
    pub fn start() -> Self {
        let at_start = LIVE.load(Ordering::Relaxed);
        if METERS.fetch_add(1, Ordering::Relaxed) == 0 {
            PEAK.store(at_start, Ordering::Relaxed);
        }
        Self { at_start }
    }

    #[inline]
    pub fn is_running() -> bool {
        METERS.load(Ordering::Relaxed) > 0
    }

    pub fn peak_bytes(&self) -> u64 {
        u64::try_from(PEAK.load(Ordering::Relaxed) - self.at_start).unwrap_or(0)
    }
}

impl Drop for PeakMeter {
    fn drop(&mut self) {
        METERS.fetch_sub(1, Ordering::Relaxed);
    }
}

/// An allocator that tells `PeakMeter` of its blocks. While no meter runs, that costs one load.
pub struct Metered<A>(pub A);

#[inline]
fn count(allocated: usize, freed: usize) {
    if PeakMeter::is_running() {
        let change = allocated as i64 - freed as i64;
        PEAK.fetch_max(LIVE.fetch_add(change, Ordering::Relaxed) + change, Ordering::Relaxed);
    }
}

// SAFETY: each call is passed on unchanged, and counting allocates nothing.
unsafe impl<A: GlobalAlloc> GlobalAlloc for Metered<A> {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(layout.size(), 0);
        unsafe { self.0.alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        count(layout.size(), 0);
        unsafe { self.0.alloc_zeroed(layout) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        count(size, layout.size());
        unsafe { self.0.realloc(block, layout, size) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        count(0, layout.size());
        unsafe { self.0.dealloc(block, layout) }
    }
}
