//! mimalloc for small blocks, and a mapping of its own for each large one.
//!
//! mimalloc's huge pages spare a short solve most of its page faults. But it keeps freed blocks, so the arrays of
//! one phase of a solve would add to those of the next. And it clears a block that it hands out again, so a sparse
//! load would take its whole length. A new mapping is zero, and takes memory only where it is written.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout};
use std::ptr::null_mut;

use mimalloc::MiMalloc;

/// The bytes from which a block is mapped. A call to the system costs little beside the work on so large a block.
const LARGE_BLOCK: usize = 8 << 20;

/// Every mapping is aligned to this at least.
const PAGE: usize = 4096;

struct Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

fn is_mapped(size: usize, align: usize) -> bool {
    size >= LARGE_BLOCK && align <= PAGE
}

fn or_null(block: *mut libc::c_void) -> *mut u8 {
    if block == libc::MAP_FAILED {
        null_mut()
    } else {
        block.cast()
    }
}

fn map(size: usize) -> *mut u8 {
    let access = libc::PROT_READ | libc::PROT_WRITE;
    let kind = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS;
    // SAFETY: the system chooses the place, so no memory in use is touched. The advice is only a hint.
    unsafe {
        let block = or_null(libc::mmap(null_mut(), size, access, kind, -1, 0));
        if !block.is_null() {
            libc::madvise(block.cast(), size, libc::MADV_HUGEPAGE);
        }
        block
    }
}

// SAFETY: a block's layout alone decides who owns it, so each goes back to where it came from.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if is_mapped(layout.size(), layout.align()) {
            return map(layout.size());
        }
        // SAFETY: passed on.
        unsafe { MiMalloc.alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        if is_mapped(layout.size(), layout.align()) {
            return map(layout.size());
        }
        // SAFETY: passed on.
        unsafe { MiMalloc.alloc_zeroed(layout) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller vouches for the block, and for the new size under the same alignment.
        unsafe {
            match [layout.size(), size].map(|size| is_mapped(size, layout.align())) {
                [false, false] => MiMalloc.realloc(block, layout, size),
                [true, true] => or_null(libc::mremap(
                    block.cast(),
                    layout.size(),
                    size,
                    libc::MREMAP_MAYMOVE,
                )),
                _ => {
                    let moved = self.alloc(Layout::from_size_align_unchecked(size, layout.align()));
                    if !moved.is_null() {
                        moved.copy_from_nonoverlapping(block, layout.size().min(size));
                        self.dealloc(block, layout);
                    }
                    moved
                }
            }
        }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: passed on.
        unsafe {
            if is_mapped(layout.size(), layout.align()) {
                libc::munmap(block.cast(), layout.size());
            } else {
                MiMalloc.dealloc(block, layout);
            }
        }
    }
}
