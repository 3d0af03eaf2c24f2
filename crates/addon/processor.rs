//! Tells a processor that lacks AVX2 so, before it meets an instruction that it does not know.
//!
//! Any compiled code of this library may hold one, and the loader runs some before Node could be handed an error. So the
//! check is the first initialiser, is written in assembly, and can only print and exit.

use std::ffi::{c_int, c_void};

const MESSAGE: &str = "pipeframe: this processor lacks AVX2, which the prebuilt addon needs. Build pipeframe from its source \
                       on this machine, with RUSTFLAGS=\"-C target-cpu=native\" npm run build.\n";

#[used]
#[cfg_attr(target_os = "linux", unsafe(link_section = ".init_array.00001"))]
#[cfg_attr(target_os = "macos", unsafe(link_section = "__DATA,__mod_init_func"))]
#[cfg_attr(windows, unsafe(link_section = ".CRT$XCB"))]
static FIRST: extern "C" fn() = check;

unsafe extern "C" {
    #[cfg_attr(windows, link_name = "_write")]
    fn write(file: c_int, bytes: *const c_void, count: usize) -> isize;
    fn _exit(status: c_int) -> !;
}

extern "C" fn check() {
    /// In leaf 1: PCLMULQDQ, FMA, MOVBE, POPCNT, OSXSAVE and AVX.
    const OLDER: u32 = 1 << 1 | 1 << 12 | 1 << 22 | 1 << 23 | 1 << 27 | 1 << 28;
    /// In leaf 7: BMI1, AVX2 and BMI2.
    const NEWER: u32 = 1 << 3 | 1 << 5 | 1 << 8;
    let missing: u32;
    // SAFETY: every x86-64 processor has `cpuid`, and `rbx`, which LLVM reserves, is put back.
    unsafe {
        std::arch::asm!(
            "mov r8, rbx",
            "mov eax, 1",
            "cpuid",
            "not ecx",
            "and ecx, {older}",
            "mov r9d, ecx",
            "mov eax, 7",
            "xor ecx, ecx",
            "cpuid",
            "not ebx",
            "and ebx, {newer}",
            "or r9d, ebx",
            "mov rbx, r8",
            older = const OLDER,
            newer = const NEWER,
            out("r9") missing, out("r8") _, out("eax") _, out("ecx") _, out("edx") _,
            options(nomem, nostack),
        );
    }
    if missing != 0 {
        // SAFETY: the pointer comes with its length.
        unsafe {
            write(2, MESSAGE.as_ptr().cast(), MESSAGE.len());
            _exit(1);
        }
    }
}
