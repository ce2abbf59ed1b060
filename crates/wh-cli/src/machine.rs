//! What the machine has to offer.

use std::sync::OnceLock;

use sysinfo::System;

/// Stands in for the machine's memory where that is unknown.
const FALLBACK_MEMORY_BYTES: u64 = 1 << 40;

/// What one rank may use.
struct Share {
    memory_bytes: u64,
    /// `None` leaves the choice to rayon.
    threads: Option<usize>,
    ranks: usize,
}

static SHARE: OnceLock<Share> = OnceLock::new();

fn share() -> &'static Share {
    SHARE.get_or_init(|| Share {
        memory_bytes: memory_among(1),
        threads: None,
        ranks: 1,
    })
}

/// Divides the machine among its `local` ranks. All in the `world` take the least memory that any has.
#[cfg(feature = "mpi")]
pub fn share_with(local: &wh_solve::Ranks, world: &wh_solve::Ranks) {
    use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let allowed = status
        .lines()
        .find(|line| line.starts_with("Cpus_allowed_list"));
    let cores = BuildHasherDefault::<DefaultHasher>::default().hash_one(allowed);
    let on_the_same_cores = local
        .gather(&[cores])
        .into_iter()
        .filter(|&theirs| theirs == cores)
        .count();
    let threads =
        (std::thread::available_parallelism().map_or(1, usize::from) / on_the_same_cores).max(1);
    let _ = SHARE.set(Share {
        memory_bytes: world
            .gather(&[memory_among(local.size())])
            .into_iter()
            .min()
            .unwrap_or(0),
        threads: std::env::var_os("RAYON_NUM_THREADS")
            .is_none()
            .then_some(threads),
        ranks: world.size(),
    });
}

/// The bytes of memory and swap, or the share of them that this process is allowed.
///
/// What other programs hold does not count, so that a refusal does not depend on the moment.
pub fn memory_bytes() -> u64 {
    share().memory_bytes
}

/// The same over all ranks.
pub fn total_memory_bytes() -> u64 {
    memory_bytes().saturating_mul(share().ranks as u64)
}

/// The threads of this rank, if it shares its cores.
pub fn threads() -> Option<usize> {
    share().threads
}

pub fn ranks() -> usize {
    share().ranks
}

fn memory_among(ranks: usize) -> u64 {
    (installed().unwrap_or(FALLBACK_MEMORY_BYTES) / ranks as u64)
        .min(address_space().unwrap_or(u64::MAX))
}

fn installed() -> Option<u64> {
    let mut system = System::new();
    system.refresh_memory();
    let installed = Some(system.total_memory()).filter(|&bytes| bytes > 0)?;
    let allowed = system
        .cgroup_limits()
        .map_or(installed, |limits| limits.total_memory);
    Some(allowed.saturating_add(system.total_swap()))
}

/// The limit that `ulimit -v` sets, on Linux.
fn address_space() -> Option<u64> {
    let limits = std::fs::read_to_string("/proc/self/limits").ok()?;
    limits
        .lines()
        .find_map(|line| line.strip_prefix("Max address space"))?
        .split_whitespace()
        .next()?
        .parse()
        .ok()
}
