//! What is read, what is warned of, and what is refused.

use super::sample::{encodings, groups, read};

const NODES: [&str; 6] = [
    "1 0 0 0",
    "2 1 0 0",
    "3 0 1 0",
    "4 .5 -.1 0",
    "5 .5 .5 0",
    "6 0 .5 0",
];

fn version_2(nodes: &[&str], elements: &[&str]) -> String {
    format!(
        "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{}\n{}\n$EndNodes\n$Elements\n{}\n{}\n$EndElements\n",
        nodes.len(),
        nodes.join("\n"),
        elements.len(),
        elements.join("\n"),
    )
}

#[track_caller]
fn assert_refused(bytes: impl AsRef<[u8]>, words: &[&str]) {
    let message = read(bytes).unwrap_err().to_string();
    assert!(words.iter().all(|word| message.contains(word)), "{message}");
}

#[test]
fn every_encoding_gives_the_same_mesh() {
    for encoding in encodings() {
        let mut variants = vec![encoding.square()];
        if !encoding.binary {
            let text = String::from_utf8(encoding.square()).unwrap();
            variants.push(format!("\u{feff}{}", text.trim_end().replace('\n', "\r\n")).into());
        }
        for bytes in variants {
            let file = read(bytes).unwrap_or_else(|error| panic!("{encoding:?}: {error}"));
            assert_eq!(
                (file.version(), file.is_binary()),
                (encoding.version, encoding.binary)
            );
            assert_eq!((file.node_count(), file.clockwise_count()), (4, 1));
            assert_eq!(
                groups(&file),
                [
                    (None, 9, 0, 1),
                    (Some("sea floor"), 1, 1, 1),
                    (Some("água"), 1, 2, 2),
                    (None, 5, 2, 1)
                ]
            );
            assert!(file.warnings().is_empty());
            let mesh = file.into_mesh();
            assert_eq!(
                mesh.points(),
                [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]]
            );
            assert_eq!(mesh.triangles(), [[0, 1, 2], [0, 2, 3]]);
            assert_eq!(mesh.region("5"), Some(&[1][..]));
            assert_eq!(
                mesh.lines("sea floor").unwrap(),
                [wh_mesh::Face {
                    triangle: 0,
                    edge: 0
                }]
            );
        }
    }
}

#[test]
fn partitions_keep_their_groups_and_their_cuts_get_none() {
    let file = read(
        "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$PartitionedEntities\n2\n1 9 1\n0 1 1 0
        5 2 1 2 1 2 0 0 0 1 0 0 1 3 0\n2 2 1 1 1 0 0 0 1 1 0 1 3 0\n$EndPartitionedEntities
        $Nodes\n1 3 1 3\n2 2 0 3\n1 2 3\n0 0 0 1 0 0 0 1 0\n$EndNodes
        $Elements\n2 2 1 2\n1 5 1 1\n1 1 2\n2 2 2 1\n2 1 2 3\n$EndElements",
    );
    assert_eq!(groups(&file.unwrap()), [(None, 3, 2, 1)]);
}

#[test]
fn curved_elements_follow_their_nodes_unless_those_fold_them() {
    let file = read(version_2(&NODES, &["1 8 1 4 1 2 4", "2 9 0 1 2 3 4 5 6"])).unwrap();
    // The parabola adds two thirds of its chord times its height.
    assert!((file.mesh().area() - 17.0 / 30.0).abs() < 1e-15);
    assert_eq!(file.mesh().lines("4").unwrap().len(), 1);
    assert!(file.element_counts().eq([("line3", 1), ("triangle6", 1)]));
    assert!(file.warnings().is_empty());

    let folded = read(version_2(&NODES, &["2 9 0 1 2 3 5 4 6"])).unwrap();
    assert_eq!(folded.mesh().area(), 0.5);
    assert!(
        matches!(folded.warnings(), [warning] if warning.contains("straight") && warning.contains("triangle 2"))
    );
}

