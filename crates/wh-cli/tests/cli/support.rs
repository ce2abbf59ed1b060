//! Runs the program in a temporary folder, and reads what it writes.

use std::fs;
use std::path::PathBuf;
use std::process::{Child, Command, Output, Stdio};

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

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self {
            status: output.status.code(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }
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

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_waveholtz"));
        command.args(arguments).current_dir(&self.0);
        command
    }

    /// Starts `command`, and lets it run until the file `name` appears.
    pub fn run_until(&self, command: &mut Command, name: &str) -> Child {
        let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
        while !self.path(name).exists() {
            assert!(
                child.try_wait().unwrap().is_none(),
                "it ended before it wrote {name}"
            );
            std::thread::sleep(std::time::Duration::from_millis(1));
        }
        child
    }

    pub fn run(&self, arguments: &[&str]) -> Run {
        self.command(arguments).output().unwrap().into()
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

    /// The names in a folder, but for the state of a run.
    pub fn listing(&self, name: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(name)).unwrap();
        let mut names: Vec<_> = entries
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .filter(|name| name != ".waveholtz")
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

/// A cube of IEEE floats as SEG-Y, one inline or one crossline after another.
pub fn segy(shape: [usize; 3], by_crossline: bool, value: impl Fn([usize; 3]) -> f32) -> Vec<u8> {
    let mut bytes = vec![0; 3600];
    (bytes[3221], bytes[3225]) = (shape[2] as u8, 5);
    for trace in 0..shape[0] * shape[1] {
        let [i, j] = if by_crossline {
            [trace % shape[0], trace / shape[0]]
        } else {
            [trace / shape[1], trace % shape[1]]
        };
        let mut header = [0; 240];
        (header[191], header[195]) = (1 + i as u8, 1 + j as u8);
        bytes.extend(
            header
                .into_iter()
                .chain((0..shape[2]).flat_map(|k| value([i, j, k]).to_be_bytes())),
        );
    }
    bytes
}

pub fn gzipped(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    std::io::Write::write_all(&mut encoder, bytes).unwrap();
    encoder.finish().unwrap()
}
