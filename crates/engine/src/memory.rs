//! Measuring memory: how much the process may use, and the peak of a profiled query.

use std::alloc::{GlobalAlloc, Layout};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicI64, AtomicU64, AtomicUsize, Ordering};

static LIMIT: AtomicU64 = AtomicU64::new(u64::MAX);

/// Polars knows a container's limit, but not that of a nested control group, such as a systemd service's. 0 is none.
pub fn limit_to(bytes: u64) {
    LIMIT.store(if bytes == 0 { u64::MAX } else { bytes }, Ordering::Relaxed);
}

/// The bytes that this process may use.
pub fn total_memory() -> u64 {
    polars_utils::sys::total_memory().min(LIMIT.load(Ordering::Relaxed))
}

static TRIM: OnceLock<fn()> = OnceLock::new();

/// Tells how the allocator is made to give freed memory back to the system.
pub fn trim_by(trim: fn()) {
    TRIM.get_or_init(|| trim);
}

pub fn trim() {
    TRIM.get().into_iter().for_each(|trim| trim());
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
