//! The keys of walls, incident waves and far fields.

use std::f64::consts::TAU;

use wh_survey::{Complex64, Description, ErrorKind, Results, Runner};

/// Tubes of length 2 with a wall at `x_max`: a line, a strip with rigid sides, a bar, and the strip as a mesh.
const TUBES: [(&str, &str); 5] = [
    (
        "grid = { shape = [81], spacing = 0.025 }\nboundary.x_min = 'pml'",
        "",
    ),
    (
        "grid = { shape = [81, 17], spacing = 0.025 }\nboundary.x_min = 'impedance'",
        ", 0.1",
    ),
    (
        "grid = { shape = [81, 9, 9], spacing = 0.025 }\nboundary.x_min = 'pml'",
        ", 0.1, 0.07",
    ),
    (
        "mesh.rectangle = { x = [0, 2], y = [0, 0.3], cells = [12, 2] }\nboundary.x_min = 'pml'",
        ", 0.1",
    ),
    (
        "mesh.rectangle = { x = [0, 2], y = [0, 0.3], cells = [12, 2] }\nboundary.x_min = 'impedance'\nsolver.stepping = 'explicit'",
        ", 0.1",
    ),
];

fn tube(index: usize, wall: &str, more: &str) -> Description {
    let (domain, across) = TUBES[index];
    let zeros = ", 0".repeat(across.matches(',').count());
    Description::from_toml(&format!(
        "equation = 'acoustic'\nfrequency = 340\nmedium = {{ speed = 340, density = 1.2 }}\n{domain}
        boundary.default = 'neumann'\nboundary.x_max = {{ {wall} }}\nincident.direction = [1{zeros}]
        receivers.positions = [[0.63{across}], [1.99{across}]]\noutput.field = 'scattered'\n{more}"
    ))
}

#[track_caller]
fn solved(description: &Description) -> Results {
    let results = Runner::new()
        .solve(description)
        .unwrap_or_else(|error| panic!("{error}"));
    results.status().unwrap();
    results
}

/// The worst error of R at the receivers. `sign` is that of the time convention's exponent.
fn reflection_error(description: &Description, sign: f64, reflection: Complex64) -> f64 {
    let values = solved(description)
        .receivers()
        .into_iter()
        .zip([0.63, 1.99]);
    let errors = values
        .map(|(value, x)| (value * Complex64::cis(sign * TAU * (4.0 - x)) - reflection).norm());
    errors.fold(0.0, f64::max)
}

#[test]
fn an_impedance_tube_reflects_as_its_wall_says_in_both_conventions() {
    for index in 0..TUBES.len() {
        let mut worst = 0.0f64;
        for (re, im) in [
            (20.0, -5.0),
            (0.5, 0.8),
            (0.0, -2.0),
            (0.01, -0.02),
            (0.01, 0.02),
        ] {
            let z = Complex64::new(re, im);
            for (convention, sign) in [("exp(-iwt)", -1.0), ("exp(+iwt)", 1.0)] {
                let problem = tube(index, &format!("wall_impedance = [{re}, {im}]"), "")
                    .with("time_convention", convention);
                worst = worst.max(reflection_error(&problem, sign, (z - 1.0) / (z + 1.0)));
            }
        }
        println!("tube {index}: {worst:.1e}");
        assert!(worst < 1e-3);
    }
}

#[test]
fn a_wall_may_be_an_absorption_an_expression_or_a_limit() {
    let z = Complex64::new(2.0, 1.0);
    let walls = [
        ("absorption = 0.36", Complex64::from(0.8)),
        ("absorption = 'x/2'", 0.0.into()),
        ("absorption = 0", 1.0.into()),
        (
            "wall_impedance = 'x + i*omega/(680*pi)'",
            (z - 1.0) / (z + 1.0),
        ),
        ("wall_impedance = inf", 1.0.into()),
        ("wall_impedance = 0", (-1.0).into()),
        ("impedance = 20", (-19.0 / 21.0).into()),
    ];
    for (index, (wall, reflection)) in [0, 3]
        .into_iter()
        .flat_map(|index| walls.map(|wall| (index, wall)))
    {
        assert!(
            reflection_error(&tube(index, wall, ""), -1.0, reflection) < 1e-3,
            "{wall}"
        );
    }
    assert!(
        solved(&tube(0, "impedance = 20", "")).warnings()[0]
            .contains("`wall_impedance = 20` is the hard wall")
    );

    let far = solved(&tube(
        0,
        "absorption = 0.36",
        "far_field.directions = [[-1]]",
    ))
    .far_field();
    assert!((far[0] - 0.8).norm() < 1e-3);
}

