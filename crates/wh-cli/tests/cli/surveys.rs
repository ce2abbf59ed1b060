//! Many solves, and runs that are cut short.

use std::fs;

use crate::support::{Folder, altered, relative_difference};

/// Three frequencies and twenty shots. In 3D the waves solve it, and in 2D a factorisation does.
pub fn survey(folder: &Folder, dim: usize) {
    let (shape, middle) = if dim == 2 {
        ("[201, 121]", "")
    } else {
        ("[41, 25, 31]", "77,")
    };
    let row = |k: usize| format!("{},{middle}{}\n", 11 + 19 * k, 25 + k);
    folder.write("shots.csv", (0..20).map(row).collect::<String>());
    folder.write(
        "p.toml",
        format!(
            "equation = 'acoustic'\nfrequency = [6, 8, 10]\ngrid = {{ shape = {shape}, spacing = 10, order = 2 }}\nmedium.speed = '1500 + x/4 + y/2'
            boundary.default = 'impedance'\nshots.file = 'shots.csv'\nreceivers.file = 'shots.csv'\noutput.formats = ['npy']"
        ),
    );
}

#[test]
fn a_survey_that_is_killed_and_resumed_repeats_an_unbroken_one() {
    for dim in [2, 3] {
        let folder = Folder::new();
        survey(&folder, dim);
        folder
            .run(&["solve", "p.toml", "--out", "whole"])
            .ends(0, &[]);
        let resume = ["solve", "p.toml", "--resume"];
        for last in ["f000_s0007", "f001_s0011"] {
            let mut child = folder.run_until(
                &mut folder.command(&resume),
                &format!("p-out/.waveholtz/solve_{last}.json"),
            );
            child.kill().unwrap();
            child.wait().unwrap();
        }
        assert!(!folder.path("p-out/field_f002_s0019.npy").exists());
        let written = || {
            folder
                .path("p-out/field_f001_s0011.npy")
                .metadata()
                .unwrap()
                .modified()
                .unwrap()
        };
        let before = written();
        folder.run(&resume).ends(0, &["resuming"]);
        assert_eq!(written(), before);

        assert_eq!(folder.listing("p-out"), folder.listing("whole"));
        for name in folder
            .listing("whole")
            .iter()
            .filter(|name| *name != "report.json")
        {
            assert!(
                fs::read(folder.path("whole").join(name)).unwrap()
                    == fs::read(folder.path("p-out").join(name)).unwrap(),
                "{name}"
            );
        }
        let [whole, resumed] = ["whole", "p-out"].map(|name| {
            let mut report = folder.json(&format!("{name}/report.json"));
            report["solves"]
                .as_array_mut()
                .unwrap()
                .iter_mut()
                .for_each(|solve| solve["seconds"] = 0.into());
            report["model_seconds"] = 0.into();
            report
        });
        assert_eq!(whole, resumed);
        assert_eq!(
            (
                &whole["solves"][47]["frequency"],
                &whole["solves"][47]["shot"]
            ),
            (&10.0.into(), &7.into())
        );

        // Shots and receivers are the same points, so reciprocity makes each frequency's data symmetric.
        let (shape, data) = folder.complex_npy("p-out/receivers.npy");
        let swapped: Vec<_> = (0..data.len())
            .map(|k| data[k / 400 * 400 + k % 20 * 20 + k / 20 % 20])
            .collect();
        assert!(shape == "(3, 20, 20)" && relative_difference(&swapped, &data) < 1e-4);
    }
}

#[test]
fn a_shot_is_a_unit_source() {
    let folder = Folder::new();
    let single = folder.field_of(crate::support::BASE);
    folder
        .solve(&altered(
            "[[source]]\nposition = [200.0, 100.0]",
            "[shots]\npositions = [[5, 5], [200, 100]]",
        ))
        .ends(0, &[]);
    assert!(
        relative_difference(&folder.complex_npy("p-out/field_f000_s0001.npy").1, &single) < 1e-5
    );
}

#[test]
#[cfg(unix)]
fn ctrl_c_keeps_a_checkpoint_from_which_the_solve_goes_on() {
    let folder = Folder::new();
    let problem = altered("[41, 31]", "[601, 301]")
        + "[solver]\ntolerance = 1e-11\n[output]\nformats = ['npy']\ncheckpoint_seconds = 1e-6";
    folder.write("p.toml", problem);
    folder
        .run(&["solve", "p.toml", "--out", "whole"])
        .ends(0, &[]);
    let state = "p-out/.waveholtz/checkpoint_f000_s0000.json";
    let child = folder.run_until(&mut folder.command(&["solve", "p.toml"]), state);
    let signal = |name: &str| {
        assert!(
            std::process::Command::new("sh")
                .args(["-c", &format!("kill -{name} {}", child.id())])
                .status()
                .unwrap()
                .success()
        )
    };
    signal("STOP");
    let rival = folder.run(&["solve", "p.toml"]);
    signal("INT");
    signal("CONT");
    rival.ends(1, &["another run"]);
    crate::support::Run::from(child.wait_with_output().unwrap())
        .ends(1, &["interrupted", "--resume"]);

    let done = folder.json(state)["history"].as_array().unwrap().len();
    let run = folder
        .run(&["solve", "p.toml", "--resume"])
        .ends(0, &[&format!("iteration {done}:")]);
    assert!(!run.stderr.contains("iteration 0:") && !folder.path(state).exists());
    assert!(
        relative_difference(
            &folder.complex_npy("p-out/field.npy").1,
            &folder.complex_npy("whole/field.npy").1
        ) < 1e-8
    );
}
