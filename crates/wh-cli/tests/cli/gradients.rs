//! `waveholtz gradient`.

use wh_io::npy;

use crate::support::Folder;

const SHAPE: [usize; 2] = [61, 31];

/// `p.toml`, whose speed is in `vp.npy`, and the data of a faster medium in `true/receivers.npy`.
pub fn line_with_data() -> Folder {
    let folder = Folder::new();
    write_speed(&folder, 0.0);
    folder.write(
        "p.toml",
        "equation = 'acoustic'
        frequency = [9, 12]
        grid.spacing = 10
        medium.speed.file = 'vp.npy'
        boundary.y_min = 'dirichlet'
        solver.tolerance = 1e-9
        shots.positions = [[50, 60], [200, 100], [533, 250]]
        receivers.positions = [[10, 20], [305, 90], [590, 15]]",
    );
    let faster = [
        "--set",
        "medium.speed.scale=1.03",
        "--set",
        "output.formats=[]",
    ];
    let solve = [&["solve", "p.toml", "--out", "true"][..], &faster].concat();
    folder.run(&solve).ends(0, &[]);
    folder
}

/// The node whose speed is changed.
const NODE: usize = 30 * SHAPE[1] + 12;

fn write_speed(folder: &Folder, change: f64) {
    let speed = (0..SHAPE[0] * SHAPE[1]).map(|node| 1500.0 + 9.0 * (node % SHAPE[1]) as f64);
    let mut speed: Vec<f64> = speed.collect();
    speed[NODE] += change;
    npy::write_real(folder.path("vp.npy"), &SHAPE, &speed).unwrap();
}

pub fn real_npy(folder: &Folder, name: &str) -> Vec<f64> {
    let array = npy::open(folder.path(name)).unwrap().read().unwrap();
    assert_eq!(array.shape(), SHAPE);
    array.into_values()
}

const GRADIENT: [&str; 4] = ["gradient", "p.toml", "--observed", "true/receivers.npy"];

#[test]
fn the_gradient_is_what_a_finite_difference_gives() {
    let folder = line_with_data();
    let run = folder.run(&[&GRADIENT[..], &["--parameters", "speed,density"]].concat());
    assert!(
        run.ends(0, &["results are in p-gradient"])
            .stdout
            .starts_with("misfit 0.")
    );
    for name in ["gradient_density.npy", "gradient_speed.png"] {
        assert!(folder.listing("p-gradient").contains(&name.to_owned()));
    }

    let [found, observed] =
        ["p-gradient", "true"].map(|at| folder.complex_npy(&format!("{at}/receivers.npy")).1);
    let squares = found
        .iter()
        .zip(observed)
        .map(|(u, observed)| (u - observed).norm_sqr());
    let misfit = folder.json("p-gradient/report.json")["misfit"]
        .as_f64()
        .unwrap();
    assert!((0.5 * squares.sum::<f64>() / misfit - 1.0).abs() < 1e-12);

    let slope = real_npy(&folder, "p-gradient/gradient_speed.npy")[NODE];
    let [above, below] = [1.0, -1.0].map(|change| {
        write_speed(&folder, change);
        let run = folder.run(&[&GRADIENT[..], &["--json"]].concat());
        run.ends(0, &[]).json()["misfit"].as_f64().unwrap()
    });
    assert!((0.5 * (above - below) / slope - 1.0).abs() < 1e-3);
    assert!(!folder.path("p-gradient/gradient_density.npy").exists());
}

#[test]
fn a_gradient_that_has_not_converged_says_so() {
    let folder = line_with_data();
    let limits = [
        "--set",
        "solver.method=gmres",
        "--set",
        "solver.max_iterations=1",
    ];
    folder
        .run(&[&GRADIENT[..], &limits].concat())
        .ends(1, &["converge"]);
    assert!(folder.is_marked("p-gradient/gradient_speed.png"));
}

#[test]
fn bad_data_and_other_results_are_refused() {
    let folder = line_with_data();
    let with = |more: &[&str]| folder.run(&[&GRADIENT[..], more].concat());
    with(&["--set", "frequency=9"]).ends(2, &["[2, 3, 3]", "[1, 3, 3]"]);
    with(&["--out", "true"]).ends(2, &["no gradient"]);
    with(&["--parameters", "vp"]).ends(2, &["no parameter `vp`"]);
    for data in ["vp.npy", "none.npy"] {
        folder
            .run(&["gradient", "p.toml", "--observed", data])
            .ends(2, &[data]);
    }
    with(&["--set", "output.formats=['hdf5']"]).ends(0, &["warning: `gradient` writes no"]);
    folder
        .run(&["solve", "p.toml", "--out", "p-gradient"])
        .ends(2, &["gradient"]);
}
