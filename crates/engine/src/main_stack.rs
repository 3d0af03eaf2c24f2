//! musl tells only how far the main thread's stack has grown, and not how far it may grow. `stacker` asks once, would
//! take that stack for nearly full, and would map a new one in each call from JS.

use std::hint::black_box;
use std::mem::MaybeUninit;

const BYTES: usize = 4 << 20;

/// Grows the stack of the main thread, if this is it. It must come before the thread's first use of `stacker`.
pub fn grow() {
    let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
    // SAFETY: the calls write nothing but `limit`.
    let is_main = unsafe { libc::getrlimit(libc::RLIMIT_STACK, &mut limit) == 0 && libc::gettid() == libc::getpid() };
    if is_main && limit.rlim_cur >= 2 * BYTES as u64 {
        reach();
    }
}

/// The compiler touches each page of a large frame.
#[inline(never)]
fn reach() {
    let mut frame = MaybeUninit::<[u8; BYTES]>::uninit();
    black_box(&mut frame);
}
