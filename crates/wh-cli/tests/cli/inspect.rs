//! `waveholtz inspect`.

use num_complex::Complex64;
use serde_json::json;

use crate::meshes::SQUARE;
use crate::support::{Folder, segy};

#[test]
fn a_mesh_shows_its_size_and_its_groups() {
    let folder = Folder::new();
    folder.write("square.MSH", SQUARE);
    let found = folder
        .run(&["inspect", "square.MSH", "--json"])
        .ends(0, &[])
        .json();
    assert_eq!(
        [
            &found["nodes"],
            &found["triangles"],
            &found["boundary_edges"]
        ],
        [5, 4, 4]
    );
    assert_eq!(found["area"], 1.0);
    assert_eq!(found["bbox"], json!([0.0, 0.0, 1.0, 1.0]));
    let groups = json!([
        ["floor", 5, 1, 1],
        ["rim", 6, 1, 4],
        ["spoke", 7, 1, 1],
        ["water", 1, 2, 2],
        [null, 2, 2, 2]
    ]);
    assert_eq!(found["groups"], groups);
    let text = folder.run(&["inspect", "square.MSH"]).ends(0, &[]).stdout;
    assert!(text.contains("6 \"rim\": 4 lines"), "{text}");
}

#[test]
fn an_array_shows_its_shape_and_the_range_of_its_finite_values() {
    let folder = Folder::new();
    let inspect = |shape: &[usize], values: &[f64]| {
        wh_io::npy::write_real(folder.path("a.npy"), shape, values).unwrap();
        folder
            .run(&["inspect", "a.npy", "--json"])
            .ends(0, &[])
            .json()
    };
    assert_eq!(
        inspect(&[2, 2], &[f64::NAN, 4.5, -1.0, f64::INFINITY]),
        json!({"format": 1, "shape": [2, 2], "min": -1.0, "max": 4.5, "not_finite": 2})
    );
    let text = folder.run(&["inspect", "a.npy"]).ends(0, &[]).stdout;
    assert!(text.contains("2 × 2") && text.contains("4.5"), "{text}");
    assert!(inspect(&[0], &[])["min"].is_null());
}

#[test]
fn a_file_that_cannot_be_inspected_exits_2() {
    let folder = Folder::new();
    folder.write("cut.msh", &SQUARE[..SQUARE.len() - 40]);
    for (name, phrase) in [
        ("cut.msh", "cut.msh"),
        ("absent.npy", "cannot read"),
        ("model.sgy", "cannot read"),
        ("model.txt", "cannot read"),
    ] {
        folder.run(&["inspect", name]).ends(2, &[phrase]);
    }
}

#[test]
fn a_solved_field_shows_the_range_of_its_modulus() {
    let folder = Folder::new();
    wh_io::npy::write_complex(
        folder.path("u.npy"),
        &[1, 2],
        &[Complex64::new(3.0, -4.0), Complex64::I],
    )
    .unwrap();
    let found = folder
        .run(&["inspect", "u.npy", "--json"])
        .ends(0, &[])
        .json();
    assert_eq!(
        [&found["shape"], &found["min"], &found["max"]],
        [&json!([1, 2]), &json!(1.0), &json!(5.0)]
    );
}

#[test]
fn segy_is_described_and_copied_but_never_over_another_file() {
    let folder = Folder::new();
    folder.write(
        "m.sgy",
        segy([2, 3, 4], true, |[i, j, k]| (100 * i + 10 * j + k) as f32),
    );
    for _ in 0..2 {
        let found = folder
            .run(&["inspect", "m.sgy", "--json", "--npy", "m.npy"])
            .ends(0, &[])
            .json();
        assert_eq!(
            [&found["shape"], &found["traces"], &found["max"]],
            [&json!([2, 3, 4]), &json!(6), &json!(123.0)]
        );
    }
    let copy = wh_io::npy::read(folder.path("m.npy")).unwrap();
    assert_eq!((copy.shape(), copy.values()[5]), (&[6, 4][..], 101.0));
    wh_io::npy::write_real(folder.path("mine.npy"), &[1], &[1.0]).unwrap();
    folder
        .run(&["inspect", "m.sgy", "--npy", "mine.npy"])
        .ends(2, &["not be overwritten"]);
}
