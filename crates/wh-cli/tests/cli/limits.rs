//! Estimates of the memory, and inputs that are too large for it.
#![cfg(target_os = "linux")]

use std::fs::File;
use std::process::Command;

use crate::support::{BASE, Folder, Run, altered};

/// Limits on the address space in KiB: a usual one, and one whose threshold is cheap to reach.
const USUAL: u64 = 4_000_000;
const TIGHT: u64 = 300_000;

fn run_under(kibibytes: u64, folder: &Folder, arguments: &str) -> Run {
    let script = format!("ulimit -v {kibibytes}; exec \"$0\" {arguments}");
    let mut shell = Command::new("sh");
    shell
        .args(["-c", &script, env!("CARGO_BIN_EXE_waveholtz")])
        .env("RAYON_NUM_THREADS", "2")
        .current_dir(folder.path(""));
    shell.output().unwrap().into()
}

fn with_receivers(count: usize) -> String {
    format!(
        "{BASE}[receivers]\npositions = [{}]\n",
        "[1,1],".repeat(count)
    )
}

/// A damped box, which two iterations fill with all of a solve's arrays.
fn damped(domain: &str, medium: &str) -> String {
    format!(
        "equation = 'acoustic'\nfrequency = 0.2\n{domain}\nmedium = {{ quality = 1, {medium} }}
        boundary.default = 'impedance'\nsource = [{{ field = 1 }}]\nsolver.max_iterations = 2"
    )
}

fn cube(nodes: usize) -> String {
    let grid = format!("grid = {{ shape = [{nodes}, {nodes}, {nodes}], spacing = 1, order = 2 }}");
    damped(&grid, "speed = 1")
}

fn square_mesh(cells: usize, degree: usize, speed: &str) -> String {
    let rectangle = format!("{{ x = [0, {cells}], y = [0, {cells}], cells = [{cells}, {cells}] }}");
    let mesh = format!("mesh = {{ degree = {degree}, rectangle = {rectangle} }}");
    damped(&mesh, &format!("speed = {speed}"))
}

/// Shrinks a `problem` from a `size` that is refused, in small steps, and requires the first that is not to run.
fn assert_runs_just_under_the_threshold(mut size: usize, problem: impl Fn(usize) -> String) {
    let folder = Folder::new();
    let solve = |size| {
        folder.write("p.toml", problem(size));
        run_under(TIGHT, &folder, "solve p.toml")
    };
    let mut run = solve(size).ends(2, &["the limit"]);
    while run.status == Some(2) && run.stderr.contains("the limit") {
        size -= 1 + size / 100;
        run = solve(size);
    }
    assert!(matches!(run.status, Some(0 | 1)), "{size}: {}", run.stderr);
    assert!(folder.path("p-out/field.npy").exists());
}

#[test]
fn ten_million_inline_receivers_are_refused() {
    let folder = Folder::new();
    folder.write("p.toml", with_receivers(10_000_000));
    run_under(USUAL, &folder, "solve p.toml").ends(2, &["p.toml", "the limit is", "a table"]);
}

#[test]
fn a_mesh_file_past_the_memory_is_refused() {
    let folder = Folder::new();
    let problem = damped("mesh.file = 'big.msh'", "speed = 1");
    folder.write("p.toml", problem);
    // The second could be held, but not with the mesh that it makes.
    for bytes in [4_200_000_000, 2_000_000_000] {
        let sparse = File::create(folder.path("big.msh")).unwrap();
        sparse.set_len(bytes).unwrap();
        for arguments in ["inspect big.msh", "check p.toml"] {
            run_under(USUAL, &folder, arguments).ends(2, &["big.msh", "of memory"]);
        }
    }
}

#[test]
fn a_grid_past_the_address_space_is_refused() {
    let folder = Folder::new();
    let with_layers = altered("[41, 31]", "[325, 325, 325]").replace("100.0]", "100.0, 100.0]");
    for problem in [with_layers, cube(325)] {
        folder.write("p.toml", problem);
        run_under(USUAL, &folder, "solve p.toml").ends(2, &["the limit is"]);
    }
}

#[test]
fn the_largest_grid_that_is_admitted_runs() {
    assert_runs_just_under_the_threshold(130, cube);
}

#[test]
fn the_largest_varying_mesh_that_is_admitted_runs() {
    assert_runs_just_under_the_threshold(100, |cells| square_mesh(cells, 5, "'1 + x/100'"));
}

#[test]
fn the_longest_list_that_is_admitted_runs() {
    assert_runs_just_under_the_threshold(200_000, with_receivers);
}

#[test]
fn the_estimate_counts_element_matrices_and_factors() {
    let folder = Folder::new();
    let estimate = |problem: String| {
        folder.write("p.toml", problem);
        let run = folder.run(&["check", "p.toml", "--json"]).ends(0, &[]);
        run.json()["memory_bytes"].as_u64().unwrap()
    };

    // Each of 200 triangles has a basis of 45 modes: twice in `f64`, and once in `f32`.
    let varying = estimate(square_mesh(10, 8, "'1 + x'"));
    assert!(varying > 200 * 45 * 45 * 20);

    let closed =
        "equation = 'acoustic'\nfrequency = 0.05\nmedium.speed = 1\nboundary.default = 'neumann'
        grid = { shape = [200, 200], spacing = 1, order = 2 }\n";
    let with_shots = |count| format!("{closed}shots.positions = [{}]", "[9, 9],".repeat(count));
    assert!(estimate(with_shots(40)) > 4 * estimate(with_shots(1)));
}
