//! `cargo xtask docs`: runs each page of the manual in an empty folder, as its reader would.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::Result;
use crate::process::{build_program, output, workspace};

/// The names under which the tutorial downloads its speeds and its densities.
const MARMOUSI: [&str; 2] = ["vp_marmousi-ii.segy.gz", "density_marmousi-ii.segy.gz"];

/// Open MPI, on shared memory and loopback only.
const MPI_SETTINGS: [(&str, &str); 6] = [
    ("OMPI_MCA_btl", "self,vader"),
    ("OMPI_MCA_pml", "ob1"),
    ("OMPI_MCA_oob_tcp_if_include", "lo"),
    ("OMPI_MCA_rmaps_base_oversubscribe", "1"),
    ("OMPI_ALLOW_RUN_AS_ROOT", "1"),
    ("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1"),
];

#[derive(Debug, clap::Args)]
pub struct Options {
    /// The Marmousi2 speeds and densities as gzipped SEG-Y; without them the tutorial is left out
    #[arg(long, num_args = 2, value_names = ["SPEEDS", "DENSITIES"])]
    marmousi: Vec<PathBuf>,
    /// A Python that has the package waveholtz, with all its extras, and nibabel
    #[arg(long, value_name = "PROGRAM", default_value = "python3")]
    python: PathBuf,
    /// Build the program with MPI, and run the commands that need it
    #[arg(long)]
    mpi: bool,
}

pub fn run(options: &Options) -> Result<()> {
    let workspace = workspace();
    build_program(options.mpi.then_some("mpi").as_slice())?;

    let mut pages = vec![workspace.join("crates/wh-cli/README.md")];
    for entry in fs::read_dir(workspace.join("docs"))? {
        let path = entry?.path();
        if path.extension().is_some_and(|ending| ending == "md") {
            pages.push(path);
        }
    }
    pages.sort();

    for page in pages {
        let name = page.strip_prefix(&workspace)?.display();
        let text = fs::read_to_string(&page)?;
        if text.contains(MARMOUSI[0]) && options.marmousi.is_empty() {
            println!("{name}: left out, for want of --marmousi");
        } else {
            let count = run_page(&text, options).map_err(|error| format!("{name}: {error}"))?;
            println!("{name}: {count} block(s) ran");
        }
    }
    Ok(())
}

/// Each fenced block, as the words after its opening fence and its text.
fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("\n```")
        .skip(1)
        .step_by(2)
        .map(|block| block.split_once('\n').unwrap_or((block, "")))
}

/// Runs the blocks of one page, with the built `waveholtz` first on the path, and counts them.
fn run_page(page: &str, options: &Options) -> Result<usize> {
    let folder = tempfile::tempdir()?;
    let programs = std::env::current_exe()?.with_file_name("");
    let path = std::env::var_os("PATH").unwrap_or_default();
    let path = std::env::join_paths([programs].into_iter().chain(std::env::split_paths(&path)))?;
    let script = |program: &Path, flags: &str, text: &str| {
        output(
            Command::new(program)
                .args([flags, text])
                .current_dir(&folder)
                .env("PATH", &path)
                .envs(MPI_SETTINGS),
        )
        .map(drop)
    };

    for (model, name) in options.marmousi.iter().zip(MARMOUSI) {
        if page.contains(name) {
            fs::copy(model, folder.path().join(name))?;
        }
    }

    let mut count = 0;
    let mut problems = Vec::new();
    for (kind, text) in blocks(page) {
        match (kind, kind.split('"').nth(1)) {
            (_, Some(title)) => {
                fs::write(folder.path().join(title), text)?;
                problems.extend(kind.starts_with("toml").then_some(title));
            }
            ("text" | "sh no-run", _) => continue,
            ("sh mpi", _) if !options.mpi => continue,
            ("sh" | "sh mpi", _) => script("bash".as_ref(), "-ec", text)?,
            ("python", _) => script(&options.python, "-c", text)?,
            _ => {
                return Err(format!(
                    "a block of the kind `{kind}` would go untested; see docs/contributing.md"
                )
                .into());
            }
        }
        count += 1;
    }

    problems.iter().try_for_each(|title| {
        script(
            "bash".as_ref(),
            "-ec",
            &format!("waveholtz check '{title}'"),
        )
    })?;
    Ok(count)
}
