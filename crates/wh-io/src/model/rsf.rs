//! Madagascar's RSF: a history of `key=value` pairs, and data in another file or after the history.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use super::head::{Head, plain_text};
use super::placement::{Axis, METRE, MICROMETRE, MILLIMETRE, Unit};
use super::{Format, ModelFile, Options, invalid};
use crate::encoding::Encoding;
use crate::input::Input;
use crate::{ArrayFile, ByteOrder, IoError};

/// What ends a history that its data follows: two form feeds and an end of transmission.
const END_OF_HISTORY: &[u8] = b"\x0c\x0c\x04";

/// Far more than the history of any chain of programs.
const MOST_HISTORY_BYTES: u64 = 4 << 20;

/// Madagascar's own limit.
const MOST_AXES: usize = 9;

/// The spellings of each unit of length, in small letters.
const UNITS: [(&[&str], Unit); 7] = [
    (&["m", "meter", "meters", "metre", "metres"], METRE),
    (
        &["km", "kilometer", "kilometers", "kilometre", "kilometres"],
        ("km", 1e3),
    ),
    (&["cm"], ("cm", 1e-2)),
    (&["mm"], MILLIMETRE),
    (&["um", "µm"], MICROMETRE),
    (&["ft", "foot", "feet"], ("ft", 0.3048)),
    (&["kft"], ("kft", 304.8)),
];

/// The last value of each key.
struct History<'a> {
    path: &'a Path,
    values: HashMap<String, String>,
}

impl<'a> History<'a> {
    fn parse(path: &'a Path, bytes: &[u8]) -> Self {
        let mut values = HashMap::new();
        let text = String::from_utf8_lossy(bytes);
        let lines = text.trim_start_matches('\u{feff}').lines();
        for line in lines.filter(|line| !line.trim_start().starts_with('#')) {
            let mut is_quoted = false;
            let words = line.split(|letter: char| {
                is_quoted ^= letter == '"';
                letter.is_whitespace() && !is_quoted
            });
            for (key, value) in words.filter_map(|word| word.split_once('=')) {
                values.insert(key.to_owned(), value.trim_matches(['"', '\'']).to_owned());
            }
        }
        Self { path, values }
    }

    fn text(&self, key: &str) -> Option<&str> {
        self.values
            .get(key)
            .map(String::as_str)
            .filter(|text| !text.is_empty())
    }

    fn number<T: FromStr>(&self, key: &str) -> Result<Option<T>, IoError> {
        let parse = |text: &str| {
            text.parse()
                .map_err(|_| self.damaged(&format!("{key}={text:?}")))
        };
        self.text(key).map(parse).transpose()
    }

    fn damaged(&self, fault: &str) -> IoError {
        invalid(
            self.path,
            format!("is an RSF header with {fault}; correct it"),
        )
    }

    /// The lengths from n1 on, up to the last that is over 1.
    fn lengths(&self) -> Result<Vec<usize>, IoError> {
        self.text("n1").ok_or_else(|| self.damaged("no n1"))?;
        let length = |axis| match self.number(&format!("n{axis}"))? {
            Some(0) => Err(self.damaged(&format!("n{axis}=0"))),
            len => Ok(len.unwrap_or(1)),
        };
        let mut lengths: Vec<usize> = (1..=MOST_AXES).map(length).collect::<Result<_, _>>()?;
        while lengths.len() > 1 && lengths.last() == Some(&1) {
            lengths.pop();
        }
        Ok(lengths)
    }

    /// Native data is taken as little-endian, as every machine of today writes it.
    fn encoding(&self) -> Result<(Encoding, ByteOrder), IoError> {
        let format = self.text("data_format").unwrap_or("native_float");
        let (form, kind) = format.split_once('_').unwrap_or_default();
        let order = match form {
            "native" => Some(ByteOrder::Little),
            "xdr" => Some(ByteOrder::Big),
            _ => None,
        };
        let code = match kind {
            "float" => "f4",
            "double" => "f8",
            "int" => "i4",
            "short" => "i2",
            "long" => "i8",
            "char" => "i1",
            "uchar" | "byte" => "u1",
            _ => "",
        };
        Encoding::from_code(code).zip(order).ok_or_else(|| {
            let reason = format!("has data_format={format:?}, which is not a real number in binary; convert it with `sfdd form=native type=float`");
            invalid(self.path, reason)
        })
    }

    /// The file that `in` names. A header that was moved often keeps its data beside it.
    fn data_path(&self) -> Result<PathBuf, IoError> {
        let written = self
            .text("in")
            .ok_or_else(|| self.damaged("no `in`, the name of its data"))?;
        let folder = self.path.parent().unwrap_or(Path::new(""));
        let name = written.rsplit(['/', '\\']).next().unwrap_or(written);
        let mut places = [written, name].into_iter().map(|path| folder.join(path));
        places.find(|path| path.is_file()).ok_or_else(|| {
            let reason = format!("has its data in {written:?}, which is not there; put that file beside it, or correct `in`");
            invalid(self.path, reason)
        })
    }

