//! Runs the peers and the `waveholtz` program, and checks their answers.

use std::path::PathBuf;
use std::process::Command;

use serde_json::Value;

use super::case::{Case, TOLERANCE};
use crate::Result;
use crate::process::{build_program, output, workspace};

/// Where the programs are, and the folder and the threads that they get.
pub struct Bench {
    pub folder: PathBuf,
    pub threads: usize,
    python: PathBuf,
    scripts: PathBuf,
    program: PathBuf,
}

/// One solve's cost.
#[derive(Clone, Copy)]
pub struct Cost {
    pub seconds: f64,
    pub bytes: f64,
    pub time_steps: f64,
}

fn number(value: &Value) -> Result<f64> {
    value
        .as_f64()
        .ok_or_else(|| format!("expected a number, found {value}").into())
}

fn require_solved(who: &str, answer: &Value) -> Result<()> {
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
                output(
                    Command::new(environment.join("bin/pip"))
                        .args(["install", "--quiet", "numpy", "scipy", "mkl", "devito"]),
                )?;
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

    fn script(&self, name: &str, arguments: &[String]) -> Result<Value> {
        let mut command = Command::new(&self.python);
        command.arg(self.scripts.join(name)).args(arguments);
        command.envs(
            ["OMP_NUM_THREADS", "MKL_NUM_THREADS"].map(|name| (name, self.threads.to_string())),
        );
        Ok(serde_json::from_str(
            output(&mut command)?.lines().last().unwrap_or_default(),
        )?)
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
        let problem = self.folder.join(name).with_extension("toml");
        let out = self.folder.join(name);
        if out.exists() {
            std::fs::remove_dir_all(&out)?;
        }
        std::fs::write(&problem, case.problem_file())?;

        let [program, problem, folder] =
            [&self.program, &problem, &out].map(|path| path.display().to_string());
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
        Ok(Cost {
            seconds: number(&cost["seconds"])?,
            bytes: number(&cost["bytes"])?,
            time_steps: number(&report["solves"][0]["time_steps"])?,
        })
    }

    /// The median of `runs` runs on all threads. The field is then checked against the peer's matrix.
    pub fn checked(&self, case: &Case, runs: usize) -> Result<Cost> {
        let mut costs = (0..runs)
            .map(|_| self.waveholtz(case, self.threads, "out"))
            .collect::<Result<Vec<_>>>()?;
        let check = format!("--check={}", self.folder.join("out/field.npy").display());
        require_solved(
            "waveholtz",
            &self.script(
                "helmholtz.py",
                &[case.peer_arguments(), vec![check]].concat(),
            )?,
        )?;
        costs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        Ok(costs[runs / 2])
    }
}
