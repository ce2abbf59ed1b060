//! The limit that `ulimit -v` sets on the address space, on Linux.
//!
//! It counts what is mapped, used or not, and one allocation too many ends the process.

use super::number_after;

/// For each core, a pool's thread, a thread of a shot's own pool, and the one that waits for that.
const THREADS_A_CORE: u64 = 3;

/// A thread's stack, and the first pages that an allocator gives it.
const THREAD_BYTES: u64 = 6 << 20;

/// What glibc reserves for each thread, unless `MALLOC_ARENA_MAX` is 1.
const ARENA_BYTES: u64 = 64 << 20;

/// Output buffers and pictures.
const OUTPUT_BYTES: u64 = 32 << 20;

/// The share of the rest that estimates may fill. They leave out pages that are never written, and alignment.
const USABLE_SHARE: f64 = 0.85;

/// The limit in bytes, if there is one.
pub fn address_space() -> Option<u64> {
    number_after("/proc/self/limits", "Max address space")
}

/// The bytes that it leaves for arrays, beside what is mapped now and what threads will map.
pub fn room() -> Option<u64> {
    let limit = address_space()?;
    let mapped = 1024 * number_after("/proc/self/status", "VmSize:").unwrap_or(0);
    let cores = std::thread::available_parallelism().map_or(1, usize::from) as u64;
    let has_one_arena = std::env::var_os("MALLOC_ARENA_MAX").is_some_and(|most| most == "1");
    let thread = THREAD_BYTES + if has_one_arena { 0 } else { ARENA_BYTES };

    // On many cores, shots run side by side only as far as half of the room holds their arrays.
    let free = limit.saturating_sub(mapped + OUTPUT_BYTES);
    let threads = (THREADS_A_CORE * cores * thread).min(free / 2);
    Some((USABLE_SHARE * (free - threads) as f64) as u64)
}
