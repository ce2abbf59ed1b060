//! What a check of a problem finds.

use std::fmt;

use serde::Serialize;
use wh_io::table::Column;
use wh_solve::Ranks;

use crate::error::Error;
use crate::layout::Layout;
use crate::observer::Observer;
use crate::problem::{LayoutKeys, Positions, ProblemFile};
use crate::{json, wording};

/// The decimals of a coordinate's mantissa that are shown: a millimetre in a map's northing, and more.
const SHOWN_DECIMALS: usize = 12;

/// The size of a valid problem, and the doubts about it. Over a sweep, each figure is that of the
/// worst frequency. It displays as the table of `waveholtz check`.
pub struct Findings {
    file: ProblemFile,
    figures: Figures,
}

#[derive(Debug, Serialize)]
struct Figures {
    unknowns: usize,
    points_per_wavelength: f64,
    memory_bytes: u64,
    plans: Vec<Planned>,
    warnings: Vec<String>,
}

/// The plan at one frequency.
#[derive(Debug, Serialize)]
struct Planned {
    frequency: f64,
    method: String,
    reason: String,
    #[serde(skip)]
    text: String,
}

/// The start of a table of positions, as it was understood.
#[derive(Serialize)]
struct TableStart<'a> {
    #[serde(serialize_with = "as_stated")]
    columns: &'a [Column],
    first_rows: Vec<TableRow<'a>>,
}

#[derive(Serialize)]
struct TableRow<'a> {
    line: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<&'a String>,
    position: &'a [f64],
}

/// Columns as the key `columns` has them.
fn as_stated<S: serde::Serializer>(columns: &[Column], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(columns.iter().map(|column| match column {
        Column::Heading(heading) => serde_json::json!(heading),
        Column::Number(number) => serde_json::json!(number),
        other => serde_json::json!(other.to_string()),
    }))
}

impl<'a> TableStart<'a> {
    fn of(positions: &'a Positions) -> Option<Self> {
        let reading = positions.reading.as_ref()?;
        let row = |(index, &line): (usize, &usize)| TableRow {
            line,
            name: positions.names.get(index),
            position: &positions.points[index],
        };
        Some(Self {
            columns: &reading.columns,
            first_rows: reading.lines.iter().enumerate().map(row).collect(),
        })
    }

    /// Its rows in the table of a check.
    fn rows(&self) -> Vec<(&'static str, String)> {
        let columns: Vec<String> = self.columns.iter().map(ToString::to_string).collect();
        let mut rows = vec![("  from the columns", columns.join(", "))];
        for row in &self.first_rows {
            // Scaling leaves round-off in the last digits.
            let rounded = |x: &f64| {
                format!("{x:.SHOWN_DECIMALS$e}")
                    .parse()
                    .unwrap_or(*x)
                    .to_string()
            };
            let position: Vec<String> = row.position.iter().map(rounded).collect();
            let name = row.name.map(|name| format!(", named {name:?}"));
            let text = format!(
                "line {}: ({}){}",
                row.line,
                position.join(", "),
                name.unwrap_or_default()
            );
            rows.push(("", text));
        }
        rows
    }
}

#[derive(Serialize)]
struct Json<'a> {
    #[serde(flatten)]
    layout: LayoutKeys<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    components: Option<usize>,
    frequencies: Vec<f64>,
    shots: usize,
    receivers: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    shot_table: Option<TableStart<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    receiver_table: Option<TableStart<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    accuracy: Option<f64>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    models: Vec<String>,
    #[serde(flatten)]
    figures: &'a Figures,
}

impl Findings {
    /// What is known before any frequency is examined.
    pub(crate) fn new(file: ProblemFile) -> Self {
        let figures = Figures {
            unknowns: 0,
            points_per_wavelength: f64::INFINITY,
            memory_bytes: 0,
            plans: Vec::new(),
            warnings: file.document().warnings(),
        };
        Self { file, figures }
    }

