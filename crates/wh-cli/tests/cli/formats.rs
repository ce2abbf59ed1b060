//! Models whose headers place them, files with several arrays, and Windows paths.

use crate::support::{Folder, altered, relative_difference};

const FORMULA: &str = "'1500 + x + 2*y'";

/// The formula in an RSF pair, in km, with depth running upwards.
fn folder_with_pair() -> Folder {
    let folder = Folder::new();
    let speed = |n: u16| f32::from(1500 + 10 * (n / 31) + 20 * (30 - n % 31));
    let data: Vec<u8> = (0..41 * 31).map(speed).flat_map(f32::to_le_bytes).collect();
    folder.write("models/m.rsf@", data);
    folder.write(
        "models/m.rsf",
        "n1=31 d1=-0.01 o1=0.3 unit1=km n2=41 d2=0.01 unit2=km in=\"/moved/m.rsf@\"",
    );
    folder
}

#[test]
fn a_header_places_its_model_unless_the_problem_does() {
    let folder = folder_with_pair();
    let expected = folder.field_of(&altered("1500", FORMULA));
    let problem = altered("1500", r"{ file = 'models\m.rsf' }");
    assert!(relative_difference(&folder.field_of(&problem), &expected) < 1e-5);

    let said = "spacing [10, 10] from the header";
    folder
        .solve(&problem)
        .ends(0, &[said, "n1 reversed", "km to m"]);
    let check = |change: &str| folder.run(&["check", "p.toml", "--set", change]);
    assert!(check("frequency=9").stdout.contains(said));
    assert!(
        check("medium.speed.spacing=20")
            .stdout
            .contains("spacing from the problem")
    );
    check("medium.speed.variable=vp").ends(2, &["`variable`", "RSF"]);
    check(r"medium.speed.file=C:\data\vp.npy").ends(2, &["Windows drive"]);

    let in_km = problem
        .replace("spacing = 10.0", "spacing = 0.01")
        .replace("[200.0, 100.0]", "[0.2, 0.1]");
    folder.solve(&in_km).ends(2, &["speck", "km to m"]);
}

#[test]
fn resuming_notices_that_the_data_of_a_pair_has_changed() {
    let folder = folder_with_pair();
    folder
        .solve(&altered("1500", "{ file = 'models/m.rsf' }"))
        .ends(0, &[]);
    folder.run(&["solve", "p.toml", "--resume"]).ends(0, &[]);
    folder.write("models/m.rsf@", 1600_f32.to_le_bytes().repeat(41 * 31));
    folder
        .run(&["solve", "p.toml", "--resume"])
        .ends(2, &["medium"]);
}

#[test]
fn inspect_writes_an_array_as_a_problem_sees_it() {
    let folder = folder_with_pair();
    let run = folder.run(&["inspect", "models/m.rsf", "--json", "--npy", "m.npy"]);
    assert_eq!(run.ends(0, &[]).json()["spacing"][1], 10.0);
    let copy = wh_io::npy::read(folder.path("m.npy")).unwrap();
    assert_eq!((copy.shape(), copy.values()[32]), (&[41, 31][..], 1530.0));
}

#[test]
#[ignore = "needs WAVEHOLTZ_TEST_DATA"]
fn one_model_in_many_formats_gives_one_array_and_one_field() {
    let models = format!(
        "{}/../faults/models",
        std::env::var("WAVEHOLTZ_TEST_DATA").unwrap()
    );
    let folder = Folder::new();
    let field = |table: &str| {
        let problem = altered("1500", &format!("{{ {table} }}"));
        folder.field_of(
            &problem
                .replace("[41, 31]", "[12, 7]")
                .replace("[200.0, 100.0]", "[50, 30]"),
        )
    };
    let right = wh_io::npy::read(format!("{models}/right.npy")).unwrap();
    let expected = field(&format!("file = '{models}/right.npy'"));

    for (ending, variable) in [
        ("-v5.mat", Some("vp")),
        (".npz", Some("vp")),
        (".h5", Some("medium/vp")),
        (".csv", None),
        (".dat", None),
        (".nii.gz", None),
        (".rsf", None),
    ] {
        let path = format!("{models}/model{ending}");
        let mut arguments = vec!["inspect", &path, "--npy", "m.npy"];
        arguments.extend(variable.into_iter().flat_map(|name| ["--variable", name]));
        folder.run(&arguments).ends(0, &[]);
        assert_eq!(
            wh_io::npy::read(folder.path("m.npy")).unwrap(),
            right,
            "{ending}"
        );

        let key = variable.map_or(String::new(), |name| format!(", variable = '{name}'"));
        assert_eq!(
            field(&format!("file = '{path}'{key}")),
            expected,
            "{ending}"
        );
    }
}
