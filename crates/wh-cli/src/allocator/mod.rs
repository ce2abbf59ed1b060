//! The allocator, and how it behaves under a limit on the address space.

/// Its huge pages spare a short solve most of its page faults.
#[cfg(not(target_os = "linux"))]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

#[cfg(target_os = "linux")]
mod mapping;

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