    /// Checks every frequency, as the ranks of `team` would share its solves.
    pub(crate) fn examine(&mut self, team: &Ranks, observer: &dyn Observer) -> Result<(), Error> {
        let file = &self.file;
        let figures = &mut self.figures;
        let shots = file.all_shots();
        let mut sweep = file.sweep(team, &shots);
        for (index, &frequency) in file.frequencies().iter().enumerate() {
            // A plan may order H, which is dear, so only the first and the last frequency get one.
            let is_planned = index == 0 || index + 1 == file.frequencies().len();
            let (summary, plan) = sweep
                .examine(index, &file.sources_to_check(index), is_planned)
                .map_err(|error| file.blame(frequency, &error))?;
            figures.unknowns = figures.unknowns.max(summary.unknowns());
            figures.points_per_wavelength = figures
                .points_per_wavelength
                .min(summary.points_per_wavelength());
            // A plan knows the sources and the route, so its estimate is the closer.
            let bytes = plan
                .as_ref()
                .map_or(summary.memory_bytes(), |(_, bytes)| *bytes);
            figures.memory_bytes = figures.memory_bytes.max(bytes);

            for warning in file.doubts(frequency, &summary) {
                observer.warning(&warning);
                figures.warnings.push(warning);
            }
            if let Some((plan, _)) = plan {
                figures.plans.push(Planned {
                    frequency: frequency.hertz,
                    method: plan.algorithm().to_string(),
                    reason: plan.reason().to_owned(),
                    text: file.at_frequency(frequency, plan),
                });
            }
        }
        Ok(())
    }

    /// Where the values of a field will lie.
    pub fn layout(&self) -> Layout<'_> {
        Layout(&self.file)
    }

    /// The unknowns of a solve.
    pub fn unknowns(&self) -> usize {
        self.figures.unknowns
    }

    /// The points that the shortest wave spans.
    pub fn points_per_wavelength(&self) -> f64 {
        self.figures.points_per_wavelength
    }

    /// An estimate of the peak memory on one rank, with any factor and any shots that run side by side.
    pub fn memory_bytes(&self) -> u64 {
        self.figures.memory_bytes
    }

    /// The reasons to doubt the input or its resolution.
    pub fn warnings(&self) -> &[String] {
        &self.figures.warnings
    }

    /// The text that `waveholtz check --json` prints.
    pub fn report_json(&self) -> String {
        let file = &self.file;
        json::versioned(&Json {
            layout: file.layout_keys(),
            components: file.is_elastic().then(|| file.components()),
            frequencies: file
                .frequencies()
                .iter()
                .map(|frequency| frequency.hertz)
                .collect(),
            shots: file.shot_count(),
            receivers: file.receivers().points.len(),
            shot_table: TableStart::of(file.shots()),
            receiver_table: TableStart::of(file.receivers()),
            accuracy: file.accuracy(),
            models: file.document().model_notes(),
            figures: &self.figures,
        })
    }
}

impl fmt::Display for Findings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let file = &self.file;
        let frequencies: Vec<String> = file.frequencies().iter().map(ToString::to_string).collect();
        let count = |count: usize| wording::grouped(count as u64);

        let mut rows = vec![
            ("problem", file.name().to_owned()),
            file.domain().description(),
            ("domain", file.domain().extent()),
            ("frequency", frequencies.join(", ")),
            ("shots", count(file.shot_count())),
        ];
        let start = |positions| TableStart::of(positions).map_or(Vec::new(), |start| start.rows());
        rows.extend(start(file.shots()));
        rows.push(("receivers", count(file.receivers().points.len())));
        rows.extend(start(file.receivers()));
        rows.extend([
            ("unknowns", count(self.unknowns())),
            (
                "points a wavelength",
                wording::rounded(self.points_per_wavelength(), 3),
            ),
            (
                "memory",
                format!("about {}", wording::bytes(self.memory_bytes())),
            ),
        ]);
        let models = file.document().model_notes();
        rows.extend(models.into_iter().map(|note| ("model", note)));
        rows.extend(
            self.figures
                .plans
                .iter()
                .map(|plan| ("plan", plan.text.clone())),
        );
        if let Some(accuracy) = file.accuracy() {
            let (kind, _) = file.domain().description();
            let accuracy = wording::percentage(accuracy);
            rows.push((
                "accuracy",
                format!(
                    "{accuracy}: it starts from this {kind}, and goes on to at least one finer"
                ),
            ));
        }
        rows.push(("warnings", self.warnings().len().to_string()));
        f.write_str(&wording::rows(&rows))
    }
}

impl fmt::Debug for Findings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Findings").field(&self.figures).finish()
    }
}