#[test]
fn a_lined_wall_on_a_coarse_grid_gets_a_warning_whose_cure_holds() {
    let coarse = |points: usize, wall: &str| {
        Description::from_toml(&format!(
            "equation = 'acoustic'\nfrequency = 340\nmedium = {{ speed = 340, density = 1.2 }}
            grid = {{ shape = [{}], spacing = {} }}\nboundary = {{ x_min = 'pml', x_max = {{ {wall} }} }}
            incident.direction = [1]\nreceivers.positions = [[0.63], [1.99]]\noutput.field = 'scattered'",
            2 * points + 1,
            1.0 / points as f64
        ))
    };
    let warnings = |points, wall| solved(&coarse(points, wall)).warnings().join("\n");
    let lined = "wall_impedance = 3";
    assert!(warnings(6, lined).contains("wall at x_max"));
    assert!(warnings(6, lined).contains("spacing of 0.105"));
    assert_eq!(warnings(10, lined), "");
    assert!(!warnings(6, "absorption = 0").contains("wall at"));
    let error = reflection_error(&coarse(10, lined), -1.0, 0.5.into());
    assert!(error < 0.01, "{error}");
}

#[test]
fn active_walls_and_pairs_that_make_no_sense_are_refused_by_name() {
    let hard = "absorption = 0";
    let cases = [
        ("wall_impedance = [-0.1, 2]", "", "would add energy"),
        ("wall_impedance = 'x - 3'", "", "in its real part at [2.0"),
        ("wall_impedance = 'x - 2'", "", "Dirichlet"),
        ("absorption = -0.1", "", "would add energy"),
        ("absorption = 30", "", "from 0 to 1"),
        ("impedance = [20, 5]", "", "`wall_impedance` is Z/ρc"),
        (hard, "output.quantities = ['heating']", "`quantities`"),
        (
            hard,
            "shots.positions = [[1, 0.1]]",
            "each direction of [incident] is a shot",
        ),
        (hard, "incident.angles = [3]", "one place"),
        (hard, "incident.amplitude = '1/0'", "must be finite"),
        (hard, "far_field.directions = []", "empty"),
        (hard, "far_field.directions = [[0, 0]]", "no length"),
    ];
    for (index, (wall, more, phrase)) in [1, 3]
        .into_iter()
        .flat_map(|index| cases.map(|case| (index, case)))
    {
        let error = Runner::new().solve(&tube(index, wall, more)).unwrap_err();
        assert!(
            error.kind() == ErrorKind::Input && error.to_string().contains(phrase),
            "{error}"
        );
    }
}

#[test]
fn directions_are_shots_and_the_far_field_is_reciprocal() {
    let problem = Description::from_toml(
        "equation = 'acoustic'\nfrequency = [1.0, 1.2]\ngrid = { shape = [41, 41], spacing = 0.1, origin = [-2, -2] }
        medium.speed = 'if(abs(x - 0.2) + abs(2*y + x) < 1, 1.4, 1)'
        incident = { direction = [[1, 0], [0, -2], [1, 1]], amplitude = [0, 2] }\nfar_field.directions = [180, 90, 225]",
    );
    let results = solved(&problem);
    assert_eq!(results.far_field_shape(), [2, 3, 3]);
    for far in results.far_field().chunks(9) {
        for (shot, direction) in [(0, 1), (0, 2), (1, 2)] {
            assert!((far[3 * shot + direction] / far[3 * direction + shot] - 1.0).norm() < 1e-3);
        }
    }
}

#[test]
fn an_accuracy_holds_for_the_far_field_of_a_scatterer_that_hardly_changes_the_total() {
    let problem = Description::from_toml(
        "equation = 'acoustic'\nfrequency = 1.0\ngrid = { size = [4, 4], origin = [-2, -2] }
        medium.speed = 'if(x^2 + y^2 < 0.6, 1.0001, 1)'\nincident.direction = [1, 0]\nfar_field.angles = [150, 180]",
    );
    let [found, exact] = [2e-3, 1e-4]
        .map(|accuracy| solved(&problem.clone().with("accuracy", accuracy)).far_field());
    assert!((found[1] / exact[1] - 1.0).norm() < 4e-3 && found != exact);
}
