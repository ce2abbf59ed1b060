//! The files of a far field.

use std::fs;

use crate::support::Folder;

#[test]
fn the_example_writes_its_far_field_and_resumes_with_it() {
    let folder = Folder::new();
    let solve = [
        "solve",
        "--example",
        "scattering",
        "--out",
        "out",
        "--set",
        "incident.angles=[0, 90]",
    ];
    folder.run(&solve).ends(0, &["shot 1 converged"]);
    let (shape, far) = folder.complex_npy("out/far_field.npy");
    assert_eq!(shape, "(1, 2, 360)");
    // A cylinder looks the same from all sides.
    assert!((0..360).all(|angle| (far[angle] - far[360 + (angle + 90) % 360]).norm() < 1e-4));
    assert!(folder.path("out/far_field.png").exists());

    let table = fs::read_to_string(folder.path("out/far_field.csv")).unwrap();
    let rows: Vec<Vec<&str>> = table.lines().map(|row| row.split(',').collect()).collect();
    assert_eq!(
        rows[0].join(" "),
        "frequency shot direction x y angle real imag db converged"
    );
    assert_eq!(rows[181][3..6], ["-1.0", "0.0", "180"]);
    assert!((rows[181][8].parse::<f64>().unwrap() - 20.0 * far[180].norm().log10()).abs() < 1e-6);

    fs::remove_file(folder.path("out/field_f000_s0001.npy")).unwrap();
    let resume = [&solve[..], &["--resume"]].concat();
    folder.run(&resume).ends(0, &["resuming"]);
    assert_eq!(folder.complex_npy("out/far_field.npy").1, far);
    folder
        .run(&[&resume[..], &["--set", "output.field=scattered"]].concat())
        .ends(2, &["output.field"]);
}

#[test]
fn a_target_strength_does_not_depend_on_the_amplitude() {
    let folder = Folder::new();
    let problem = "equation = 'acoustic'\nfrequency = 38e3\ngrid = { shape = [13, 13, 13], spacing = 4.5e-3, origin = [-0.027, -0.027, -0.027] }
        medium.speed = 'if(x^2 + y^2 + z^2 < 1e-4, 1480.3, 1477.3)'\nmedium.density = 'if(x^2 + y^2 + z^2 < 1e-4, 1028.9, 1026.8)'
        incident = { direction = [0, 0, 1], amplitude = 1000 }\nfar_field.directions = [[1, 0, 0], [0, 0, -3]]";
    folder.solve(problem).ends(0, &["target strength: -94."]);
    let level = &folder.json("p-out/report.json")["solves"][0]["target_strength"];
    assert!((level.as_f64().unwrap() + 94.13).abs() < 0.3);
}
