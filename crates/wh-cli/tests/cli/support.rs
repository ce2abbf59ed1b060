//! Runs the program in a temporary folder, and reads what it writes.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use num_complex::Complex64;
use serde_json::Value;

/// A small valid problem, which tests alter by replacing or appending text.
pub const BASE: &str = r#"equation = "acoustic"
frequency = 10.0

[grid]
shape = [41, 31]
spacing = 10.0

[medium]
speed = 1500

[[source]]
position = [200.0, 100.0]
"#;

/// [`BASE`] with one piece of it replaced.
pub fn altered(old: &str, new: &str) -> String {
    assert!(BASE.contains(old), "{old}");
    BASE.replacen(old, new, 1)
}

pub struct Run {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap()
    }

    /// Asserts the exit status, and that standard error has each of `phrases`.
    #[track_caller]
    pub fn ends(self, status: i32, phrases: &[&str]) -> Self {
        assert_eq!(self.status, Some(status), "{}", self.stderr);
        for phrase in phrases {
            assert!(
                self.stderr.contains(phrase),
                "no {phrase:?} in:\n{}",
                self.stderr
            );
        }
        self
    }
}

pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn run(&self, arguments: &[&str]) -> Run {
        let output = Command::new(env!("CARGO_BIN_EXE_waveholtz"))
            .args(arguments)
            .current_dir(&self.0)
            .output()
            .unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Run {
            status: output.status.code(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }

    /// Solves `problem` as `p.toml`, into `p-out`.
    pub fn solve(&self, problem: &str) -> Run {
        self.write("p.toml", problem);
        self.run(&["solve", "p.toml"])
    }

    /// The field of a problem that must converge.
    #[track_caller]
    pub fn field_of(&self, problem: &str) -> Vec<Complex64> {
        self.solve(&format!("{problem}\n[output]\nformats = ['npy']"))
            .ends(0, &[]);
        self.complex_npy("p-out/field.npy").1
    }

    pub fn listing(&self, name: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(name)).unwrap();
        let mut names: Vec<_> = entries
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    pub fn json(&self, name: &str) -> Value {
        serde_json::from_slice(&fs::read(self.path(name)).unwrap()).unwrap()
    }

    /// The shape, as Python prints it, and the values.
    pub fn complex_npy(&self, name: &str) -> (String, Vec<Complex64>) {
        let bytes = fs::read(self.path(name)).unwrap();
        let (header, data) = bytes[10..].split_at(u16::from_le_bytes([bytes[8], bytes[9]]).into());
        let header = str::from_utf8(header).unwrap();
        assert!(header.contains("'descr': '<c16', 'fortran_order': False"));
        let shape = &header[header.find('(').unwrap()..=header.find(')').unwrap()];
        let parts: Vec<f64> = data
            .as_chunks()
            .0
            .iter()
            .copied()
            .map(f64::from_le_bytes)
            .collect();
        (
            shape.to_owned(),
            parts
                .chunks(2)
                .map(|pair| Complex64::new(pair[0], pair[1]))
                .collect(),
        )
    }

    /// Whether a picture carries a warning.
    pub fn is_marked(&self, name: &str) -> bool {
        let bytes = std::io::Cursor::new(fs::read(self.path(name)).unwrap());
        let reader = png::Decoder::new(bytes).read_info().unwrap();
        reader
            .info()
            .utf8_text
            .iter()
            .any(|text| text.keyword == "Warning")
    }
}

pub fn relative_difference(found: &[Complex64], expected: &[Complex64]) -> f64 {
    assert_eq!(found.len(), expected.len());
    let difference: f64 = found
        .iter()
        .zip(expected)
        .map(|(a, b)| (a - b).norm_sqr())
        .sum();
    (difference / expected.iter().map(Complex64::norm_sqr).sum::<f64>()).sqrt()
}