    /// Axis number `number`, from 1, which has `len` samples.
    fn axis(&self, number: usize, len: usize, place: usize) -> Result<Axis, IoError> {
        let step: Option<f64> = self.number(&format!("d{number}"))?;
        let unit = self.text(&format!("unit{number}")).map(str::to_lowercase);
        let unit = unit.and_then(|unit| UNITS.iter().find(|(names, _)| names.contains(&&*unit)));
        Ok(Axis {
            name: format!("n{number}"),
            place,
            is_reversed: step.is_some_and(|step| step < 0.0),
            step: step.map(f64::abs).or((len == 1).then_some(1.0)),
            first: Some(self.number(&format!("o{number}"))?.unwrap_or(0.0)),
            unit: unit.map(|&(_, unit)| unit),
        })
    }

    /// The place among x, y and z of each axis, slowest first. Those that no label names keep their order.
    fn places(&self, dim: usize) -> Option<Vec<usize>> {
        let labelled = |number| {
            let label = self.text(&format!("label{number}"))?.to_lowercase();
            let mut words = label.split(|letter: char| !letter.is_alphabetic());
            words.find_map(|word| match word {
                "x" => Some(0),
                "y" => Some(1),
                "z" | "depth" => Some(2),
                _ => None,
            })
        };
        let mut named: Vec<Option<usize>> = (1..=dim).rev().map(labelled).collect();
        // In a vertical section depth is y, and the other axis is x whatever it is called.
        if dim == 2 && named.contains(&Some(2)) {
            named = named
                .iter()
                .map(|&place| (place == Some(2)).then_some(1))
                .collect();
        }

        let mut free = (0..dim).filter(|place| !named.contains(&Some(*place)));
        let places: Option<Vec<usize>> = named
            .iter()
            .map(|place| place.or_else(|| free.next()))
            .collect();
        places.filter(|places| (0..dim).all(|place| places.contains(&place)))
    }
}

fn end_of_history(bytes: &[u8]) -> Option<usize> {
    bytes
        .windows(END_OF_HISTORY.len())
        .position(|window| window == END_OF_HISTORY)
}

/// Whether the file starts with text that names its data.
pub(super) fn is_header(head: &Head) -> bool {
    let text = &head.bytes[..end_of_history(&head.bytes).unwrap_or(head.bytes.len())];
    plain_text(text).is_some() && {
        let history = History::parse(&head.path, text);
        ["in", "data_format"]
            .iter()
            .any(|key| history.text(key).is_some())
    }
}

pub(super) fn open(head: &Head, options: &Options) -> Result<ModelFile, IoError> {
    let path = &head.path;
    let own = head.input()?;
    let mut bytes = vec![0; own.len.min(MOST_HISTORY_BYTES) as usize];
    own.reader()?.read_at(0, &mut bytes)?;
    let end = end_of_history(&bytes);
    let history = History::parse(path, &bytes[..end.unwrap_or(bytes.len())]);
    if end.is_none() && own.len > MOST_HISTORY_BYTES {
        return Err(history.damaged("no end"));
    }

    let stored: Vec<usize> = history.lengths()?.into_iter().rev().collect();
    let (encoding, order) = history.encoding()?;
    let (input, start, companion) = match end {
        Some(end) if history.text("in").is_none_or(|name| name == "stdin") => {
            (own, (end + END_OF_HISTORY.len()) as u64, None)
        }
        _ => {
            let data = history.data_path()?;
            (Input::open_headless(&data)?, 0, Some(data))
        }
    };
    let array = ArrayFile::filling(input, encoding, order, start, &stored)?;
    let mut file = ModelFile::new(Format::Rsf, array);
    file.notes.extend(
        companion
            .iter()
            .map(|data| format!("data from {}", data.display())),
    );
    file.notes.extend(
        history
            .text("unit")
            .map(|unit| format!("values in {unit:?}, not converted")),
    );
    file.companion = companion;

    let dim = stored.len();
    let places = history.places(dim).filter(|_| !options.stored_axes);
    let places = places.unwrap_or((0..dim).collect());
    let mut axes: Vec<Axis> = (0..dim)
        .map(|axis| history.axis(dim - axis, stored[axis], places[axis]))
        .collect::<Result<_, _>>()?;

    // An axis that states no unit has that of the others.
    let shared = axes.iter().find_map(|axis| axis.unit);
    for (index, axis) in axes.iter_mut().enumerate() {
        let key = format!("unit{}", dim - index);
        if let (None, Some(unit), 2..) = (axis.unit, history.text(&key), stored[index]) {
            axis.step = None;
            file.warnings.push(format!(
                "{} has {key}={unit:?}, which is no known length, so its spacing and origin are not used",
                path.display()
            ));
        }
        axis.unit = axis.unit.or(shared);
    }
    file.placed(&axes)
}
