//! Runs the peers and the `waveholtz` program, and checks their answers.

use std::path::{Path, PathBuf};
use std::process::Command;

use num_complex::Complex64;
use serde_json::Value;

use super::case::{Case, TOLERANCE};
use crate::Result;
use crate::process::{build_program, output, workspace};

/// The release of WaveSim that `born_series.py` calls.
pub const WAVESIM: &str = "wavesim==0.2.0a1";

/// Where the programs are, and the folder and the threads that they get.
pub struct Bench {
    pub folder: PathBuf,
    pub threads: usize,
    python: PathBuf,
    scripts: PathBuf,
    pub program: PathBuf,
}

/// One solve's cost.
#[derive(Clone, Copy)]
pub struct Cost {
    pub seconds: f64,
    pub bytes: f64,
    pub time_steps: f64,
}

/// One run of `waveholtz solve`.
pub struct Run {
    /// Of the whole process.
    pub cost: Cost,
    pub report: Value,
    /// The field at the receivers, if there are any.
    pub values: Vec<Complex64>,
}

/// The item with the middle time, of one or more.
pub fn median<T>(mut items: Vec<T>, seconds: impl Fn(&T) -> f64) -> T {
    items.sort_by(|a, b| seconds(a).total_cmp(&seconds(b)));
    items.swap_remove(items.len() / 2)
}

pub fn number(value: &Value) -> Result<f64> {
    value
        .as_f64()
        .ok_or_else(|| format!("expected a number, found {value}").into())
}

pub fn require_solved(who: &str, answer: &Value) -> Result<()> {
    let residual = number(&answer["residual"])?;
    if residual <= TOLERANCE {
        Ok(())
    } else {
        Err(format!("the true residual of {who}'s field is {residual:e}").into())
    }
}

impl Bench {
    /// Builds the program, and installs the peers unless `python` has them.
    pub fn new(python: Option<PathBuf>, threads: usize) -> Result<Self> {
        // This program is in the profile's folder, wherever the target folder is.
        let profile = std::env::current_exe()?
            .parent()
            .ok_or("no folder")?
            .to_owned();
        let folder = profile.join("../bench");
        std::fs::create_dir_all(&folder)?;
        build_program(&[])?;

        let python = match python {
            Some(python) => python,
            None => {
                let environment = folder.join("python");
                output(
                    Command::new("python3")
                        .args(["-m", "venv"])
                        .arg(&environment),
                )?;
                let install = |packages: &[&str]| {
                    let mut pip = Command::new(environment.join("bin/pip"));
                    output(pip.args(["install", "--quiet"]).args(packages))
                };
                install(&["numpy", "scipy", "mkl", "devito", "segyio"])?;
                // It needs CuPy, which some platforms lack. Its row then says that it is missing.
                if let Err(error) = install(&[WAVESIM]) {
                    eprintln!("warning: {error}");
                }
                environment.join("bin/python")
            }
        };
        Ok(Self {
            folder,
            threads,
            python,
            scripts: workspace().join("xtask/peers"),
            program: profile.join("../release/waveholtz"),
        })
    }

    /// The JSON on the last line that a script prints.
    pub fn script(&self, name: &str, arguments: &[String]) -> Result<Value> {
        let mut command = Command::new(&self.python);
        command.arg(self.scripts.join(name)).args(arguments);
        command.envs(
            ["OMP_NUM_THREADS", "MKL_NUM_THREADS"].map(|name| (name, self.threads.to_string())),
        );
        Ok(serde_json::from_str(
            output(&mut command)?.lines().last().unwrap_or_default(),
        )?)
    }

    pub fn can_import(&self, module: &str) -> bool {
        output(Command::new(&self.python).args(["-c", &format!("import {module}")])).is_ok()
    }

    pub fn pardiso(&self, case: &Case) -> Result<Cost> {
        let answer = self.script("helmholtz.py", &case.peer_arguments())?;
        require_solved("PARDISO", &answer)?;
        Ok(Cost {
            seconds: number(&answer["seconds"])?,
            bytes: number(&answer["bytes"])?,
            time_steps: 0.0,
        })
    }

    /// Devito's updates a second.
    pub fn devito(&self, order: usize, shape: &[usize]) -> Result<f64> {
        let arguments: Vec<String> = [order].iter().chain(shape).map(usize::to_string).collect();
        number(&self.script("stencil.py", &arguments)?["rate"])
    }

    /// The whole process, with its output in a folder called `name`.
    pub fn waveholtz(&self, case: &Case, threads: usize, name: &str) -> Result<Cost> {
        Ok(self
            .solve(&self.program, &case.problem_file(), threads, name)?
            .cost)
    }

    /// This program on the text of a problem file, on all threads.
    pub fn run(&self, text: &str) -> Result<Run> {
        self.solve(&self.program, text, self.threads, "out")
    }

    /// Any release of the program on the text of a problem file. It fails unless the solve converges.
    pub fn solve(&self, program: &Path, text: &str, threads: usize, name: &str) -> Result<Run> {
        let problem = self.folder.join(name).with_extension("toml");
        let out = self.folder.join(name);
        if out.exists() {
            std::fs::remove_dir_all(&out)?;
        }
        std::fs::write(&problem, text)?;

        let [program, problem, folder] =
            [program, &problem, &out].map(|path| path.display().to_string());
        let command = [
            program,
            "solve".into(),
            problem,
            format!("--out={folder}"),
            format!("--threads={threads}"),
            "--quiet".into(),
        ];

        let cost = self.script("measure.py", &command)?;
        let report: Value = serde_json::from_slice(&std::fs::read(out.join("report.json"))?)?;
        let cost = Cost {
            seconds: number(&cost["seconds"])?,
            bytes: number(&cost["bytes"])?,
            time_steps: number(&report["solves"][0]["time_steps"])?,
        };

        let receivers = out.join("receivers.npy");
        let parts = if receivers.exists() {
            wh_io::npy::open_complex(receivers)?.read()?.into_values()
        } else {
            Vec::new()
        };
        let values = parts
            .chunks(2)
            .map(|part| Complex64::new(part[0], part[1]))
            .collect();
        Ok(Run {
            cost,
            report,
            values,
        })
    }

    /// The median of `runs` runs on all threads. The field is then checked against the peer's matrix.
    pub fn checked(&self, case: &Case, runs: usize) -> Result<Cost> {
        let costs = (0..runs)
            .map(|_| self.waveholtz(case, self.threads, "out"))
            .collect::<Result<Vec<_>>>()?;
        self.check(case)?;
        Ok(median(costs, |cost| cost.seconds))
    }

    /// The last field's residual in the peer's matrix, which must meet the tolerance.
    pub fn check(&self, case: &Case) -> Result<f64> {
        let check = format!("--check={}", self.folder.join("out/field.npy").display());
        let arguments = [case.peer_arguments(), vec![check]].concat();
        let answer = self.script("helmholtz.py", &arguments)?;
        require_solved("waveholtz", &answer)?;
        number(&answer["residual"])
    }
}
