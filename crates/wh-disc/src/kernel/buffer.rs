use std::marker::PhantomData;
use std::ops::{Deref, DerefMut, Range};
use std::sync::atomic::{AtomicUsize, Ordering};

use bytemuck::Pod;
use memmap2::MmapMut;

/// The sizes of a page and of a huge page of memory, in bytes.
const PAGE: usize = 4096;
const HUGE_PAGE: usize = 2 << 20;

/// Arrays that are streamed together must start in different cache sets. So each starts this many
/// bytes further into its pages than the one before: four pages, and an odd number of cache lines.
const STAGGER: usize = 4 * PAGE + 7 * 64;

/// The starts repeat after this many arrays, which is about as many as a time step streams.
const STAGGERED_ARRAYS: usize = 8;

/// An array that starts as zeros, on a cache line, and on huge pages if it is large.
#[derive(Debug)]
pub struct Buffer<T> {
    storage: Storage,
    bytes: Range<usize>,
    element: PhantomData<T>,
}

#[derive(Debug)]
enum Storage {
    Heap(Vec<u8>),
    Mapped(MmapMut),
}

impl<T: Pod> Buffer<T> {
    /// `len` zeros. Pages that are never written take no memory.
    ///
    /// # Panics
    /// If the array would take more than `isize::MAX` bytes.
    pub fn zeroed(len: usize) -> Self {
        static COUNT: AtomicUsize = AtomicUsize::new(0);
        let stagger = COUNT.fetch_add(1, Ordering::Relaxed) % STAGGERED_ARRAYS * STAGGER;
        let size = len
            .checked_mul(size_of::<T>())
            .filter(|&size| isize::try_from(size).is_ok())
            .expect("a buffer must fit in the address space");

        let mapped =
            (size >= 2 * HUGE_PAGE).then(|| MmapMut::map_anon(stagger + size + HUGE_PAGE).ok());
        let (storage, start) = if let Some(map) = mapped.flatten() {
            // Only a hint, so a refusal does not matter.
            #[cfg(target_os = "linux")]
            let _ = map.advise(memmap2::Advice::HugePage);
            let start = map.as_ptr().align_offset(HUGE_PAGE) + stagger;
            (Storage::Mapped(map), start)
        } else {
            let heap = vec![0; size + 2 * PAGE];
            let start = heap.as_ptr().align_offset(PAGE) + stagger % PAGE;
            (Storage::Heap(heap), start)
        };
        Self {
            storage,
            bytes: start..start + size,
            element: PhantomData,
        }
    }
}

impl<T: Pod> Deref for Buffer<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        let bytes: &[u8] = match &self.storage {
            Storage::Heap(heap) => heap,
            Storage::Mapped(map) => map,
        };
        bytemuck::cast_slice(&bytes[self.bytes.clone()])
    }
}

impl<T: Pod> DerefMut for Buffer<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        let bytes: &mut [u8] = match &mut self.storage {
            Storage::Heap(heap) => heap,
            Storage::Mapped(map) => map,
        };
        bytemuck::cast_slice_mut(&mut bytes[self.bytes.clone()])
    }
}
