//! Fields that come from files.

use num_complex::Complex64;

use crate::support::{Folder, altered, gzipped, relative_difference, segy};

const FORMULA: &str = "'1500 + x + 2*y'";

/// The formula on a grid, in C order.
fn model(shape: [usize; 2], spacing: f64, origin: f64) -> impl Iterator<Item = f64> {
    let at = move |index: usize| origin + spacing * index as f64;
    (0..shape[0] * shape[1])
        .map(move |node| 1500.0 + at(node / shape[1]) + 2.0 * at(node % shape[1]))
}

fn folder_with_models() -> Folder {
    let folder = Folder::new();
    let values: Vec<f64> = model([41, 31], 10.0, 0.0).collect();
    let depth_first = (0..41 * 31).map(|node| values[node % 41 * 31 + node / 41] / 1000.0);
    folder.write(
        "m.f32",
        values
            .iter()
            .flat_map(|&c| (c as f32).to_le_bytes())
            .collect::<Vec<_>>(),
    );
    folder.write(
        "km.bin",
        depth_first.flat_map(f64::to_be_bytes).collect::<Vec<_>>(),
    );
    wh_io::npy::write_real(folder.path("m.npy"), &[41, 31], &values).unwrap();
    folder.write(
        "m.SEGY.gz",
        gzipped(&segy([41, 1, 31], false, |[i, _, k]| {
            values[31 * i + k] as f32
        })),
    );
    folder.write(
        "m.f32.gz",
        gzipped(&std::fs::read(folder.path("m.f32")).unwrap()),
    );
    for (name, shape, origin) in [("coarse.npy", [17, 13], 0.0), ("wide.npy", [21, 17], -50.0)] {
        wh_io::npy::write_real(
            folder.path(name),
            &shape,
            &model(shape, 25.0, origin).collect::<Vec<_>>(),
        )
        .unwrap();
    }
    folder
}

#[test]
fn every_layout_of_a_model_gives_the_formula_s_field() {
    let folder = folder_with_models();
    let expected = folder.field_of(&altered("1500", FORMULA));
    for (speed, grid_has_shape) in [
        ("{ file = 'm.f32' }", true),
        ("{ file = 'm.f32', shape = [41, 31] }", false),
        ("{ file = 'm.npy' }", false),
        ("{ file = 'm.SEGY.gz' }", false),
        ("{ file = 'm.f32.gz' }", true),
        (
            "{ file = 'km.bin', axes = 'zx', dtype = 'f64', byte_order = 'big', scale = 1000 }",
            true,
        ),
        ("{ file = 'coarse.npy', spacing = 25 }", false),
        (
            "{ file = 'wide.npy', spacing = [25, 25], origin = [-50, -50] }",
            true,
        ),
    ] {
        let problem = altered("1500", speed);
        let problem = if grid_has_shape {
            problem
        } else {
            problem.replace("\nshape = [41, 31]", "")
        };
        assert!(
            relative_difference(&folder.field_of(&problem), &expected) < 1e-5,
            "{speed}"
        );
    }
}

#[test]
fn a_source_may_be_a_file() {
    let folder = folder_with_models();
    let field = |field: &str| {
        folder.field_of(&altered(
            "position = [200.0, 100.0]",
            &format!("amplitude = 'i'\nfield = {field}"),
        ))
    };
    assert!(relative_difference(&field("{ file = 'm.npy' }"), &field(FORMULA)) < 1e-5);
}

#[test]
fn paths_are_relative_to_the_problem_file() {
    let folder = folder_with_models();
    folder.write("inner/p.toml", altered("1500", "{ file = '../m.npy' }"));
    assert!(
        folder
            .run(&["check", "inner/p.toml"])
            .ends(0, &[])
            .stdout
            .contains("41 × 31")
    );
}

