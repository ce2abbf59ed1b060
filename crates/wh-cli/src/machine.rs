//! What the machine has to offer.

use std::sync::LazyLock;

use sysinfo::System;

/// Stands in for the machine's memory where that is unknown.
const FALLBACK_MEMORY_BYTES: u64 = 1 << 40;

/// The bytes of memory and swap, or the share of them that this process is allowed.
///
/// What other programs hold does not count, so that a refusal does not depend on the moment.
pub fn memory_bytes() -> u64 {
    static BYTES: LazyLock<u64> = LazyLock::new(|| {
        installed()
            .unwrap_or(FALLBACK_MEMORY_BYTES)
            .min(address_space().unwrap_or(u64::MAX))
    });
    *BYTES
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
