//! `waveholtz check`.

use serde::Serialize;

use super::ProblemChoice;
use crate::failure::Failure;
use crate::problem::{self, ProblemFile};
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
    shape: &'a [usize],
    spacing: &'a [f64],
    origin: &'a [f64],
    frequencies: Vec<f64>,
    unknowns: usize,
    points_per_wavelength: f64,
    memory_bytes: u64,
    warnings: Vec<String>,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let document = arguments.choice.open()?;
    let file = ProblemFile::read(&document)?;
    let findings = examine(&file)?;
    findings.warnings.iter().for_each(terminal::warn);
    if arguments.json {
        terminal::print(&(serde_json::to_string_pretty(&findings).map_err(Failure::run)? + "\n"))
    } else {
        terminal::print(&describe(&file, &findings))
    }
}

fn examine<'a>(file: &'a ProblemFile) -> Result<Findings<'a>, Failure> {
    let mut findings = Findings {
        format: 1,
        shape: file.grid().shape(),
        spacing: file.grid().spacing(),
        origin: file.grid().origin(),
        frequencies: file
            .frequencies()
            .iter()
            .map(|frequency| frequency.hertz)
            .collect(),
        unknowns: 0,
        points_per_wavelength: f64::INFINITY,
        memory_bytes: 0,
        warnings: Vec::new(),
    };
    for &frequency in file.frequencies() {
        let summary = file.check(frequency)?;
        findings.unknowns = findings.unknowns.max(summary.unknowns());
        findings.points_per_wavelength = findings
            .points_per_wavelength
            .min(summary.points_per_wavelength());
        findings.memory_bytes = findings.memory_bytes.max(summary.memory_bytes());
        findings.warnings.extend(
            summary
                .warnings()
                .iter()
                .map(|warning| file.at_frequency(frequency, warning)),
        );
    }
    Ok(findings)
}

fn describe(file: &ProblemFile, findings: &Findings) -> String {
    let frequencies: Vec<String> = file.frequencies().iter().map(ToString::to_string).collect();
    let rows = [
        ("problem", file.name().to_owned()),
        ("grid", format!("{} nodes", wording::shape(findings.shape))),
        ("domain", problem::extent(file.grid())),
        ("frequency", frequencies.join(", ")),
        ("receivers", wording::grouped(file.receivers().len() as u64)),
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
    rows.map(|(name, value)| format!("{name:21}{value}\n"))
        .concat()
}
