//! Problems on triangle meshes.

use std::f64::consts::PI;

use num_complex::Complex64;

use crate::support::{Folder, relative_difference};

/// The unit square in four triangles about its centre. `rim` is all round it and overlaps `floor`;
/// `spoke` lies inside; region 2 has no name.
pub const SQUARE: &str = r#"$MeshFormat
2.2 0 8
$EndMeshFormat
$PhysicalNames
4
1 5 "floor"
1 6 "rim"
1 7 "spoke"
2 1 "water"
$EndPhysicalNames
$Nodes
5
1 0 0 0
2 1 0 0
3 1 1 0
4 0 1 0
5 0.5 0.5 0
$EndNodes
$Elements
10
1 1 2 5 1 1 2
2 1 2 6 1 1 2
3 1 2 6 2 2 3
4 1 2 6 3 3 4
5 1 2 6 4 4 1
6 1 2 7 5 1 5
7 2 2 1 1 1 2 5
8 2 2 1 1 2 3 5
9 2 2 2 2 3 4 5
10 2 2 2 2 4 1 5
$EndElements
"#;

/// One triangle of the second order, which the reader straightens.
const FOLDED: &str = "$MeshFormat\n2.2 0 8\n$EndMeshFormat
$Nodes\n6\n1 0 0 0\n2 1 0 0\n3 0 1 0\n4 0.5 0 0\n5 0.1 0.1 0\n6 0 0.5 0\n$EndNodes
$Elements\n1\n1 9 2 0 1 1 2 3 4 5 6\n$EndElements\n";

const ON_SQUARE: &str = r#"equation = "acoustic"
omega = 3.0

[mesh]
file = "square.msh"
refine = 1

[medium]
speed = 1.0

[[source]]
position = [0.3, 0.6]
"#;

fn folder_with_square() -> Folder {
    let folder = Folder::new();
    folder.write("square.msh", SQUARE);
    folder
}

/// [`ON_SQUARE`] with one piece of it replaced.
fn altered(old: &str, new: &str) -> String {
    assert!(ON_SQUARE.contains(old), "{old}");
    ON_SQUARE.replacen(old, new, 1)
}

#[track_caller]
fn assert_refused(problem: &str, phrases: &[&str]) {
    let folder = folder_with_square();
    wh_io::npy::write_real(folder.path("c.npy"), &[2, 2], &[1.0; 4]).unwrap();
    folder.solve(problem).ends(2, phrases);
    folder.run(&["check", "p.toml"]).ends(2, phrases);
    assert!(!folder.path("p-out").exists());
}

/// The relative error, over all nodes, of a plane wave that is imposed on the whole boundary.
pub fn plane_wave_error(folder: &Folder, mesh: &str, omega: f64) -> f64 {
    let field = folder.field_of(&format!(
        "equation = 'acoustic'
        omega = {omega}
        mesh = {{ {mesh} }}
        medium.speed = 1
        boundary.default = {{ dirichlet = 'exp(i*omega*(0.6*x + 0.8*y))' }}
        solver.tolerance = 1e-9"
    ));
    let points = wh_io::npy::read(folder.path("p-out/points.npy")).unwrap();
    let wave = |point: &[f64]| Complex64::cis(omega * (0.6 * point[0] + 0.8 * point[1]));
    let exact: Vec<_> = points.values().chunks(2).map(wave).collect();
    relative_difference(&field, &exact)
}

#[test]
fn refinement_gains_the_order_of_the_degree() {
    let folder = Folder::new();
    for (degree, penalty) in [(2, "safe"), (3, "safe"), (3, "paper")] {
        let [coarse, fine] = [0, 1].map(|refine| {
            let mesh = format!(
                "rectangle = {{ x = [-1, 0], y = [0, 0.5], cells = [6, 3] }}, \
                 degree = {degree}, refine = {refine}, penalty = '{penalty}'"
            );
            plane_wave_error(&folder, &mesh, 5.0)
        });
        let order = (coarse / fine).log2();
        assert!(
            order > f64::from(degree) + 0.6,
            "{degree} {penalty}: {order}"
        );
    }
}

