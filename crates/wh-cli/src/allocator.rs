//! The allocator, and how it behaves under a limit on the address space.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout};

use mimalloc::MiMalloc;

/// The bytes from which a block that is freed goes back to the system. A call to the system costs little beside
/// the work on so large a block.
const LARGE_BLOCK: usize = 8 << 20;

/// mimalloc, whose huge pages spare a short solve most of its page faults. Left to itself it keeps freed blocks
/// for a second or more, so that the arrays of one phase of a solve would add to those of the next.
struct Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

// SAFETY: this is mimalloc's own signature, and any thread may call it at any time.
unsafe extern "C" {
    /// With `force`, gives all freed memory back to the system.
    safe fn mi_collect(force: bool);
}

// SAFETY: every call goes to mimalloc as it came.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: passed on.
        unsafe { MiMalloc.alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: passed on.
        unsafe { MiMalloc.alloc_zeroed(layout) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: passed on.
        unsafe { MiMalloc.realloc(block, layout, size) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: passed on.
        unsafe { MiMalloc.dealloc(block, layout) };
        if layout.size() >= LARGE_BLOCK {
            mi_collect(true);
        }
    }
}

/// Under `ulimit -v`, replaces the process by one whose allocators map only what they hand out.
///
/// Otherwise mimalloc reserves a gibibyte at a time and glibc 64 MiB for each thread, so that no estimate can
/// tell what will fit. Both read their settings before `main` begins.
#[cfg(target_os = "linux")]
pub fn restart_if_limited() {
    use std::env;
    use std::os::unix::process::CommandExt;

    const SETTINGS: [(&str, &str); 2] =
        [("MIMALLOC_ARENA_RESERVE", "0"), ("MALLOC_ARENA_MAX", "1")];

    let is_unset = |(name, _): &(&str, &str)| env::var_os(name).is_none();
    let missing: Vec<_> = SETTINGS.into_iter().filter(is_unset).collect();
    if missing.is_empty() || wh_survey::internal::address_space().is_none() {
        return;
    }
    let mut arguments = env::args_os();
    if let (Ok(program), Some(name)) = (env::current_exe(), arguments.next()) {
        // It returns only if it fails. The reserves then count against the limit.
        let _ = std::process::Command::new(program)
            .arg0(name)
            .args(arguments)
            .envs(missing)
            .exec();
    }
}

/// Only Linux's limit is known.
#[cfg(not(target_os = "linux"))]
pub fn restart_if_limited() {}
