//! Other projects' meshes, from the folder that `WAVEHOLTZ_TEST_DATA` names, against meshio's figures.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use wh_io::gmsh;
use wh_mesh::{Face, TriangleMesh};

use super::sample::groups;

fn meshes(refused: bool) -> Vec<(PathBuf, Value)> {
    let data = std::env::var_os("WAVEHOLTZ_TEST_DATA").expect("WAVEHOLTZ_TEST_DATA is not set");
    let folder = Path::new(&data).join("meshes");
    let all: BTreeMap<String, Value> =
        serde_json::from_slice(&std::fs::read(folder.join("expected.json")).unwrap()).unwrap();
    let chosen: Vec<_> = all
        .into_iter()
        .filter(|(_, expected)| expected["refuse"] == refused)
        .map(|(name, expected)| (folder.join(name), expected))
        .collect();
    assert!(!chosen.is_empty());
    chosen
}

fn faces(triangle: usize) -> [Face; 3] {
    [0, 1, 2].map(|edge| Face { triangle, edge })
}

fn components(mesh: &TriangleMesh) -> usize {
    let mut seen = vec![false; mesh.triangles().len()];
    let mut count = 0;
    while let Some(seed) = seen.iter().position(|&seen| !seen) {
        count += 1;
        let mut pending = vec![seed];
        while let Some(triangle) = pending.pop() {
            if !std::mem::replace(&mut seen[triangle], true) {
                pending.extend(
                    faces(triangle)
                        .into_iter()
                        .filter_map(|face| Some(mesh.neighbour(face)?.triangle)),
                );
            }
        }
    }
    count
}

/// By Euler's formula.
fn holes(mesh: &TriangleMesh) -> usize {
    let mut corners = mesh.triangles().as_flattened().to_vec();
    corners.sort_unstable();
    corners.dedup();
    let triangles = mesh.triangles().len();
    components(mesh) + (3 * triangles + mesh.boundary().count()) / 2 - corners.len() - triangles
}

fn inradius_ratio(mesh: &TriangleMesh) -> f64 {
    let radii = (0..mesh.triangles().len()).map(|triangle| {
        2.0 * mesh.straight_area(triangle)
            / faces(triangle)
                .map(|face| mesh.face_length(face))
                .iter()
                .sum::<f64>()
    });
    radii.clone().fold(0.0, f64::max) / radii.fold(f64::INFINITY, f64::min)
}

#[test]
#[ignore = "needs WAVEHOLTZ_TEST_DATA"]
fn each_mesh_gives_its_expected_figures() {
    for (path, expected) in meshes(false) {
        let file = gmsh::read(&path).unwrap();
        let mesh = file.mesh();
        let (left, right) = file.node_extent(0);
        let (low, high) = file.node_extent(1);
        let exact = json!({
            "version": file.version(),
            "binary": file.is_binary(),
            "nodes": file.node_count(),
            "cells": file.element_counts().collect::<BTreeMap<_, _>>(),
            "triangles": mesh.triangles().len(),
            "groups": groups(&file),
            "clockwise": file.clockwise_count(),
            "components": components(mesh),
            "holes": holes(mesh),
            "boundary_edges": mesh.boundary().count(),
        });
        for (key, found) in exact.as_object().unwrap() {
            assert_eq!(found, &expected[key], "{key} of {path:?}");
        }
        for (pointer, found) in [
            (
                "/area",
                (0..mesh.triangles().len())
                    .map(|triangle| mesh.straight_area(triangle))
                    .sum(),
            ),
            ("/inradius_ratio", inradius_ratio(mesh)),
            ("/bbox/0", left),
            ("/bbox/1", low),
            ("/bbox/2", right),
            ("/bbox/3", high),
        ] {
            let wanted = expected.pointer(pointer).unwrap().as_f64().unwrap();
            assert!(
                (found - wanted).abs() <= 1e-12 * wanted.abs(),
                "{pointer} of {path:?} is {found}, not {wanted}"
            );
        }
        let is_curved = (0..mesh.triangles().len()).any(|triangle| mesh.is_curved(triangle));
        assert_eq!(
            is_curved,
            expected["cells"].get("triangle6").is_some(),
            "{path:?}"
        );
        assert!(
            file.warnings().is_empty(),
            "{path:?}: {:?}",
            file.warnings()
        );
    }
}

#[test]
#[ignore = "needs WAVEHOLTZ_TEST_DATA"]
fn quadrilaterals_and_tetrahedra_are_refused_by_name() {
    for (path, expected) in meshes(true) {
        let message = gmsh::read(&path).unwrap_err().to_string();
        let words = match expected["cells"].get("tetra") {
            Some(count) => format!("{count} tetrahedra"),
            None => format!("{} quadrilaterals", expected["cells"]["quad"]),
        };
        assert!(message.contains(&words), "{message}");
    }
}
