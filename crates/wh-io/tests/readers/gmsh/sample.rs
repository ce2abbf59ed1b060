//! One small mesh in every encoding.

use std::io::Write;

use wh_io::IoError;
use wh_io::gmsh::{self, GmshFile};

/// A unit square at z = 2, with gaps in its node tags and a clockwise triangle in two groups.
/// A number's prefix gives its binary type: `i`nt, `s`ize or `d`ouble. Other lines stay text.
const VERSION_2: &str = "$ParametricNodes
4
i10 d0 d0 d2 i0 i1
i20 d1 d0 d2 i1 i1 d0.5
i2000000000 d1 d1 d2 i2 i1 d0.5 d0.5
i7 d0 d1 d2 i3 i1
$EndParametricNodes
$Elements
5
ELEMENTS
$EndElements";

const TEXT_ELEMENTS: &str = "1 15 2 9 1 10
2 1 2 1 1 10 20
31 2 2 1 1 10 20 2000000000
32 2 2 1 2 10 7 2000000000
33 2 4 5 2 1 -3 10 7 2000000000";

const BINARY_ELEMENTS: &str = "i15 i1 i2 i1 i9 i1 i10
i1 i1 i2 i2 i1 i1 i10 i20
i2 i2 i2 i31 i1 i1 i10 i20 i2000000000 i32 i1 i2 i10 i7 i2000000000
i2 i1 i4 i33 i5 i2 i1 i-3 i10 i7 i2000000000";

const VERSION_4: &str = "$Entities
s1 s1 s2 s0
i1 d0 d0 d2 s1 i9
i1 d0 d0 d2 d1 d0 d2 s1 i-1 s2 i1 i-1
i1 d0 d0 d2 d1 d1 d2 s1 i1 s1 i1
i2 d0 d0 d2 d1 d1 d2 s2 i1 i5 s0
$EndEntities
$Nodes
s2 s4 s7 s2000000000
i0 i1 i0 s1
s10
d0 d0 d2
i2 i1 i1 s3
s20 s2000000000 s7
d1 d0 d2 d0.5 d0.5
d1 d1 d2 d0.5 d0.5
d0 d1 d2 d0.5 d0.5
$EndNodes
$Elements
s4 s4 s1 s32
i0 i1 i15 s1 s1 s10
i1 i1 i1 s1 s2 s10 s20
i2 i1 i2 s1 s31 s10 s20 s2000000000
i2 i2 i2 s1 s32 s10 s7 s2000000000
$EndElements";

const PREAMBLE: &str = "$EndMeshFormat
$Notes
$Nodes and $EndNodes mean nothing here
$EndNotes
$PhysicalNames
2
1 1 \"sea floor\"
2 1 \"água\"
$EndPhysicalNames";

#[derive(Debug, Clone, Copy)]
pub struct Encoding {
    pub version: &'static str,
    pub binary: bool,
    big_endian: bool,
    data_size: usize,
}

pub fn encodings() -> Vec<Encoding> {
    let mut all = Vec::new();
    for (version, data_size) in [("2.2", 8), ("4.1", 8), ("4.1", 4)] {
        for (binary, big_endian) in [(false, false), (true, false), (true, true)] {
            all.push(Encoding {
                version,
                binary,
                big_endian,
                data_size,
            });
        }
    }
    all
}

impl Encoding {
    pub fn square(self) -> Vec<u8> {
        let body = match (self.version, self.binary) {
            ("2.2", false) => VERSION_2.replace("ELEMENTS", TEXT_ELEMENTS),
            ("2.2", true) => VERSION_2.replace("ELEMENTS", BINARY_ELEMENTS),
            _ => VERSION_4.to_owned(),
        };
        let (flag, one) = if self.binary { (1, "i1\n") } else { (0, "") };
        let source = format!(
            "$MeshFormat\n{} {flag} {}\n{one}{PREAMBLE}\n{body}",
            self.version, self.data_size
        );
        let mut bytes = Vec::new();
        let mut after_binary = false;
        for line in source.lines() {
            let typed = line.starts_with(['i', 's', 'd']);
            if typed && self.binary {
                bytes.extend(line.split(' ').flat_map(|word| self.number(word)));
            } else {
                let text = if typed {
                    line.replace(['i', 's', 'd'], "")
                } else {
                    line.to_owned()
                };
                bytes.extend(after_binary.then_some(b'\n'));
                bytes.extend(text.bytes().chain([b'\n']));
            }
            after_binary = typed && self.binary;
        }
        bytes
    }

    fn number(self, word: &str) -> Vec<u8> {
        let mut bytes = match word.split_at(1) {
            ("i", value) => value.parse::<i32>().unwrap().to_le_bytes().to_vec(),
            ("s", value) => value.parse::<u64>().unwrap().to_le_bytes()[..self.data_size].to_vec(),
            (_, value) => value.parse::<f64>().unwrap().to_le_bytes().to_vec(),
        };
        if self.big_endian {
            bytes.reverse();
        }
        bytes
    }
}

pub fn read(bytes: impl AsRef<[u8]>) -> Result<GmshFile, IoError> {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(bytes.as_ref()).unwrap();
    gmsh::read(&file)
}

pub fn groups(file: &GmshFile) -> Vec<(Option<&str>, i64, usize, usize)> {
    file.groups()
        .iter()
        .map(|group| {
            (
                group.name(),
                group.number(),
                group.dim(),
                group.element_count(),
            )
        })
        .collect()
}
