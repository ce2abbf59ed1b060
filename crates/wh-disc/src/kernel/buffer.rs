use std::alloc::{Layout, handle_alloc_error};
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut, Range};
use std::sync::atomic::{AtomicUsize, Ordering};

use bytemuck::Pod;
use memmap2::MmapMut;

const HUGE_PAGE: usize = 2 << 20;

/// An array that starts as zeros, on a cache line, and on huge pages where the system has them.
#[derive(Debug)]
pub struct Buffer<T> {
    map: MmapMut,
    bytes: Range<usize>,
    element: PhantomData<T>,
}

impl<T: Pod> Buffer<T> {
    /// `len` zeros. Pages that are never written take no memory.
    pub fn zeroed(len: usize) -> Self {
        // Arrays that are streamed together start in different cache sets.
        static COUNT: AtomicUsize = AtomicUsize::new(0);
        let stagger = COUNT.fetch_add(1, Ordering::Relaxed) % 8 * (16384 + 448);
        let size = len * size_of::<T>();
        let huge = size >= HUGE_PAGE / 2;
        let mapped = stagger + size + if huge { 2 * HUGE_PAGE } else { 1 };
        let map = MmapMut::map_anon(mapped).unwrap_or_else(|_| {
            handle_alloc_error(Layout::array::<T>(len).unwrap_or(Layout::new::<T>()))
        });
        let page = if huge {
            map.as_ptr().align_offset(HUGE_PAGE)
        } else {
            0
        };
        #[cfg(target_os = "linux")]
        if huge {
            // Only a hint. A tail under half a huge page is left on small pages.
            let covered = (stagger + size + HUGE_PAGE / 2) / HUGE_PAGE * HUGE_PAGE;
            let _ = map.advise_range(memmap2::Advice::HugePage, page, covered);
        }
        Self {
            map,
            bytes: page + stagger..page + stagger + size,
            element: PhantomData,
        }
    }
}

impl<T: Pod> Deref for Buffer<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        bytemuck::cast_slice(&self.map[self.bytes.clone()])
    }
}

impl<T: Pod> DerefMut for Buffer<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        bytemuck::cast_slice_mut(&mut self.map[self.bytes.clone()])
    }
}
