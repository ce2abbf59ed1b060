//! The limits of Linux's control groups, which containers, Slurm and systemd set.
//!
//! A process is bound by its own group and by each one above it. `/proc/self/cgroup` names the group, and
//! `/proc/self/mountinfo` says where its folder is.

use std::fs::read_to_string;
use std::path::{Component, Path, PathBuf};

use super::number_after;

#[derive(Clone, Copy)]
enum Version {
    One,
    Two,
}

/// The bytes that the groups allow of the machine's `memory` and `swap` together. `root` stands for `/`.
pub fn allowed(root: &Path, memory: u64, swap: u64) -> u64 {
    let [one, two] = [Version::One, Version::Two].map(|version| folders(root, version));
    let least = |folders: &[PathBuf], name: &str| {
        // No limit is no file, the word `max`, or a huge number.
        let limits = folders
            .iter()
            .filter_map(|folder| number_after(folder.join(name), ""));
        limits.min().unwrap_or(u64::MAX)
    };

    let memory = memory
        .min(least(&one, "memory.limit_in_bytes"))
        .min(least(&two, "memory.max"));
    let swap = swap.min(least(&two, "memory.swap.max"));
    memory
        .saturating_add(swap)
        .min(least(&one, "memory.memsw.limit_in_bytes"))
}

/// The folders of the process's group and of its ancestors, as far up as they are mounted.
fn folders(root: &Path, version: Version) -> Vec<PathBuf> {
    let read = |name| read_to_string(root.join("proc/self").join(name)).unwrap_or_default();
    let groups = read("cgroup");
    let group = groups.lines().find_map(|line| own_group(line, version));
    let group = Path::new(group.unwrap_or("/"));

    let mut folders = Vec::new();
    for mount in read("mountinfo")
        .lines()
        .filter_map(|line| Mount::of(line, version))
    {
        // A container may be shown only a part of the tree, and its groups' names in the whole of it.
        let Ok(below) = group.strip_prefix(&mount.group) else {
            continue;
        };
        if below.components().any(|part| part == Component::ParentDir) {
            continue;
        }
        let top = root.join(mount.folder.trim_start_matches('/'));
        folders.extend(below.ancestors().map(|path| top.join(path)));
    }

    // A sandbox may hide those two files, and still show its own limits in the usual place.
    if folders.is_empty() {
        folders.push(root.join(match version {
            Version::One => "sys/fs/cgroup/memory",
            Version::Two => "sys/fs/cgroup",
        }));
    }
    folders
}

/// The group in a line `NUMBER:CONTROLLERS:GROUP`, if that tree can limit memory.
fn own_group(line: &str, version: Version) -> Option<&str> {
    let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
    let limits_memory = match version {
        Version::One => has_memory(controllers),
        Version::Two => controllers.is_empty(),
    };
    limits_memory.then_some(group)
}

fn has_memory(list: &str) -> bool {
    list.split(',').any(|name| name == "memory")
}

/// A group, and the folder that shows it.
struct Mount {
    group: String,
    folder: String,
}

impl Mount {
    /// From a line `ID PARENT DEVICE GROUP FOLDER … - TYPE SOURCE OPTIONS`, if that tree can limit memory.
    fn of(line: &str, version: Version) -> Option<Self> {
        let (place, file_system) = line.split_once(" - ")?;
        let file_system: Vec<&str> = file_system.split(' ').collect();
        let limits_memory = match (version, &file_system[..]) {
            (Version::One, ["cgroup", _, options]) => has_memory(options),
            (Version::Two, ["cgroup2", ..]) => true,
            _ => false,
        };

        let mut paths = place.split(' ').skip(3).map(unescaped);
        limits_memory.then_some(Self {
            group: paths.next()?,
            folder: paths.next()?,
        })
    }
}