#[test]
fn a_bad_model_is_refused_with_its_cure() {
    let folder = folder_with_models();
    folder.write(
        "cut.npy",
        &std::fs::read(folder.path("m.npy")).unwrap()[..500],
    );
    let cases: [(&str, &[&str]); 10] = [
        ("{ file = 'absent.npy' }", &["cannot read absent.npy"]),
        ("{ file = 'cut.npy' }", &["372", "10168"]),
        ("{ file = 'm.f32', shape = [41, 30] }", &["5084", "4920"]),
        ("{ file = 'km.bin' }", &["dtype = \"f64\""]),
        ("{ file = 'm.f32', shape = [31, 41] }", &["axes = \"yx\""]),
        ("{ file = 'm.f32', axes = 'xx' }", &["each axis"]),
        ("{ file = 'm.npy', shape = [31, 41] }", &["[41, 31]"]),
        ("{ file = 'coarse.npy' }", &["17 × 13", "`spacing`"]),
        (
            "{ file = 'coarse.npy', spacing = 20 }",
            &["x = 0 to 400", "0 to 320"],
        ),
        ("'m.npy'", &["{ file = \"m.npy\" }"]),
    ];
    for (speed, phrases) in cases {
        folder
            .solve(&altered("1500", speed))
            .ends(2, phrases)
            .ends(2, &["p.toml:9:"]);
    }
}

#[test]
fn a_segy_cube_gives_the_formula_s_field_in_either_order() {
    let folder = Folder::new();
    let problem = |speed: &str| {
        format!(
            "equation = 'acoustic'\nfrequency = 20\ngrid = {{ shape = [9, 7, 8], spacing = 10 }}\nmedium.speed = {speed}\nboundary.default = 'impedance'\nsource.position = [30, 20, 10]"
        )
    };
    let expected = folder.field_of(&problem("'1500 + x + 3*y + 5*z'"));
    for (by_crossline, layout) in [
        (false, ""),
        (true, ""),
        (true, ", shape = [9, 7, 8]"),
        (true, ", shape = [7, 9, 8], axes = 'yxz'"),
    ] {
        folder.write(
            "m.sgy",
            segy([9, 7, 8], by_crossline, |[i, j, k]| {
                (1500 + 10 * i + 30 * j + 50 * k) as f32
            }),
        );
        assert_eq!(
            folder.field_of(&problem(&format!("{{ file = 'm.sgy'{layout} }}"))),
            expected,
            "{layout}"
        );
    }
}

#[test]
fn thin_layers_act_as_their_mean_mass_and_at_order_2_as_their_mean_slowness() {
    let folder = Folder::new();
    let speeds: Vec<f64> = (0..440 * 330)
        .map(|node| [1000.0, 3000.0][node % 2])
        .collect();
    wh_io::npy::write_real(folder.path("m.npy"), &[440, 330], &speeds).unwrap();
    let mean_mass: f64 = 0.5 * (1000f64.powi(-2) + 3000f64.powi(-2));
    // The filter lets 2e-5 of the layers through, and the phase gathers that over the grid.
    for (order, speed, limit) in [(8, mean_mass.sqrt().recip(), 2e-4), (2, 1500.0, 1e-5)] {
        let field = |speed: &str| {
            let grid = format!("spacing = 10.0\norder = {order}");
            folder.field_of(&altered("1500", speed).replace("spacing = 10.0", &grid))
        };
        let found = field("{ file = 'm.npy', spacing = 1, origin = [-10, -10] }");
        let error = relative_difference(&found, &field(&speed.to_string()));
        assert!(error < limit, "order {order}: {error}");
    }
}

/// A sloping floor under the water, on a grid of `shape`, in C order.
fn floor(shape: [usize; 2], spacing: f64, [above, below]: [f64; 2]) -> Vec<f64> {
    let at = |node: usize| [node / shape[1], node % shape[1]].map(|index| spacing * index as f64);
    let value = |[x, y]: [f64; 2]| if y > 203.0 + 0.13 * x { below } else { above };
    (0..shape[0] * shape[1])
        .map(|node| value(at(node)))
        .collect()
}

