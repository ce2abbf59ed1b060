//! Problem files and tables as people save them, and `--set`.

use crate::support::{BASE, Folder, altered};

fn check(folder: &Folder, arguments: &[&str]) -> crate::support::Run {
    folder.run(&[&["check", "p.toml", "--json"], arguments].concat())
}

#[test]
fn a_problem_file_reads_in_any_encoding() {
    let folder = Folder::new();
    let findings = |bytes: Vec<u8>| {
        folder.write("p.toml", bytes);
        check(&folder, &[]).ends(0, &[]).json()
    };
    let marked = format!("\u{feff}# Süd\r\n{}", BASE.replace('\n', "\r\n"));
    for bytes in [
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        [b"# S\xfcd\r", BASE.replace('\n', "\r").as_bytes()].concat(),
    ] {
        assert_eq!(findings(bytes), findings(BASE.into()));
    }
}

#[test]
fn what_editors_slip_in_is_named() {
    for (old, new, cure) in [
        ("\"acoustic\"", "“acoustic”", "straight quotes"),
        ("10.0", "10,5", "decimal point"),
        ("1500", r#"{ file = "models\vp.npy" }"#, "single quotes"),
        ("1500", r#"{ file = "models\new.npy" }"#, "single quotes"),
    ] {
        Folder::new().solve(&altered(old, new)).ends(2, &[cure]);
    }
}

#[test]
fn set_replaces_adds_and_is_blamed_for_its_own_mistakes() {
    let folder = Folder::new();
    folder.write("p.toml", BASE);
    let found = check(
        &folder,
        &[
            "--set",
            "omega=[\"8*pi\", \"4*pi\"]",
            "--set=grid.shape[1]=21",
            "--set",
            "shots.positions=[[1, 1], [2, 2]]",
        ],
    )
    .ends(0, &[])
    .json();
    assert_eq!(
        (&found["frequencies"], &found["shape"], &found["shots"]),
        (&[4.0, 2.0].into(), &[41, 21].into(), &2.into())
    );
    check(&folder, &["--set", "solver.tolerence=1e-3"])
        .ends(2, &["--set:1:8", "did you mean `tolerance`?"]);
    check(&folder, &["--set", "medium.speed=1500+q"]).ends(2, &["--set:1:", "unknown name `q`"]);
    check(&folder, &["--set", "source.3.position=[1, 1]"]).ends(2, &["list of 1"]);
    check(&folder, &["--set", "frequency"]).ends(2, &["KEY=VALUE"]);
}

#[test]
fn a_table_s_names_reach_the_outputs_as_text() {
    let folder = Folder::new();
    folder.write(
        "r.csv",
        "Line 1\r\nz;Name;x\r\n0,04;=A1;0,1\r\n0,05;\"b, \"\"c\"\"\";0,2\r\n",
    );
    folder
        .solve(&format!(
            "{BASE}[receivers]\nfile = 'r.csv'\nscale = 1000\n[output]\nformats = []"
        ))
        .ends(0, &[]);
    let table = std::fs::read_to_string(folder.path("p-out/receivers.csv")).unwrap();
    let lines: Vec<&str> = table.lines().collect();
    assert!(
        lines[0].ends_with(",receiver_name") && lines[1].starts_with("10.0,0,0,100.0,40.0,"),
        "{table}"
    );
    assert!(
        lines[1].ends_with(",\"'=A1\"") && lines[2].ends_with(r#","b, ""c""""#),
        "{table}"
    );
    assert_eq!(
        folder.json("p-out/report.json")["receiver_names"],
        serde_json::json!(["=A1", "b, \"c\""])
    );
    folder
        .solve(&format!("{BASE}[receivers]\nfile = 'r.csv'\nscale = 3000"))
        .ends(2, &["r.csv, line 4", "outside"]);
}

#[test]
fn no_control_character_reaches_the_terminal() {
    let odd = "a\u{1b}[2J\u{7}\u{9b}\u{7f}\u{202e}\rb";
    let folder = Folder::new();
    folder.write("p.toml", BASE);
    folder.write("odd.toml", format!("{BASE}{odd} = 1"));
    folder.write("odd.msh", crate::meshes::SQUARE.replace("water", odd));

    let missing = format!("{odd}.toml");
    let value = format!("medium.speed={odd}");
    let key = format!("{odd}=1");
    let flag = format!("--{odd}");
    for arguments in [
        &["check", &missing][..],
        &["check", "odd.toml"],
        &["check", "p.toml", "--set", &value],
        &["check", "p.toml", "--set", &key],
        &["check", "p.toml", &flag],
        &["solve", "p.toml", "--threads", odd],
        &["solve", "p.toml", "--out", odd],
        &["example", odd],
        &["inspect", "odd.msh"],
        &["inspect", "odd.msh", "--json"],
    ] {
        let run = folder.run(arguments);
        let printed = run.stdout + &run.stderr;
        let is_raw = |letter: char| letter.is_control() && letter != '\n' || letter == '\u{202e}';
        assert!(
            !printed.is_empty() && !printed.contains(is_raw),
            "{printed:?}"
        );
    }

    folder
        .run(&["check", &missing])
        .ends(2, &[r"a\u001b[2J\u0007"]);
    let groups = &folder.run(&["inspect", "odd.msh", "--json"]).json()["groups"];
    assert!(
        groups
            .as_array()
            .unwrap()
            .iter()
            .any(|group| group[0] == odd)
    );
}
