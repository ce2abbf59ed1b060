//! The short cuts of the set-up change no field, and lose no check.

use std::sync::atomic::{AtomicBool, Ordering};

use wh_io::npy;
use wh_survey::{Array, Complex64, Description, Observer, Progress, Runner, Task};

fn receivers(description: &Description) -> Vec<Complex64> {
    let results = Runner::new().solve(description).unwrap();
    results.status().unwrap();
    results.receivers()
}

fn assert_close(found: &[Complex64], expected: &[Complex64]) {
    assert_eq!(found.len(), expected.len());
    for (found, expected) in found.iter().zip(expected) {
        assert!(
            (found - expected).norm() < 1e-8 * expected.norm(),
            "{found}, {expected}"
        );
    }
}

/// A box of 16 by 13 by 12 cells, or its first two axes, with a source and two receivers.
fn small_box(dim: usize) -> Description {
    let points = [[0.52, 0.43, 0.61], [1.31, 1.02, 0.27]];
    let points = points.iter().flat_map(|point| point[..dim].to_vec());
    let array = |shape: &[usize], values: Vec<f64>| Array::new(shape, values).unwrap();
    Description::new()
        .with("equation", "acoustic")
        .with("frequency", 1.0)
        .with("grid.size", array(&[dim], [1.6, 1.3, 1.2][..dim].to_vec()))
        .with("grid.spacing", 0.1)
        .with("medium.speed", 1.0)
        .with(
            "shots.positions",
            array(&[1, dim], [0.33, 0.71, 0.48][..dim].to_vec()),
        )
        .with("receivers.positions", array(&[2, dim], points.collect()))
        .with("solver.tolerance", 1e-11)
}

#[test]
fn layers_give_the_field_that_filtering_the_whole_grid_does() {
    for (dim, axis, density) in [(2, "x", 2), (2, "y", 2), (2, "y", 50), (3, "y", 2)] {
        // `r` makes an expression depend on every coordinate.
        let [layered, whole] = ["", " + 0*r"].map(|more| {
            let jump = |low, high| format!("if({axis} < 0.637, {low}, {high}){more}");
            let description = small_box(dim)
                .with("boundary.x_min", "neumann")
                .with("medium.speed", jump(1, 2))
                .with("medium.density", jump(1, density))
                .with("medium.damping", jump(1, 4));
            receivers(&description)
        });
        assert_close(&layered, &whole);
    }
}

#[test]
fn a_bad_shot_is_refused_before_any_solve() {
    struct Watch(AtomicBool);
    impl Observer for Watch {
        fn progress(&self, _: &Task, _: &Progress) {
            self.0.store(true, Ordering::Relaxed);
        }
    }

    let description = small_box(2)
        .with("frequency", [1.0, 1.1])
        .with("boundary.y_min", "dirichlet")
        .with("shots.positions", [[0.5, 0.5], [0.5, 0.0]]);
    let watch = Watch(false.into());
    let runner = Runner::new().with_observer(&watch);
    let refusals = [
        runner.solve(&description).err(),
        runner.check(&description).err(),
    ];
    for refusal in refusals {
        assert!(refusal.unwrap().to_string().contains("shot 1"));
    }
    assert!(!watch.0.into_inner());
}

#[test]
fn the_report_times_a_medium_apart_if_it_varies() {
    let has_time = |speed: &str| {
        let description = small_box(2).with("medium.speed", speed);
        let results = Runner::new().solve(&description).unwrap();
        results.report_json().contains("\"model_seconds\"")
    };
    assert!(has_time("1 + x"));
    assert!(!has_time("1"));
}

#[test]
fn a_large_model_is_read_again_for_the_files_that_show_it() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("speed.npy");
    let nodes = 1 << 20;
    let speeds: Vec<f64> = (0..nodes).map(|node| 1.0 + 1e-7 * node as f64).collect();
    npy::write_real(&path, &[nodes], &speeds).unwrap();

    let description = Description::new()
        .with("equation", "acoustic")
        .with("frequency", 0.1)
        .with("grid.spacing", 1.0)
        .with("medium.speed.file", path.to_str().unwrap())
        .with("shots.positions", [[100.0]])
        .with("solver.method", "direct")
        .with("output.formats", ["vtk"]);
    let out = folder.path().join("out");
    let results = Runner::new().with_folder(&out).solve(&description).unwrap();
    results.status().unwrap();

    let files = std::fs::read_dir(out)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let vtk = files
        .into_iter()
        .find(|path| path.extension().is_some_and(|ending| ending == "vti"));
    let bytes = std::fs::read(vtk.unwrap()).unwrap();
    let last = speeds[nodes - 1];
    let has = |wanted: &[u8]| bytes.windows(wanted.len()).any(|found| found == wanted);
    assert!(has(&last.to_le_bytes()) || has(&(last as f32).to_le_bytes()));
}
