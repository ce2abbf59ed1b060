//! `[fields]`: scans, masks and label maps that expressions turn into a medium.

use crate::support::{Folder, altered, relative_difference};

/// Writes `value(x, y)` on the test problem's domain of 400 by 300.
fn write(folder: &Folder, name: &str, spacing: f64, value: impl Fn(f64, f64) -> f64) {
    let shape = [400.0, 300.0].map(|length: f64| (length / spacing).round() as usize + 1);
    let values: Vec<f64> = (0..shape[0] * shape[1])
        .map(|node| [node / shape[1], node % shape[1]].map(|index| spacing * index as f64))
        .map(|[x, y]| value(x, y))
        .collect();
    wh_io::npy::write_real(folder.path(name), &shape, &values).unwrap();
}

fn problem(fields: &str, medium: &str) -> String {
    altered(
        "[medium]\nspeed = 1500",
        &format!("[fields]\n{fields}\n[medium]\n{medium}"),
    )
}

/// Water, a disc of label 2, and a floor of label 1.
fn label(x: f64, y: f64) -> f64 {
    match (x - 120.0).hypot(y - 150.0) < 70.0 {
        true => 2.0,
        false => f64::from(y > 245.0),
    }
}

#[test]
fn a_label_map_gives_the_field_of_the_files_that_a_script_would_make() {
    let folder = Folder::new();
    // Label 1 is far from the mean of the others, so it must not appear between them.
    let speeds = [1500.0, 4000.0, 1900.0];
    let by_label = "speed = 'if(label == 1, 4000, if(label == 2, 1900, 1500))'
        density = 'interp(label, [0, 2], [1000, 1800])'
        damping = 'omega * label / 100'";
    for spacing in [2.5, 10.0, 25.0] {
        write(&folder, "label.npy", spacing, label);
        write(&folder, "c.npy", spacing, |x, y| {
            speeds[label(x, y) as usize]
        });
        write(&folder, "rho.npy", spacing, |x, y| {
            1000.0 + 400.0 * label(x, y)
        });
        write(&folder, "eta.npy", spacing, |x, y| {
            0.2 * std::f64::consts::PI * label(x, y)
        });
        let table = |name: &str| format!("{{ file = '{name}.npy', spacing = {spacing} }}");
        let [c, rho, eta] = ["c", "rho", "eta"].map(table);
        let by_files = format!("speed = {c}\ndensity = {rho}\ndamping = {eta}");

        for grid in [
            "shape = [41, 31]\nspacing = 10.0",
            "spacing = 10.0\norder = 2",
            "points_per_wavelength = 13",
        ] {
            let field = |medium: &str| {
                let problem = problem(&format!("label = {}", table("label")), medium);
                folder.field_of(&problem.replace("shape = [41, 31]\nspacing = 10.0", grid))
            };
            let difference = relative_difference(&field(by_label), &field(&by_files));
            assert!(difference < 1e-5, "{spacing}, {grid}: {difference}");
        }
    }
}

#[test]
fn files_of_different_spacing_are_combined_on_the_finer() {
    let folder = Folder::new();
    let background = |x: f64, y: f64| 1500.0 + x + 2.0 * y;
    write(&folder, "coarse.npy", 50.0, background);
    write(&folder, "label.npy", 2.5, label);
    write(&folder, "c.npy", 2.5, |x, y| match label(x, y) {
        0.0 => background(x, y),
        _ => 2800.0,
    });
    let fields = "vp = { file = 'coarse.npy', spacing = 50 }
        label = { file = 'label.npy', spacing = 2.5 }";
    let found = folder.field_of(&problem(fields, "speed = 'if(label, 2800, vp)'"));
    let expected = folder.field_of(&problem("", "speed = { file = 'c.npy', spacing = 2.5 }"));
    assert!(relative_difference(&found, &expected) < 1e-5);
}

#[test]
fn an_interface_in_the_expression_stays_sharp_beside_a_coarse_file() {
    let folder = Folder::new();
    write(&folder, "coarse.npy", 100.0, |x, y| 2500.0 + x + y);
    let fields = "vp = { file = 'coarse.npy', spacing = 100 }";
    let found = folder.field_of(&problem(fields, "speed = 'if(y < 163, 1500, vp)'"));
    let expected = folder.field_of(&problem("", "speed = 'if(y < 163, 1500, 2500 + x + y)'"));
    let difference = relative_difference(&found, &expected);
    assert!(difference < 5e-3, "{difference}");
}

#[test]
fn fields_serve_meshes_and_complex_sources_in_either_time_convention() {
    let folder = Folder::new();
    write(&folder, "ramp.npy", 10.0, |x, y| x + 2.0 * y);
    let mesh = "[mesh]\nrectangle = { x = [0, 400], y = [0, 300], cells = [8, 6] }";
    let grid = "[grid]\nshape = [41, 31]\nspacing = 10.0";
    for (domain, convention) in [(grid, "exp(+iwt)"), (mesh, "exp(-iwt)")] {
        let field = |ramp: &str| {
            let source = format!("field = '{ramp} * (1 + 2*i)'");
            let problem = problem(
                "ramp = { file = 'ramp.npy', spacing = 10 }",
                &format!("speed = '1500 + {ramp}'"),
            );
            let problem = problem.replace(grid, domain);
            let problem = problem.replace("position = [200.0, 100.0]", &source);
            folder.field_of(&format!("time_convention = '{convention}'\n{problem}"))
        };
        let difference = relative_difference(&field("ramp"), &field("(x + 2*y)"));
        assert!(difference < 1e-5, "{domain}: {difference}");
    }
}

#[test]
fn mistakes_in_fields_are_named() {
    let folder = Folder::new();
    write(&folder, "ct.npy", 2.5, |x, y| match (x, y) {
        (102.5, 52.5) => -3024.0,
        _ => 0.0,
    });
    let ct = "ct = { file = 'ct.npy', spacing = 2.5 }";
    for (fields, medium, phrase) in [
        (
            ct,
            "speed = '1500 + ct'",
            "-1524 at [102.5, 52.5], where ct = -3024",
        ),
        (ct, "speed = '1500 + cT'", "did you mean `ct`"),
        (
            "x = { file = 'ct.npy' }",
            "speed = 1500",
            "cannot name a field",
        ),
        (
            "a-b = { file = 'ct.npy' }",
            "speed = 1500",
            "cannot name a field",
        ),
        ("ct = 3", "speed = 1500", "a file table"),
        (
            "ct = { file = 'ct.npy' }",
            "speed = '1500 + ct'",
            "own `spacing`",
        ),
        (
            "ct = { file = 'ct.npy', spacing = 1 }",
            "speed = '1500 + ct'",
            "400",
        ),
        (
            ct,
            "speed = 1500\n[boundary]\nx_min = { dirichlet = 'ct' }",
            "only in [medium]",
        ),
    ] {
        folder.solve(&problem(fields, medium)).ends(2, &[phrase]);
    }
}
