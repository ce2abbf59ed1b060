//! `waveholtz check`.

use serde::Serialize;

use super::{ProblemChoice, read_everywhere};
use crate::cluster::{Cluster, Teams};
use crate::failure::Failure;
use crate::problem::{Layout, ProblemFile};
use crate::{terminal, wording};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    choice: ProblemChoice,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

/// What `--json` prints. Over a sweep, each figure is that of the worst frequency.
#[derive(Serialize)]
struct Findings<'a> {
    format: u32,
    #[serde(flatten)]
    layout: Layout<'a>,
    frequencies: Vec<f64>,
    shots: usize,
    receivers: usize,
    unknowns: usize,
    points_per_wavelength: f64,
    memory_bytes: u64,
    warnings: Vec<String>,
}

pub fn run(arguments: &Arguments, cluster: &Cluster) -> Result<(), Failure> {
    let document = cluster.agree(arguments.choice.open())?;
    let file = read_everywhere(cluster, &document)?;
    let teams = Teams::form(cluster, &file, 1, None)?;
    if cluster.world().rank() >= teams.size() {
        return Ok(());
    }
    let findings = examine(&file, &teams)?;
    cluster.on_first_rank(|| {
        if arguments.json {
            terminal::print_json(&findings)
        } else {
            print_findings(&file, &findings)
        }
    })
}

fn examine<'a>(file: &'a ProblemFile, teams: &Teams) -> Result<Findings<'a>, Failure> {
    let mut findings = Findings {
        format: 1,
        layout: file.domain().layout(),
        frequencies: file
            .frequencies()
            .iter()
            .map(|frequency| frequency.hertz)
            .collect(),
        shots: file.shot_count(),
        receivers: file.receivers().points.len(),
        unknowns: 0,
        points_per_wavelength: f64::INFINITY,
        memory_bytes: 0,
        warnings: Vec::new(),
    };
    for (index, &frequency) in file.frequencies().iter().enumerate() {
        let summary = file.check(index, teams.own())?;
        findings.unknowns = findings.unknowns.max(summary.unknowns());
        findings.points_per_wavelength = findings
            .points_per_wavelength
            .min(summary.points_per_wavelength());
        findings.memory_bytes = findings.memory_bytes.max(summary.memory_bytes());
        for warning in summary.warnings() {
            file.document().warn(file.at_frequency(frequency, warning));
        }
    }
    findings.warnings = file.document().warnings();
    Ok(findings)
}

fn print_findings(file: &ProblemFile, findings: &Findings) -> Result<(), Failure> {
    let frequencies: Vec<String> = file.frequencies().iter().map(ToString::to_string).collect();
    let rows = [
        ("problem", file.name().to_owned()),
        file.domain().description(),
        ("domain", file.domain().extent()),
        ("frequency", frequencies.join(", ")),
        ("shots", wording::grouped(findings.shots as u64)),
        ("receivers", wording::grouped(findings.receivers as u64)),
        ("unknowns", wording::grouped(findings.unknowns as u64)),
        (
            "points a wavelength",
            wording::rounded(findings.points_per_wavelength, 3),
        ),
        (
            "memory",
            format!("about {}", wording::bytes(findings.memory_bytes)),
        ),
        ("warnings", findings.warnings.len().to_string()),
    ];
    terminal::print_rows(rows)
}