#[test]
fn the_wedge_has_the_values_that_ngsolve_gives() {
    let folder = Folder::new();
    let run = folder.run(&["solve", "--example", "wedge-mesh", "--quiet"]);
    assert_eq!(run.ends(0, &[]).stderr, "");
    let expected = [
        Complex64::new(-3.012441e-5, 1.585816e-4),
        Complex64::new(7.890962e-5, -1.720424e-4),
        Complex64::new(3.301762e-5, 1.166019e-4),
        Complex64::new(-8.803348e-5, 1.018897e-5),
    ];
    let found = folder.complex_npy("wedge-mesh-out/receivers.npy").1;
    let error = relative_difference(&found, &expected);
    assert!(error < 2e-3, "{error:e}");
    assert_eq!(
        folder.json("wedge-mesh-out/report.json")["unknowns"],
        115_200
    );
}

/// The wave that a soft disc of radius 1 scatters, with an impedance side at radius 4.
fn disc_series(k: f64, [x, y]: [f64; 2]) -> Complex64 {
    let term = |n: i32| {
        let on_outer = |bessel: fn(i32, f64) -> f64| {
            let slope = 0.5 * (bessel(n - 1, 4.0 * k) - bessel(n + 1, 4.0 * k));
            Complex64::new(slope, -bessel(n, 4.0 * k))
        };
        let radial = |r: f64| {
            on_outer(libm::yn) * libm::jn(n, k * r) - on_outer(libm::jn) * libm::yn(n, k * r)
        };
        let incident = Complex64::I.powi(n) * libm::jn(n, k) * if n == 0 { 1.0 } else { 2.0 };
        -incident * radial(x.hypot(y)) / radial(1.0) * (f64::from(n) * y.atan2(x)).cos()
    };
    (0..30).map(term).sum()
}

#[test]
fn the_disc_agrees_with_its_series_as_far_as_the_polygon_allows() {
    let folder = Folder::new();
    folder.run(&["solve", "--example", "disc"]).ends(0, &[]);
    let k = 3.0 * PI;
    let expected = [[-2.5, 0.0], [0.0, 2.5], [2.5, 0.0]].map(|point| disc_series(k, point));
    let error = relative_difference(&folder.complex_npy("disc-out/receivers.npy").1, &expected);
    // A reflection from the middle of an edge travels twice its gap to the circle further.
    let phase_shift = 2.0 * k * (1.0 - (PI / 96.0).cos());
    assert!(error < phase_shift, "{error:e}");
}

#[test]
fn a_sweep_writes_each_format_and_the_points_once() {
    let folder = folder_with_square();
    let problem = altered("3.0", "[2, 3]") + "[output]\nformats = ['npy', 'png', 'vtk']";
    folder.solve(&problem).ends(0, &[]);
    let fields = ["0.npy", "0.png", "0.vtu", "1.npy", "1.png", "1.vtu"];
    let fields = fields.map(|end| format!("field_f00{end}")).join(" ");
    assert_eq!(
        folder.listing("p-out").join(" "),
        format!("convergence.png {fields} points.npy report.json")
    );
    assert_eq!(folder.complex_npy("p-out/field_f001.npy").0, "(16, 15)");
    let points = wh_io::npy::read(folder.path("p-out/points.npy")).unwrap();
    assert_eq!(points.shape(), [16, 15, 2]);

    let checked = folder.run(&["check", "p.toml", "--json"]).ends(0, &[]);
    for found in [checked.json(), folder.json("p-out/report.json")] {
        assert_eq!(found["shape"], serde_json::json!([16, 15]));
        assert_eq!(
            [&found["triangles"], &found["degree"], &found["unknowns"]],
            [16, 4, 240]
        );
    }
    let described = folder.run(&["check", "p.toml"]).ends(0, &[]).stdout;
    assert!(
        described.contains("16 triangles of degree 4"),
        "{described}"
    );
}

