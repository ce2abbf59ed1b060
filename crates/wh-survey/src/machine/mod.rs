//! What the machine has to offer.

mod addresses;
#[cfg(target_os = "linux")]
mod cgroup;

use std::path::Path;
use std::sync::OnceLock;

pub use self::addresses::address_space;

/// The program's code, its threads and its pictures, which no estimate counts.
const BASE_BYTES: u64 = 50_000_000;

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

/// The bytes of memory and swap, or the share of them that this process is allowed, less its own needs.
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
    let share = installed().unwrap_or(FALLBACK_MEMORY_BYTES) / ranks as u64;
    let room = addresses::room().unwrap_or(u64::MAX);
    share.saturating_sub(BASE_BYTES).min(room)
}

/// The memory and the swap, or what control groups allow of them.
#[cfg(target_os = "linux")]
fn installed() -> Option<u64> {
    let meminfo = |name| Some(1024 * number_after("/proc/meminfo", name)?);
    let swap = meminfo("SwapTotal:").unwrap_or(0);
    Some(cgroup::allowed(Path::new("/"), meminfo("MemTotal:")?, swap))
}

/// The memory and the swap.
#[cfg(not(target_os = "linux"))]
fn installed() -> Option<u64> {
    let mut system = sysinfo::System::new();
    system.refresh_memory();
    let installed = Some(system.total_memory()).filter(|&bytes| bytes > 0)?;
    Some(installed.saturating_add(system.total_swap()))
}

/// The number that follows `label` at the start of a line of a file.
fn number_after(path: impl AsRef<Path>, label: &str) -> Option<u64> {
    let text = std::fs::read_to_string(path).ok()?;
    let rest = text.lines().find_map(|line| line.strip_prefix(label))?;
    rest.split_whitespace().next()?.parse().ok()
}