#[test]
fn cubic_triangles_may_be_clockwise_and_may_lack_their_centre() {
    // Its edge on `y = 0` bends into `y = -0.9 x²(1 - x)`.
    let nodes = [
        (0, 0),
        (0, 3),
        (3, 0),
        (0, 1),
        (0, 2),
        (1, 2),
        (2, 1),
        (2, 0),
        (1, 0),
        (1, 1),
    ];
    let node = |(tag, (i, j)): (usize, (i32, i32))| {
        let x = f64::from(i) / 3.0;
        let y = if j == 0 {
            -0.9 * x * x * (1.0 - x)
        } else {
            f64::from(j) / 3.0
        };
        format!("{tag} {x} {y} 0")
    };
    let nodes: Vec<String> = (1..).zip(nodes).map(node).collect();
    let nodes: Vec<&str> = nodes.iter().map(String::as_str).collect();
    for element in ["1 21 0 1 2 3 4 5 6 7 8 9 10", "1 20 0 1 2 3 4 5 6 7 8 9"] {
        let mesh = read(version_2(&nodes, &[element])).unwrap().into_mesh();
        assert!((mesh.area() - 0.575).abs() < 1e-15);
        assert!(!mesh.locate([0.7, -0.12]).is_empty() && mesh.locate([0.3, -0.12]).is_empty());
    }
}

#[test]
fn lost_lines_empty_groups_and_slits_are_warned_of() {
    let nodes = ["1 0 0 0", "2 1 0 0", "3 0 1 0", "4 1 0 0", "5 1 1 0"];
    let text = version_2(&nodes, &["1 1 1 4 1 5", "2 2 0 1 2 3", "3 2 0 4 5 3"]);
    let file = read(text + "$PhysicalNames\n1\n2 8 \"void\"\n$EndPhysicalNames").unwrap();
    assert_eq!(file.mesh().region("void"), None);
    assert_eq!(file.warnings().len(), 3);
    for (warning, words) in file
        .warnings()
        .iter()
        .zip(["curve 4 loses 1", "\"void\"", "(1, 0)"])
    {
        assert!(warning.contains(words), "{warning}");
    }
}

#[test]
fn other_shapes_are_refused_by_name_even_beside_triangles() {
    for (element, name) in [
        ("8 3 0 1 2 3 4", "quadrilateral"),
        ("8 4 0 1 2 3 4", "tetrahedron"),
        ("8 5 0 1 2 3 4 5 6 1 2", "hexahedron"),
        ("8 6 0 1 2 3 4 5 6", "prism"),
        ("8 7 0 1 2 3 4 5", "pyramid"),
    ] {
        assert_refused(
            version_2(&NODES, &["1 2 0 1 2 3", element]),
            &[name, "element 8"],
        );
    }
    assert_refused(version_2(&NODES, &["1 999 0 1"]), &["line 15", "type 999"]);
}

#[test]
fn bad_meshes_are_refused_by_the_files_own_tags() {
    let tilted = ["1 0 0 0", "2 1 0 0", "3 0 1 0.01"];
    assert_refused(
        version_2(&tilted, &["41 2 0 1 2 3"]),
        &["plane", "triangle 41"],
    );
    assert_refused(
        version_2(&NODES, &["41 2 0 2 5 3"]),
        &["triangle 41", "degenerate"],
    );
    assert_refused(
        version_2(&NODES, &["41 2 0 1 2 9"]),
        &["element 41", "node 9"],
    );
    assert_refused(
        version_2(&NODES, &["41 2 1 1 1 2 3", "42 2 1 1 1 2 3"]),
        &["41 and 42 overlap"],
    );
    assert_refused(version_2(&NODES, &["41 1 0 1 2"]), &["no triangles"]);
}