#[test]
fn regions_and_files_give_the_field_of_the_same_expression() {
    let folder = folder_with_square();
    // Bilinear, so that interpolation is exact.
    let at = |k: usize| {
        let x = -0.5 + 0.75 * (k / 4) as f64;
        let y = 0.4 * (k % 4) as f64;
        2.0 + x + 0.5 * x * y
    };
    let values: Vec<f64> = (0..12).map(at).collect();
    wh_io::npy::write_real(folder.path("c.npy"), &[3, 4], &values).unwrap();
    let pairs = [
        (
            "{ regions = { water = 1, 2 = 'omega/2' } }",
            "'if(y < x, 1, 1.5)'",
        ),
        (
            "{ file = 'c.npy', spacing = [0.75, 0.4], origin = [-0.5, 0] }",
            "'2 + x + x*y/2'",
        ),
    ];
    let places = [
        ("speed = 1.0", "speed = "),
        ("position = [0.3, 0.6]", "amplitude = [1, 2]\nfield = "),
    ];
    for (table, expression) in pairs {
        for (old, key) in places {
            let [found, expected] = [table, expression].map(|value| {
                let problem = altered(old, &format!("{key}{value}"));
                folder.field_of(&(problem + "[solver]\ntolerance = 1e-11"))
            });
            let difference = relative_difference(&found, &expected);
            assert!(difference < 1e-8, "{key}{table}: {difference:e}");
        }
    }
}

#[test]
fn where_groups_overlap_the_later_one_wins() {
    let folder = folder_with_square();
    let field = |lines: &str| folder.field_of(&format!("{ON_SQUARE}[boundary]\n{lines}"));
    let rim_last = field("floor = 'dirichlet'\nrim = 'impedance'");
    let floor_last = field("rim = 'impedance'\nfloor = 'dirichlet'");
    assert!(relative_difference(&rim_last, &field("")) < 1e-9);
    assert!(
        relative_difference(
            &floor_last,
            &field("5 = 'dirichlet'\ndefault = 'impedance'")
        ) < 1e-9
    );
    assert!(relative_difference(&floor_last, &rim_last) > 0.1);
}

#[test]
fn the_readers_warnings_reach_the_terminal_and_the_report() {
    let folder = Folder::new();
    folder.write("square.msh", FOLDED);
    let run = folder.solve(ON_SQUARE).ends(0, &[]);
    let report = folder.json("p-out/report.json");
    let warning = report["warnings"][0].as_str().unwrap();
    assert!(warning.contains("straight"), "{warning}");
    let line = format!("warning: {warning}");
    run.ends(0, &[&line]);
    folder.run(&["check", "p.toml"]).ends(0, &[&line]);
    folder.run(&["inspect", "square.msh"]).ends(0, &[&line]);
}

#[test]
fn a_wrong_group_is_shown_at_its_key_with_the_meshs_groups() {
    let groups = ["region 1 \"water\"", "region 2", "lines 5 \"floor\""];
    let boundary = |line: &str| format!("{ON_SQUARE}[boundary]\n{line}");
    let speed = |regions: &str| altered("1.0", &format!("{{ regions = {{ {regions} }} }}"));
    let cases = [
        (
            boundary("flor = 'neumann'"),
            ["p.toml:14:1", "no line group `flor`"],
        ),
        (
            boundary("water = 'neumann'"),
            ["p.toml:14:1", "no line group `water`"],
        ),
        (
            boundary("spoke = 'neumann'"),
            ["p.toml:14:1", "takes no condition"],
        ),
        (speed("air = 1"), ["p.toml:9:23", "no region `air`"]),
        (speed("water = 1"), ["p.toml:9:", "no value for region 2"]),
    ];
    for (problem, phrases) in cases {
        assert_refused(&problem, &[&phrases[..], &groups].concat());
    }
}

#[test]
fn mistakes_on_a_mesh_are_shown_at_their_line() {
    let cases: [(&str, &str, &[&str]); 14] = [
        ("square.msh", "absent.msh", &["p.toml:5:", "absent.msh"]),
        ("square.msh", "p.toml", &["p.toml:5:"]),
        ("file = \"square.msh\"", "", &["no `file`", "`rectangle`"]),
        ("refine = 1", "degree = 9", &["p.toml:6:", "1 to 8"]),
        ("refine = 1", "penalty = 'save'", &["did you mean `safe`?"]),
        ("refine = 1", "refine = 25", &["p.toml:6:", "fewer times"]),
        ("refine = 1", "refine = 9999999999", &["countless"]),
        ("refine = 1", "annulus = {}", &["p.toml:6:", "both given"]),
        ("[medium]", "[grid]\n[medium]", &["p.toml:8:", "one domain"]),
        ("0.6]", "1.6]", &["p.toml:12:", "outside the mesh"]),
        (
            "0.6]",
            "0.6]\n[boundary]\nrim = 'pml'\n[solver]\nmethod = 'gmres'",
            &["p.toml:16:", "PML"],
        ),
        ("1.0", "{ regions = { 1 = 'x', 2 = 1 } }", &["one value"]),
        ("1.0", "{ file = 'c.npy' }", &["p.toml:9:", "`spacing`"]),
        (
            "1.0",
            "{ file = 'c.npy', spacing = 0.5 }",
            &["covers only 0 ≤ x ≤ 0.5"],
        ),
    ];
    for (old, new, phrases) in cases {
        assert_refused(&altered(old, new), phrases);
    }
    let on_a_grid = crate::support::altered("1500", "{ regions = { fluid = 1500 } }");
    assert_refused(&on_a_grid, &["p.toml:9:", "need a mesh"]);
}

