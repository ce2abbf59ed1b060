//! Real ranks under Open MPI, on shared memory and loopback only.

use std::fs;
use std::process::Command;

use crate::elastic::{BLOCK, SEABED, image_array};
use crate::gradients::{line_with_data, real_npy};
use crate::support::{BASE, Folder, Run, altered, relative_difference, segy};
use crate::surveys::survey;

/// A job that hangs is ended, and so fails its test.
const LAUNCH: &str = "--oversubscribe --mca btl self,vader --mca oob_tcp_if_include lo --mca pml ob1 --mca mpi_yield_when_idle 1 --timeout 300";

fn launcher(folder: &Folder, ranks: usize) -> Command {
    let mut command = Command::new("mpirun");
    command
        .args(LAUNCH.split(' '))
        .args(["-n", &ranks.to_string()])
        .current_dir(folder.path(""));
    command.envs([
        ("OMPI_ALLOW_RUN_AS_ROOT", "1"),
        ("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1"),
    ]);
    command
}

/// Each rank runs `prelude` in a shell first, in which `$R` is its number.
fn job(folder: &Folder, ranks: usize, prelude: &str, arguments: &str) -> Command {
    let mut command = launcher(folder, ranks);
    let script = format!("R=$OMPI_COMM_WORLD_RANK; {prelude}\nexec \"$0\" {arguments}");
    command.args(["sh", "-c", &script, env!("CARGO_BIN_EXE_waveholtz")]);
    command
}

fn mpirun(folder: &Folder, ranks: usize, arguments: &str) -> Run {
    job(folder, ranks, "", arguments).output().unwrap().into()
}

fn difference(folder: &Folder, found: &str, expected: &str) -> f64 {
    let [found, expected] = [found, expected].map(|name| folder.complex_npy(name));
    assert_eq!(found.0, expected.0);
    relative_difference(&found.1, &expected.1)
}

#[track_caller]
fn has_one_error(run: Run, status: i32, phrases: &[&str]) {
    let run = run.ends(status, phrases);
    assert!(
        run.stderr.matches("error:").count() == 1 && !run.stderr.contains("results are in"),
        "{}",
        run.stderr
    );
}