#[test]
fn node_tags_may_come_in_any_order() {
    let last = u64::MAX;
    for [a, b, c] in [
        [7, 8, 9],
        [7, 9, 8],
        [9, 8, 7],
        [7, 8, 2],
        [last - 1, last, 1],
    ] {
        let nodes = [
            format!("{a} 0 0 0"),
            format!("{b} 1 0 0"),
            format!("{c} 0 1 0"),
        ];
        let nodes = nodes.each_ref().map(String::as_str);
        let file = read(version_2(&nodes, &[&format!("1 2 0 {a} {b} {c}")])).unwrap();
        let corners = file.mesh().triangles()[0].map(|node| file.mesh().points()[node]);
        assert_eq!(corners, [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]]);
        for again in nodes {
            assert_refused(
                version_2(&[&nodes[..], &[again]].concat(), &[]),
                &["listed twice"],
            );
        }
    }
}

#[test]
fn bad_files_are_refused_by_line_or_byte() {
    assert_refused(
        version_2(&["1 0 0 0", "2 0,5 0 0"], &[]),
        &["line 7", "\"0,5\""],
    );
    assert_refused(
        version_2(&["1 0 0 0", "1 1 0 0"], &[]),
        &["line 7", "node 1 is listed twice"],
    );
    assert_refused(version_2(&["1 nan 0 0"], &[]), &["line 6", "NaN"]);
    assert_refused(
        "$MeshFormat\n4 0 8\n$EndMeshFormat",
        &["line 2", "version \"4\"", "msh41"],
    );
    assert_refused("$NOD\n0\n$ENDNOD", &["version 1", "msh41"]);
    assert_refused("Point(1) = {0, 0, 0};", &["not a Gmsh mesh"]);
    let binary = encodings()[1].square();
    let last_node = binary.len() - "\n$EndElements\n".len() - 4;
    assert_refused(
        &binary[..last_node + 2],
        &[&format!("byte {last_node}:"), "file ends"],
    );
}

#[test]
fn memberships_cannot_grow_as_the_square_of_the_file() {
    let numbers: String = (1..=1000).map(|group| format!("{group} ")).collect();
    let text = format!(
        "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$Entities\n1 0 0 0\n1 0 0 0 1000 {numbers}\n$EndEntities
        $Nodes\n1 1 1 1\n0 1 0 1\n1\n0 0 0\n$EndNodes\n$Elements\n1 1000 1 1\n0 1 15 1000\n{}$EndElements",
        "1 1\n".repeat(1000)
    );
    assert_refused(text, &["1000 physical groups"]);
}

#[test]
fn the_earlier_headers_of_version_2_are_read() {
    for (header, version) in [("2", "2.0"), ("2.0", "2.0"), ("2.1", "2.1")] {
        let text = version_2(&NODES, &["1 2 3 7 1 0 1 2 3"]).replace("2.2", header);
        let file = read(text).unwrap();
        assert_eq!(file.version(), version);
        assert_eq!(file.mesh().region("7"), Some(&[0][..]));
    }
}

#[test]
fn names_may_be_in_windows_1252() {
    let text = version_2(&NODES, &["1 2 1 7 1 2 3"]);
    let names = b"$PhysicalNames\n1\n2 7 \"c\x9cur \xe1gua\"\n$EndPhysicalNames";
    let file = read([text.as_bytes(), names].concat()).unwrap();
    assert_eq!(file.mesh().region("cœur água"), Some(&[0][..]));
}

#[test]
fn a_great_many_empty_groups_get_a_few_warnings() {
    let names: String = (1..=100)
        .map(|group| format!("2 {group} \"g{group}\"\n"))
        .collect();
    let text = version_2(&NODES, &["1 2 0 1 2 3"]);
    let file = read(format!(
        "{text}$PhysicalNames\n100\n{names}$EndPhysicalNames"
    ))
    .unwrap();
    assert_eq!(file.warnings().len(), 21);
    assert!(file.warnings()[20].starts_with("80 more"));
}