#[test]
fn impossible_generators_are_refused() {
    let layers = |rest: &str| format!("layers = {{ x = [0, 1], columns = 4, {rest} }}");
    let rectangle = |rest: &str| format!("rectangle = {{ x = [0, 1], {rest} }}");
    let annulus = |rest: &str| format!("annulus = {{ {rest} }}");
    let cases = [
        (rectangle("y = [1, 0], cells = [2, 2]"), "lower one first"),
        (rectangle("y = [0, 1], cells = [2, 0]"), "at least 1"),
        (rectangle("y = [0, 1], cells = 2"), "two numbers"),
        (
            rectangle("y = [0, 1], cells = [9999999999, 9999999999]"),
            "the limit",
        ),
        (layers("interfaces = [0], rows = []"), "at least two"),
        (
            layers("interfaces = [0, 1], rows = [2, 2]"),
            "bound 1 layer",
        ),
        (
            layers("interfaces = [0, '2*x + 0.1', 1], rows = [2, 2]"),
            "layer 2 has no thickness",
        ),
        (layers("interfaces = [0, '1 + y'], rows = [2]"), "no `y`"),
        (annulus("radii = [0, 1], sectors = 8"), "positive"),
        (annulus("radii = [0.1, 1], sectors = 3"), "6 sectors"),
        (annulus("radii = [0.1, 1], sectors = 99999999"), "the limit"),
    ];
    for (generator, phrase) in cases {
        let problem = altered("file = \"square.msh\"", &generator);
        assert_refused(&problem, &["p.toml:5:", phrase]);
    }
}

#[test]
fn a_surface_that_lies_over_another_is_refused() {
    let folder = Folder::new();
    let patched = SQUARE
        .replace(
            "$Nodes\n5\n",
            "$Nodes\n8\n6 0.4 0.1 0\n7 0.6 0.1 0\n8 0.5 0.25 0\n",
        )
        .replace("$Elements\n10\n", "$Elements\n11\n11 2 2 3 3 6 7 8\n");
    folder.write("square.msh", patched);
    folder
        .solve(ON_SQUARE)
        .ends(2, &["7 and 11 overlap at (0.5, 0.15)", "BooleanFragments"]);
}

/// A search through all the groups for each name would take minutes.
#[test]
fn each_of_a_great_many_regions_gets_its_value() {
    let layers = 100_000;
    let list =
        |count, item: fn(usize) -> String| (0..count).map(item).collect::<Vec<_>>().join(", ");
    let interfaces = list(layers + 1, |layer| layer.to_string());
    let rows = list(layers, |_| "1".to_owned());
    let speeds = list(layers - 1, |layer| format!("layer_{} = 2", layer + 1));
    let folder = Folder::new();
    folder.write(
        "p.toml",
        format!(
            "equation = 'acoustic'\nfrequency = 0.01\nsource = [{{ position = [0.5, 0.5] }}]\nmesh.degree = 1
            mesh.layers = {{ x = [0, 1], columns = 1, interfaces = [{interfaces}], rows = [{rows}] }}
            medium.speed.regions = {{ {speeds}, {layers} = 1 }}"
        ),
    );
    let found = folder
        .run(&["check", "p.toml", "--json"])
        .ends(0, &[])
        .json();
    let points = found["points_per_wavelength"].as_f64().unwrap();
    assert!(
        (points * 2f64.sqrt() / 100.0 - 1.0).abs() < 1e-3,
        "{points}"
    );
}