/// A source above that floor, and receivers on both sides of it.
fn received(folder: &Folder, spacing: f64, medium: &str) -> Vec<Complex64> {
    let problem = format!(
        "equation = 'acoustic'
        frequency = 15
        grid = {{ size = [400, 300], spacing = {spacing} }}
        medium = {{ {medium} }}
        source.position = [100, 100]
        receivers.positions = [[300, 50], [350, 150], [50, 280], [200, 140]]
        output.formats = []"
    );
    std::fs::remove_dir_all(folder.path("p-out")).ok();
    folder.solve(&problem).ends(0, &[]);
    folder.complex_npy("p-out/receivers.npy").1
}

#[test]
fn finer_files_in_any_order_give_the_field_of_an_expression_with_a_jump() {
    let folder = Folder::new();
    let speeds = floor([401, 301], 1.0, [1500.0, 2400.0]);
    let depth_first = (0..401 * 301).map(|node| speeds[node % 401 * 301 + node / 401]);
    let bytes: Vec<u8> = depth_first.flat_map(f64::to_le_bytes).collect();
    folder.write("c.f64.gz", gzipped(&bytes));
    let mut densities = floor([321, 241], 1.25, [1000.0, 2000.0]);
    wh_io::npy::write_real(folder.path("rho.npy"), &[321, 241], &densities).unwrap();

    let speed = "speed = { file = 'c.f64.gz', shape = [301, 401], axes = 'yx', spacing = 1 }";
    let density = "density = 'if(y > 203 + 0.13*x, 2000, 1000)'";
    let both = format!("{speed}, density = {{ file = 'rho.npy', spacing = 1.25 }}");
    let expected = received(
        &folder,
        5.0,
        &format!("speed = 'if(y > 203 + 0.13*x, 2400, 1500)', {density}"),
    );
    for medium in [&both, &format!("{speed}, {density}")] {
        let error = relative_difference(&received(&folder, 10.0, medium), &expected);
        // Half of this is the files' own: they place the floor only to a sample.
        assert!(error < 0.012, "{medium}: {error}");
    }

    densities[241 * 100 + 7] = -999.0;
    wh_io::npy::write_real(folder.path("rho.npy"), &[321, 241], &densities).unwrap();
    folder
        .run(&[
            "check",
            "p.toml",
            "--set",
            "medium.density={ file = 'rho.npy', spacing = 1.25 }",
        ])
        .ends(2, &["-999", "[100, 7]", "rho.npy"]);
}

#[test]
fn a_model_gives_one_field_at_spacings_near_its_own() {
    let folder = Folder::new();
    for (name, values) in [("c.npy", [1500.0, 2400.0]), ("rho.npy", [1000.0, 1400.0])] {
        wh_io::npy::write_real(folder.path(name), &[41, 31], &floor([41, 31], 10.0, values))
            .unwrap();
    }
    let medium =
        "speed = { file = 'c.npy', spacing = 10 }, density = { file = 'rho.npy', spacing = 10 }";
    let expected = received(&folder, 10.0, medium);
    for spacing in [6.0, 9.5, 11.0] {
        let error = relative_difference(&received(&folder, spacing, medium), &expected);
        assert!(error < 0.005, "{spacing}: {error}");
    }
}

#[test]
fn points_per_wavelength_sets_the_spacing_for_the_slowest_wave() {
    let folder = folder_with_models();
    for (extent, speed, shape) in [
        ("", "{ file = 'coarse.npy', spacing = 25 }", [33, 25]),
        ("size = [400, 300]", FORMULA, [33, 25]),
        ("shape = [41, 31]", "1500", [41, 31]),
    ] {
        let problem = altered(
            "shape = [41, 31]\nspacing = 10.0",
            &format!("{extent}\npoints_per_wavelength = 8"),
        );
        folder.write(
            "p.toml",
            problem
                .replace("1500", speed)
                .replace("frequency = 10.0", "frequency = [15, 5]"),
        );
        let found = folder
            .run(&["check", "p.toml", "--json"])
            .ends(0, &[])
            .json();
        assert_eq!(
            (&found["shape"], &found["spacing"]),
            (&shape.into(), &[12.5; 2].into()),
            "{speed}"
        );
    }
    folder
        .solve(
            &altered("spacing = 10.0", "points_per_wavelength = 8")
                .replace("1500", "{ file = 'm.npy' }"),
        )
        .ends(2, &["own `spacing`"]);
}
