//! Gmsh files from other projects, in the folder that `WAVEHOLTZ_TEST_DATA` names.

use std::path::Path;

use serde_json::{Map, Value};

use crate::meshes::plane_wave_error;
use crate::support::Folder;

/// The path and the expected figures of each mesh that is to be refused, or of each other one.
fn meshes(refused: bool) -> Vec<(String, Value)> {
    let data = std::env::var_os("WAVEHOLTZ_TEST_DATA").expect("WAVEHOLTZ_TEST_DATA is not set");
    let folder = std::path::absolute(Path::new(&data).join("meshes")).unwrap();
    let text = std::fs::read(folder.join("expected.json")).unwrap();
    let all: Map<String, Value> = serde_json::from_slice(&text).unwrap();
    let chosen: Vec<_> = all
        .into_iter()
        .filter(|(name, _)| name.starts_with("refuse_") == refused)
        .map(|(name, figures)| (folder.join(name).display().to_string(), figures))
        .collect();
    assert!(!chosen.is_empty());
    chosen
}

fn sorted(groups: &Value) -> Vec<String> {
    let mut groups: Vec<_> = groups
        .as_array()
        .unwrap()
        .iter()
        .map(Value::to_string)
        .collect();
    groups.sort();
    groups
}

#[test]
#[ignore = "needs WAVEHOLTZ_TEST_DATA"]
fn each_mesh_has_its_expected_figures() {
    for (path, expected) in meshes(false) {
        let run = Folder::new().run(&["inspect", &path, "--json"]);
        let found = run.ends(0, &[]).json();
        for key in ["nodes", "triangles", "boundary_edges"] {
            assert_eq!(found[key], expected[key], "{key} of {path}");
        }
        assert_eq!(
            sorted(&found["groups"]),
            sorted(&expected["groups"]),
            "{path}"
        );
        let ratio = found["area"].as_f64().unwrap() / expected["area"].as_f64().unwrap();
        assert!((ratio - 1.0).abs() < 1e-12, "{path}");
    }
}

#[test]
#[ignore = "needs WAVEHOLTZ_TEST_DATA"]
fn each_mesh_carries_a_plane_wave() {
    for (path, expected) in meshes(false) {
        let bound = |index: usize| expected["bbox"][index].as_f64().unwrap();
        let size = (bound(2) - bound(0)).max(bound(3) - bound(1));
        let error = plane_wave_error(&Folder::new(), &format!("file = '{path}'"), 8.0 / size);
        println!("{path}: {error:.1e}");
        assert!(error < 1e-3, "{path}: {error:e}");
    }
}

#[test]
#[ignore = "needs WAVEHOLTZ_TEST_DATA"]
fn other_elements_are_refused_by_name() {
    for (path, expected) in meshes(true) {
        let has_tetrahedra = expected["cells"].get("tetra").is_some();
        let name = if has_tetrahedra {
            "tetrahedr"
        } else {
            "quadrilateral"
        };
        let folder = Folder::new();
        folder.run(&["inspect", &path]).ends(2, &[name]);
        let problem =
            format!("equation = 'acoustic'\nomega = 1\nmesh.file = '{path}'\nmedium.speed = 1");
        folder.solve(&problem).ends(2, &["p.toml:3:", name]);
    }
}
