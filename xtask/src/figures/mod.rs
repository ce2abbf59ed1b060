//! `cargo xtask figures`: runs each study, writes its table and picture, and judges its claims.

mod check;
mod claim;
mod fit;
mod folder;
mod studies;
mod study;
mod sweep;
mod table;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::builder::PossibleValuesParser;

use crate::Result;
pub use studies::{exact, wedge};
use study::{Sampling, Study};
use sweep::Cache;
use table::Table;

/// The most differences from a committed table that are printed.
const SHOWN_DIFFERENCES: usize = 10;

#[derive(Debug, clap::Args)]
pub struct Options {
    /// Run this study alone; may be repeated.
    #[arg(long, value_name = "NAME", value_parser = PossibleValuesParser::new(studies::ALL.iter().map(|study| study.name)))]
    only: Vec<String>,
    /// Run only the studies that take seconds, as CI does.
    #[arg(long, conflicts_with_all = ["only", "committed", "full"])]
    quick: bool,
    /// The folder for NAME.csv and NAME.png [default: figures/ in the workspace].
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Take every case of the tables in docs/figures/, as a run that writes there always does.
    #[arg(long, conflicts_with = "full")]
    committed: bool,
    /// Take the paper's whole sampling. Repeat the command to resume an interrupted run.
    #[arg(long)]
    full: bool,
    /// Also compare the tables with the committed ones in docs/figures/.
    #[arg(long)]
    check: bool,
}

impl Options {
    fn selects(&self, study: &Study) -> bool {
        let is_named = self.only.is_empty() || self.only.iter().any(|name| name == study.name);
        is_named && (study.is_quick || !self.quick)
    }

    /// A run that replaces the committed tables must not thin them.
    fn sampling(&self, replaces_committed: bool) -> Sampling {
        if self.full {
            Sampling::Full
        } else if self.committed || replaces_committed {
            Sampling::Committed
        } else {
            Sampling::Default
        }
    }
}

/// What every study of one run shares.
struct Run {
    out: PathBuf,
    sampling: Sampling,
    cache: Option<Cache>,
    /// The folder of the tables to compare with.
    committed: Option<PathBuf>,
}

pub fn run(options: &Options) -> Result<()> {
    let package = Path::new(env!("CARGO_MANIFEST_DIR"));
    let workspace = package.parent().unwrap_or(package);
    let ignored = workspace.join("figures");
    let committed = workspace.join("docs/figures");
    let out = (options.out.clone()).unwrap_or_else(|| ignored.clone());
    folder::create(&out)?;

    let replaces_committed = folder::is_same(&out, &committed);
    let sampling = options.sampling(replaces_committed);
    if replaces_committed && !options.full {
        println!("This run replaces the committed tables, so it takes all of their cases.\n");
    }
    let cache_folder = if replaces_committed { &ignored } else { &out };
    let cache = (sampling != Sampling::Default)
        .then(|| Cache::of_this_build(cache_folder))
        .transpose()?;
    let run = Run {
        out,
        sampling,
        cache,
        committed: options.check.then_some(committed),
    };
    run.all(studies::ALL.iter().filter(|study| options.selects(study)))
}

impl Run {
    /// Runs every study, even after one has failed.
    fn all<'a>(&self, studies: impl IntoIterator<Item = &'a Study>) -> Result<()> {
        let mut failures = Vec::new();
        for study in studies {
            println!("{}: {}", study.name, study.title);
            let start = Instant::now();
            if let Err(error) = self.one(study) {
                failures.push(format!("{}: {error}", study.name));
                println!("  FAILED: {error}");
            }
            println!("  {:.1} s\n", start.elapsed().as_secs_f64());
        }
        if !failures.is_empty() {
            return Err(failures.join("\n       ").into());
        }
        let out = self.out.display();
        println!(
            "Every claim holds, but for any marked \"not met\". The tables and pictures are in {out}"
        );
        Ok(())
    }

    fn one(&self, study: &Study) -> Result<()> {
        let file = |folder: &Path, extension| folder.join(study.name).with_extension(extension);
        // Read first, because the output folder may be the committed one.
        let committed = (self.committed.as_ref())
            .map(|folder| Table::read(&file(folder, "csv"), study.columns));

        let table = sweep::measure(study, self.sampling, self.cache.as_ref())?;
        table.write(&file(&self.out, "csv"))?;
        let claims = (study.claims)(&table);
        print!("{}", claim::report(&claims));

        let mut faults = Vec::new();
        let mut figure = (study.figure)(&table)?.title(study.title);
        if let Some(broken) = claims.iter().find(|claim| claim.fails_the_run()) {
            faults.push(format!("a claim does not hold: {}", broken.subject()));
            figure = figure.alert(&faults[0]);
        }
        figure.save(file(&self.out, "png"))?;

        if let Some(committed) = committed {
            let cure = format!(
                "if that is intended, run `cargo xtask figures --only {} --out docs/figures`",
                study.name
            );
            let count = |sampling| (study.cases)(sampling).len();
            let cases = count(self.sampling).cmp(&count(Sampling::Committed));
            match committed.map(|committed| check::differences(&table, &committed, cases)) {
                Ok(found) if found.is_empty() => println!("  agrees with the committed table"),
                Ok(found) => {
                    for difference in found.iter().take(SHOWN_DIFFERENCES) {
                        println!("  differs: {difference}");
                    }
                    let count = found.len();
                    faults.push(format!(
                        "differences from the committed table: {count}; {cure}"
                    ));
                }
                Err(error) => faults.push(format!("{error}; {cure}")),
            }
        }
        if faults.is_empty() {
            Ok(())
        } else {
            Err(faults.join("; ").into())
        }
    }
}
