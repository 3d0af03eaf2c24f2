//! An addon that exports the name `lacksAvx2` if the processor lacks the instructions that pipeframe's addon was compiled for.
//!
//! That addon cannot tell so itself: the system runs some of its code before Node could be handed an error. This one is
//! compiled with the same flags, so it asks in assembly, and does nothing else that the compiler could vectorise.

use std::ffi::{CStr, c_char, c_void};

type Handle = *mut c_void;
type SetProperty = unsafe extern "C" fn(env: Handle, object: Handle, name: *const c_char, value: Handle) -> i32;

/// Node-API's entry.
///
/// # Safety
///
/// `env` must be the environment that loads it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn napi_register_module_v1(env: Handle, exports: Handle) -> Handle {
    if lacks_instructions() {
        // It does not throw, since Deno drops an error that is thrown on loading.
        // SAFETY: Node-API gives the function this signature, and the name ends in a zero.
        unsafe {
            if let Some(set) = std::mem::transmute::<Handle, Option<SetProperty>>(of_host(c"napi_set_named_property")) {
                set(env, exports, c"lacksAvx2".as_ptr(), exports);
            }
        }
    }
    exports
}

#[cfg(unix)]
fn of_host(name: &CStr) -> Handle {
    const LAZY: i32 = 1;
    unsafe extern "C" {
        fn dlopen(path: *const c_char, flags: i32) -> Handle;
        fn dlsym(library: Handle, name: *const c_char) -> Handle;
    }
    // SAFETY: no path stands for the program itself.
    unsafe { dlsym(dlopen(std::ptr::null(), LAZY), name.as_ptr()) }
}

#[cfg(windows)]
fn of_host(name: &CStr) -> Handle {
    #[link(name = "kernel32")]
    unsafe extern "system" {
        fn GetModuleHandleW(name: *const u16) -> Handle;
        fn GetProcAddress(module: Handle, name: *const c_char) -> Handle;
    }
    // SAFETY: no name stands for the program itself.
    unsafe { GetProcAddress(GetModuleHandleW(std::ptr::null()), name.as_ptr()) }
}

#[cfg(not(target_feature = "avx2"))]
fn lacks_instructions() -> bool {
    false
}

#[cfg(target_feature = "avx2")]
fn lacks_instructions() -> bool {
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
    missing != 0
}
