//! `cargo xtask memory`: the memory that `check` foresees, beside the peak that `solve` reaches.
//!
//! Each file in `problems/` starts with a line that describes it. An open solve takes GCR's directions as it
//! needs them, so each such problem iterates until it has all that the estimate counts.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use crate::{Result, process};

/// The estimate over the peak, once the base is taken off that.
const BOUNDS: RangeInclusive<f64> = 1.0..=1.3;

/// The problem whose peak is the base.
const BASE: &str = "base";

/// Each thread has buffers of its own and may take a shot, so their number is fixed.
const THREADS: &str = "2";

/// How often the peak is read. The kernel keeps it, so only the process's last moment can be missed.
const POLL: Duration = Duration::from_millis(2);

/// The samples of the model file `layers.npy`.
const MODEL_SHAPE: [usize; 2] = [701, 501];

#[derive(Debug, clap::Args)]
pub struct Options {
    /// The problems to run, by their names in xtask/src/memory/problems [default: all].
    names: Vec<String>,
    /// The `waveholtz` to measure [default: build it].
    #[arg(long, value_name = "FILE")]
    program: Option<PathBuf>,
}

pub fn run(options: &Options) -> Result<()> {
    let program = match &options.program {
        Some(program) => program.canonicalize()?,
        None => {
            process::build_program(&[])?;
            std::env::current_exe()?.with_file_name("waveholtz")
        }
    };
    let folder = tempfile::tempdir()?;
    let trial = Trial {
        program: &program,
        folder: folder.path(),
    };
    let all = write_problems(folder.path())?;
    let names = if options.names.is_empty() {
        &all
    } else {
        &options.names
    };

    let base = trial.peak(BASE)?;
    println!("The base is {:.0} MB.\n", base / 1e6);
    println!("| Name | Problem | Plan | Estimate, MB | Peak above the base, MB | Ratio |");
    println!("| --- | --- | --- | --- | --- | --- |");
    let mut outside = Vec::new();
    for name in names {
        let (estimate, plan) = trial.estimate(name)?;
        let peak = trial.peak(name)? - base;
        let ratio = estimate / peak;
        let text = std::fs::read_to_string(folder.path().join(format!("{name}.toml")))?;
        let title = text
            .lines()
            .next()
            .unwrap_or_default()
            .trim_start_matches("# ");
        let [estimate, peak] = [estimate / 1e6, peak / 1e6];
        println!("| `{name}` | {title} | `{plan}` | {estimate:.0} | {peak:.0} | {ratio:.2} |");
        if !BOUNDS.contains(&ratio) {
            outside.push(name.as_str());
        }
    }

    if outside.is_empty() {
        return Ok(());
    }
    let (least, most) = BOUNDS.into_inner();
    Err(format!(
        "the ratio is not {least} to {most} for: {}",
        outside.join(", ")
    )
    .into())
}

/// Puts the problems and their model in `folder`, and gives the names of all but the base.
fn write_problems(folder: &Path) -> Result<Vec<String>> {
    // Three tilted layers, over and over.
    let [columns, rows] = MODEL_SHAPE;
    let value = |node: usize| 1.0 + 0.25 * ((node % rows + node / rows / 8) / 100 % 3) as f64;
    let values: Vec<f64> = (0..columns * rows).map(value).collect();
    wh_io::npy::write_real(folder.join("layers.npy"), &MODEL_SHAPE, &values)?;

    let mut names = Vec::new();
    for entry in process::workspace()
        .join("xtask/src/memory/problems")
        .read_dir()?
    {
        let entry = entry?;
        std::fs::copy(entry.path(), folder.join(entry.file_name()))?;
        names.push(entry.file_name().to_string_lossy().replace(".toml", ""));
    }
    names.retain(|name| name != BASE);
    names.sort();
    Ok(names)
}

/// A program, and the folder that holds the problems.
struct Trial<'a> {
    program: &'a Path,
    folder: &'a Path,
}

impl Trial<'_> {
    fn command(&self, verb: &str, name: &str) -> Command {
        let mut command = Command::new(self.program);
        command
            .args([verb, &format!("{name}.toml")])
            .env("RAYON_NUM_THREADS", THREADS)
            .current_dir(self.folder);
        command
    }

    /// The bytes and the method that `check` gives.
    fn estimate(&self, name: &str) -> Result<(f64, String)> {
        let printed = process::output(self.command("check", name).arg("--json"))?;
        let findings: serde_json::Value = serde_json::from_str(&printed)?;
        let bytes = findings["memory_bytes"]
            .as_f64()
            .ok_or("`check` gave no memory")?;
        let method = findings["plans"][0]["method"].as_str().unwrap_or_default();
        Ok((bytes, method.to_owned()))
    }

    /// The peak resident bytes of `solve`, which need not converge.
    fn peak(&self, name: &str) -> Result<f64> {
        let mut child = self.command("solve", name).stderr(Stdio::null()).spawn()?;
        let mut peak = None;
        let status = loop {
            peak = high_water_mark(child.id()).or(peak);
            match child.try_wait()? {
                Some(status) => break status,
                None => std::thread::sleep(POLL),
            }
        };

        let results = self.folder.join(format!("{name}-out"));
        if !matches!(status.code(), Some(0 | 1)) || !results.join("report.json").exists() {
            return Err(format!("solving {name} gave no results ({status})").into());
        }
        std::fs::remove_dir_all(results)?;
        Ok(peak.ok_or("the peak is read from /proc, which only Linux has")?)
    }
}

fn high_water_mark(process: u32) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let line = status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:"))?;
    let kibibytes: f64 = line.split_whitespace().next()?.parse().ok()?;
    Some(1024.0 * kibibytes)
}
