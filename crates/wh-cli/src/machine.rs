//! What the machine has to offer.

use sysinfo::System;

/// The bytes of memory and swap, or the container's share of them; `None` if that is unknown.
///
/// What other programs hold does not count, so that a refusal does not depend on the moment.
pub fn memory_bytes() -> Option<u64> {
    let mut system = System::new();
    system.refresh_memory();
    let installed = Some(system.total_memory()).filter(|&bytes| bytes > 0)?;
    let allowed = system
        .cgroup_limits()
        .map_or(installed, |limits| limits.total_memory);
    Some(allowed.saturating_add(system.total_swap()))
}