/// The kernel writes these four characters in octal.
fn unescaped(path: &str) -> String {
    path.replace(r"\040", " ")
        .replace(r"\011", "\t")
        .replace(r"\012", "\n")
        .replace(r"\134", r"\")
}

#[cfg(test)]
mod tests {
    use super::*;

    const MEMORY: u64 = 9000;
    const SWAP: u64 = 500;
    const ONE: &str = "36 32 0:33 / /cg/memory rw shared:9 - cgroup cgroup rw,memory
33 32 0:30 / /cg/cpu rw - cgroup cgroup rw,cpu,cpuacct\n";
    const TWO: &str = "30 23 0:26 / /cg rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate\n";

    fn allowed_by(groups: &str, mounts: &str, limits: &[(&str, &str)]) -> u64 {
        let root = tempfile::tempdir().unwrap();
        let process = [
            ("proc/self/cgroup", groups),
            ("proc/self/mountinfo", mounts),
        ];
        for (name, text) in process.iter().chain(limits) {
            let path = root.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, format!("{text}\n")).unwrap();
        }
        allowed(root.path(), MEMORY, SWAP)
    }

    #[test]
    fn version_2_takes_the_least_memory_and_the_least_swap_of_all_ancestors() {
        let group = "0::/slurm/job_7/step_0/task_0";
        let limits = [
            ("cg/slurm/memory.max", "4000"),
            ("cg/slurm/job_7/memory.max", "2000"),
            ("cg/slurm/job_7/step_0/memory.max", "3000"),
            ("cg/slurm/job_7/step_0/task_0/memory.max", "max"),
            ("cg/slurm/job_8/memory.max", "1"),
            ("cg/slurm/job_7/memory.swap.max", "max"),
            ("cg/slurm/memory.swap.max", "100"),
            ("cg/slurm/job_7/step_0/task_0/memory.swap.max", "0"),
        ];
        assert_eq!(allowed_by(group, TWO, &limits[..6]), 2000 + SWAP);
        assert_eq!(allowed_by(group, TWO, &limits[..7]), 2100);
        assert_eq!(allowed_by(group, TWO, &limits), 2000);
    }

    #[test]
    fn version_1_limits_memory_and_swap_together() {
        let groups = "5:cpu,cpuacct:/other\n4:memory:/slurm/job_7/task_0\n0::/";
        let none = "9223372036854771712";
        let limits = [
            ("cg/memory/memory.limit_in_bytes", none),
            ("cg/memory/slurm/job_7/task_0/memory.limit_in_bytes", none),
            ("cg/memory/other/memory.limit_in_bytes", "1"),
            ("cg/memory/slurm/job_7/memory.limit_in_bytes", "2000"),
            ("cg/memory/slurm/memory.memsw.limit_in_bytes", "2200"),
        ];
        let mounts = ONE.to_owned() + &TWO.replace("/cg", "/cg/unified");
        assert_eq!(allowed_by(groups, &mounts, &limits[..3]), MEMORY + SWAP);
        assert_eq!(allowed_by(groups, &mounts, &limits[..4]), 2000 + SWAP);
        assert_eq!(allowed_by(groups, &mounts, &limits), 2200);
    }

    #[test]
    fn a_container_sees_a_part_of_the_tree() {
        let mounts = r"1 2 0:3 /pod\134x2d1 /my\040groups ro - cgroup cgroup rw,memory
1 2 0:3 /elsewhere /other ro - cgroup cgroup rw,memory";
        let limits = [
            ("my groups/memory.limit_in_bytes", "3000"),
            ("my groups/a:b/memory.limit_in_bytes", "1000"),
            ("other/memory.limit_in_bytes", "1"),
            ("memory.limit_in_bytes", "1"),
        ];
        let inside = |group| allowed_by(group, mounts, &limits);
        assert_eq!(inside(r"4:memory:/pod\x2d1"), 3000 + SWAP);
        assert_eq!(inside(r"4:memory:/pod\x2d1/a:b"), 1000 + SWAP);
    }

    #[test]
    fn without_a_list_of_mounts_the_usual_place_counts() {
        assert_eq!(allowed_by("", "junk - cgroup2", &[]), MEMORY + SWAP);
        let limits = [("sys/fs/cgroup/memory.max", "700")];
        assert_eq!(allowed_by("", "", &limits), 700 + SWAP);
    }
}