#[test]
fn one_to_four_ranks_write_the_same_folder() {
    let folder = Folder::new();
    folder.write(
        "vp.segy",
        segy([43, 17, 19], true, |[i, j, k]| {
            (1500 + 9 * i + 5 * j + 30 * k) as f32
        }),
    );
    folder.write(
        "rho.f32",
        (0..101 * 37)
            .flat_map(|node| (1.0 + node as f32 / 2e3).to_le_bytes())
            .collect::<Vec<_>>(),
    );
    // Every plane has receivers on it and beside it, and the last rank has no source.
    let receivers = |count: usize, rest: &str| {
        (0..2 * count - 1)
            .map(|half| format!("[{}, {rest}],", 5 * half))
            .collect::<String>()
    };
    let problems = [
        format!("grid.spacing = 10\nmedium.speed.file = 'vp.segy'\nboundary = {{ default = {{ pml = 6 }}, z_min = 'dirichlet' }}
            source = [{{ position = [210, 80, 33] }}, {{ position = [204, 50, 60] }}]\nreceivers.positions = [{}]", receivers(43, "77, 20")),
        format!("grid = {{ shape = [101, 37], spacing = 10, order = 4 }}\nmedium = {{ speed = '1500 + y', density.file = 'rho.f32' }}
            boundary.default = 'impedance'\nsource = [{{ position = [500, 100] }}, {{ position = [325, 55] }}]\nreceivers.positions = [{}]", receivers(101, "41")),
    ];
    for problem in problems {
        folder.write("p.toml", format!("equation = 'acoustic'\nfrequency = 12\nsolver.tolerance = 1e-9\noutput.formats = ['npy', 'vtk', 'png']\n{problem}"));
        folder
            .run(&["solve", "p.toml", "--out", "alone"])
            .ends(0, &[]);
        for ranks in 1..=4 {
            let run = mpirun(&folder, ranks, &format!("solve p.toml --out on{ranks}")).ends(0, &[]);
            assert_eq!(run.stderr.matches("converged").count(), 1, "{}", run.stderr);
            let at = |name: &str| format!("on{ranks}/{name}");
            assert_eq!(folder.listing(&at("")), folder.listing("alone"));
            assert_eq!(folder.json(&at("report.json"))["ranks_per_solve"], ranks);
            for name in ["field.npy", "receivers.npy"] {
                assert!(difference(&folder, &at(name), &format!("alone/{name}")) < 1e-7);
            }
            let [found, expected] = [at("field.vti"), "alone/field.vti".into()]
                .map(|name| fs::read(folder.path(&name)).unwrap());
            // The speeds come last.
            assert!(
                found.len() == expected.len()
                    && found[found.len() * 4 / 5..] == expected[found.len() * 4 / 5..]
            );
        }
    }
}

#[test]
fn ranks_and_teams_write_the_same_elastic_folder() {
    let folder = Folder::new();
    let formats = "output.formats = ['npy', 'vtk', 'png', 'hdf5']\nsolver.tolerance = 1e-9";
    let pressure = format!("{formats}\noutput.field = 'pressure'");
    let shots = SEABED.replace(
        "source.position = [203, 187]\nsource",
        "shots.positions = [[203, 187], [90, 240]]\nshots",
    );
    for (problem, more, ranks, size, field) in [
        (SEABED, formats, 3, 3, "field"),
        (SEABED, &pressure, 2, 2, "field"),
        (BLOCK, formats, 2, 2, "field"),
        (&shots, formats, 2, 1, "field_f000_s0001"),
    ] {
        folder.write("p.toml", format!("{problem}{more}"));
        folder
            .run(&["solve", "p.toml", "--out", "alone"])
            .ends(0, &[]);
        mpirun(
            &folder,
            ranks,
            &format!("solve p.toml --ranks-per-solve {size}"),
        )
        .ends(0, &[]);
        assert_eq!(folder.listing("p-out"), folder.listing("alone"));
        for name in [&format!("{field}.npy"), "receivers.npy"] {
            assert!(difference(&folder, &format!("p-out/{name}"), &format!("alone/{name}")) < 1e-6);
        }
        for array in ["real", "imag", "abs", "speed", "shear_speed"] {
            let [found, expected] = ["p-out", "alone"].map(|at| {
                let values = image_array(&folder, &format!("{at}/{field}.vti"), array);
                values.into_iter().map(Into::into).collect::<Vec<_>>()
            });
            assert!(relative_difference(&found, &expected) < 1e-6, "{array}");
        }
    }
}

#[test]
fn teams_share_the_solves_of_grids_and_meshes() {
    let folder = Folder::new();
    let shots = "[shots]\npositions = [[50, 60], [200, 100], [333, 250]]\n[receivers]\npositions = [[10, 20], [205, 90]]\n[output]\nformats = ['npy']";
    let grid = altered("[[source]]\nposition = [200.0, 100.0]", shots)
        .replace("frequency = 10.0", "frequency = [9, 10, 20]");
    let mesh = grid.replace(
        "[grid]\nshape = [41, 31]\nspacing = 10.0",
        "[mesh]\nrectangle = { x = [0, 400], y = [0, 300], cells = [8, 6] }",
    );
    for (problem, ranks, arguments, size) in [
        (&grid, 3, "", 1),
        (&grid, 5, "--ranks-per-solve 2", 2),
        (&mesh, 4, "", 1),
    ] {
        folder.write("p.toml", problem);
        folder
            .run(&["solve", "p.toml", "--out", "alone"])
            .ends(0, &[]);
        let run = mpirun(&folder, ranks, &format!("solve p.toml {arguments}")).ends(0, &[]);
        assert!(
            run.stderr.matches("converged").count() == 9
                && run.stderr.contains("only 4 of the 5 ranks") == (ranks == 5),
            "{}",
            run.stderr
        );
        let report = folder.json("p-out/report.json");
        assert!(
            report["complete"] == true
                && report["ranks"] == ranks
                && report["ranks_per_solve"] == size
        );
        assert_eq!(folder.listing("p-out"), folder.listing("alone"));
        for name in ["receivers.npy", "field_f002_s0001.npy"] {
            assert!(difference(&folder, &format!("p-out/{name}"), &format!("alone/{name}")) < 1e-4);
        }
    }
    has_one_error(
        mpirun(&folder, 2, "solve p.toml --ranks-per-solve 2"),
        2,
        &["at most 1"],
    );
}

#[test]
fn a_killed_rank_ends_the_job_and_other_ranks_resume_it() {
    let folder = Folder::new();
    survey(&folder, 3);
    folder
        .run(&["solve", "p.toml", "--out", "whole"])
        .ends(0, &[]);
    let records = || {
        fs::read_dir(folder.path("p-out/.waveholtz"))
            .unwrap()
            .flatten()
            .filter(|entry| entry.file_name().to_string_lossy().starts_with("solve_"))
    };
    let written = || {
        records()
            .map(|entry| (entry.path(), entry.metadata().unwrap().modified().unwrap()))
            .collect::<Vec<_>>()
    };
    let mut finished = Vec::new();
    for (ranks, size, last) in [(2, 2, "f000_s0003"), (4, 2, "f000_s0007")] {
        let mut command = job(
            &folder,
            ranks,
            "echo $$ > pid$R",
            &format!("solve p.toml --resume --ranks-per-solve {size}"),
        );
        let child = folder.run_until(&mut command, &format!("p-out/.waveholtz/solve_{last}.json"));
        assert!(
            Command::new("sh")
                .args(["-c", "kill -KILL $(cat pid1)"])
                .current_dir(folder.path(""))
                .status()
                .unwrap()
                .success()
        );
        let run = Run::from(child.wait_with_output().unwrap());
        assert!(
            run.status != Some(0)
                && !run.stderr.contains("results are in")
                && !run.stderr.contains("time limit"),
            "{}",
            run.stderr
        );
        finished.extend(written());
    }
    assert!((8..60).contains(&written().len()));
    mpirun(&folder, 3, "solve p.toml --resume").ends(0, &["resuming"]);
    let kept = written();
    assert!(finished.iter().all(|record| kept.contains(record)));
    assert_eq!(folder.listing("p-out"), folder.listing("whole"));
    for name in folder
        .listing("whole")
        .iter()
        .filter(|name| name.ends_with(".npy"))
    {
        assert!(
            difference(&folder, &format!("p-out/{name}"), &format!("whole/{name}")) < 1e-4,
            "{name}"
        );
    }
}

#[test]
fn a_checkpoint_goes_from_three_ranks_to_two() {
    let folder = Folder::new();
    folder.write(
        "p.toml",
        altered("[41, 31]", "[161, 61]")
            + "[solver]\ntolerance = 1e-11\n[output]\nformats = ['npy']\ncheckpoint_seconds = 1e-9",
    );
    folder
        .run(&["solve", "p.toml", "--out", "whole"])
        .ends(0, &[]);
    has_one_error(
        mpirun(&folder, 3, "solve p.toml --set solver.max_iterations=3"),
        1,
        &["did not converge"],
    );
    let run = mpirun(&folder, 2, "solve p.toml --resume").ends(0, &["iteration 2:"]);
    assert!(
        !run.stderr.contains("iteration 0:")
            && difference(&folder, "p-out/field.npy", "whole/field.npy") < 1e-8
    );
}

#[test]
fn an_error_on_one_rank_ends_all_with_one_message() {
    let folder = Folder::new();
    folder.write(
        "p.toml",
        altered("speed = 1500", "speed = 'if(x > 385, -1, 1500)'"),
    );
    has_one_error(
        mpirun(&folder, 3, "solve p.toml"),
        2,
        &["the speed is -1 at [390.0, 0.0]", "p.toml:9"],
    );
    has_one_error(mpirun(&folder, 3, "check p.toml"), 2, &["the speed is -1"]);
    has_one_error(
        mpirun(&folder, 3, "solve p.toml --thread"),
        2,
        &["--threads"],
    );
    folder.write(
        "vp.f32",
        (0..41 * 31)
            .flat_map(|node| if node == 1260 { f32::NAN } else { 1500.0 }.to_le_bytes())
            .collect::<Vec<_>>(),
    );
    folder.write("p.toml", altered("speed = 1500", "speed.file = 'vp.f32'"));
    has_one_error(mpirun(&folder, 3, "solve p.toml"), 2, &["vp.f32", "NaN"]);
    assert!(!folder.path("p-out").exists());

    // The last rank sees another folder, as on a node with a disk of its own.
    folder.write("p.toml", BASE);
    let apart = |ranks: usize, arguments: &str| {
        Run::from(
            job(
                &folder,
                ranks,
                &format!("[ $R = {} ] && cd other", ranks - 1),
                arguments,
            )
            .output()
            .unwrap(),
        )
    };
    folder.write("other/unrelated", "");
    has_one_error(apart(3, "solve p.toml"), 2, &["p.toml"]);
    folder.write("other/p.toml", altered("10.0", "11.0"));
    has_one_error(apart(3, "solve p.toml"), 2, &["different problems"]);
    folder.write("other/p.toml", BASE);
    has_one_error(
        apart(3, "solve p.toml --set 'output.formats=[\"npy\"]'"),
        1,
        &["the same output folder"],
    );
    assert!(!folder.path("p-out/field.npy").exists());

    // One team's failure stops the other long before its thirty solves are done.
    survey(&folder, 3);
    has_one_error(
        apart(
            2,
            &format!(
                "solve '{}' --set 'output.formats=[]'",
                folder.path("p.toml").display()
            ),
        ),
        1,
        &["cannot write"],
    );
    assert!(
        folder.json("p-out/report.json")["solves"]
            .as_array()
            .unwrap()
            .len()
            < 30
    );
}

#[test]
fn ranks_choose_the_same_grid_and_find_the_same_errors() {
    let folder = Folder::new();
    folder.write("p.toml", crate::accuracy::SURVEY);
    let errors = |out: &str| -> Vec<f64> {
        let report = folder.json(&format!("{out}/report.json"));
        let solves = report["solves"].as_array().unwrap().iter();
        solves
            .map(|solve| solve["error_estimate"].as_f64().unwrap())
            .collect()
    };
    folder
        .run(&["solve", "p.toml", "--verify", "--out", "alone"])
        .ends(0, &[]);

    // Teams of one; a team of two and an idle rank; and that again with nothing left to do.
    for (out, flags) in [
        ("teams", "--ranks-per-solve 1"),
        ("split", "--ranks-per-solve 2"),
        ("split", "--resume"),
    ] {
        mpirun(
            &folder,
            3,
            &format!("solve p.toml --verify --out {out} {flags}"),
        )
        .ends(0, &["estimated error"]);
        for name in ["field_f001_s0003.npy", "receivers.npy"] {
            assert!(difference(&folder, &format!("{out}/{name}"), &format!("alone/{name}")) < 1e-5);
        }
        let [found, expected] = [out, "alone"].map(errors);
        assert_eq!(found.len(), 10);
        assert!(
            found
                .iter()
                .zip(expected)
                .all(|(a, b)| (a - b).abs() < 2e-5)
        );
    }
}

#[test]
fn ranks_and_teams_sum_the_gradient_of_one_process() {
    let folder = line_with_data();
    let gradient = "gradient p.toml --observed true/receivers.npy";
    let values = |at: &str| -> Vec<_> {
        let values = real_npy(&folder, &format!("{at}/gradient_speed.npy"));
        values.into_iter().map(Into::into).collect()
    };
    let misfit = |at: &str| {
        folder.json(&format!("{at}/report.json"))["misfit"]
            .as_f64()
            .unwrap()
    };
    let arguments: Vec<&str> = gradient.split(' ').collect();
    folder.run(&arguments).ends(0, &[]);

    for (ranks, team) in [(2, 1), (2, 2), (4, 2)] {
        let arguments = format!("{gradient} --ranks-per-solve {team} --out on");
        let run = mpirun(&folder, ranks, &arguments).ends(0, &[]);
        assert_eq!(run.stdout.matches("misfit").count(), 1);
        assert!(relative_difference(&values("on"), &values("p-gradient")) < 1e-6);
        assert!((misfit("on") / misfit("p-gradient") - 1.0).abs() < 1e-6);
    }
    let run = mpirun(&folder, 2, &format!("{gradient} --set frequency=9"));
    has_one_error(run, 2, &["[1, 3, 3]"]);
}

#[test]
fn ranks_reverse_an_array_and_write_its_focus_as_one_process_does() {
    let folder = Folder::new();
    folder.write(
        "p.toml",
        "equation = 'acoustic'
        frequency = 250e3
        grid = { shape = [61, 21, 21], spacing = 1e-3 }
        solver.tolerance = 1e-8
        receivers = { transducer = 'disc', diameter = 0.008, direction = [0, 1, 1], positions = [[0.03, 0.01, 0.01]] }
        [medium]
        speed = 'if(abs(x - 0.04) < 0.002 + y/10, 2300, 1500)'
        attenuation = 'if(abs(x - 0.04) < 0.002 + y/10, 4, 0.1)'
        attenuation_unit = 'dB/cm'
        [[source]]
        transducer = 'rectangle'
        size = [0.012, 0.003]
        elements.positions = [[0.02, 0.007, 0.004], [0.03, 0.013, 0.015]]
        focus = [0.05, 0.01, 0.01]
        phasing = 'time-reversal'
        [output]
        formats = ['npy', 'png', 'nifti', 'hdf5', 'matlab']
        quantities = ['heating']
        focus_region = 'x > 0.045'",
    );
    folder
        .run(&["solve", "p.toml", "--out", "alone"])
        .ends(0, &["time reversal", "focus:"]);
    mpirun(&folder, 3, "solve p.toml --out split --ranks-per-solve 3").ends(0, &[]);
    assert_eq!(folder.listing("split"), folder.listing("alone"));
    for name in ["field.npy", "receivers.npy"] {
        assert!(difference(&folder, &format!("split/{name}"), &format!("alone/{name}")) < 1e-6);
    }
    for name in ["heating.npy", "amplitude.nii", "field.h5", "field.mat"] {
        let [found, expected] = ["split", "alone"].map(|at| {
            let variable = name.starts_with("field").then_some("heating");
            let options = variable
                .into_iter()
                .fold(wh_io::model::Options::new(), |options, name| {
                    options.variable(name)
                });
            let file = wh_io::model::open(folder.path(&format!("{at}/{name}")), &options).unwrap();
            let values = file.array().read().unwrap().into_values();
            values.into_iter().map(Into::into).collect::<Vec<_>>()
        });
        assert!(relative_difference(&found, &expected) < 1e-5, "{name}");
    }
    let [found, expected] = ["split", "alone"].map(|at| {
        let focus = &folder.json(&format!("{at}/report.json"))["solves"][0]["focus"];
        [&focus["peak"], &focus["widths"][0], &focus["widths"][1]]
            .map(|value| value.as_f64().unwrap())
    });
    assert!((0..3).all(|index| (found[index] / expected[index] - 1.0).abs() < 1e-2));
}
