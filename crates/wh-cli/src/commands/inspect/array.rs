//! `waveholtz inspect` on a model.

use std::collections::BTreeMap;
use std::path::Path;

use serde::Serialize;
use serde_json::{Value, json};
use wh_io::model::{self, Format, ModelFile, Options};
use wh_io::raw::Evidence;
use wh_io::{ArrayFile, ByteOrder, IoError, npy, segy};
use wh_survey::Error;
use wh_survey::internal::{input_error, run_error, wording};

use super::Arguments;
use crate::terminal;

/// What `--json` prints for an array.
#[derive(Serialize)]
struct ArrayFacts {
    format: u32,
    shape: Vec<usize>,
    min: Option<f64>,
    max: Option<f64>,
    not_finite: u64,
    #[serde(flatten)]
    details: BTreeMap<&'static str, Value>,
}

pub fn run(arguments: &Arguments, format: Format) -> Result<(), Error> {
    let path = &arguments.file;
    let copy = arguments.npy.as_deref();
    if format == Format::Segy && arguments.variable.is_none() {
        return print(&segy_facts(path, copy)?, arguments);
    }

    let file = match open(arguments) {
        Ok(file) => file,
        Err(error @ IoError::Variable { .. }) if arguments.variable.is_none() && copy.is_none() => {
            return list(arguments, &error);
        }
        Err(error @ IoError::NotReal { .. }) if copy.is_none() => {
            let facts = complex_facts(path).map_err(|_| input_error(error))?;
            return print(&facts, arguments);
        }
        Err(error) => return Err(input_error(error)),
    };
    file.warnings().iter().for_each(terminal::warn);
    let facts = model_facts(&file).map_err(input_error)?;
    if let Some(copy) = copy {
        write_copy(copy, file.array())?;
    }
    print(&facts, arguments)
}

/// An oblique scan, which a problem refuses, is shown as it is stored.
fn open(arguments: &Arguments) -> Result<ModelFile, IoError> {
    let options = match &arguments.variable {
        Some(name) => Options::new().variable(name),
        None => Options::new(),
    };
    match model::open(&arguments.file, &options) {
        Err(error @ IoError::ModelKey { key: "axes", .. }) => {
            terminal::warn(error);
            model::open(&arguments.file, &options.stored_axes(true))
        }
        opened => opened,
    }
}

/// Shows the arrays of a file that has several. Without any, `error` says why.
fn list(arguments: &Arguments, error: &IoError) -> Result<(), Error> {
    let variables = model::variables(&arguments.file).map_err(input_error)?;
    if variables.len() < 2 {
        return Err(input_error(error));
    }
    if arguments.json {
        let describe = |(name, shape)| json!({ "name": name, "shape": shape });
        let variables: Vec<Value> = variables.into_iter().map(describe).collect();
        return terminal::print_json(&json!({ "format": 1, "variables": variables }));
    }

    let mut rows = vec![("file", arguments.file.display().to_string())];
    for (name, shape) in &variables {
        rows.push(("variable", format!("{name:?}: {}", wording::shape(shape))));
    }
    terminal::note("choose one with --variable NAME");
    terminal::print(&wording::rows(&rows))
}

fn print(facts: &ArrayFacts, arguments: &Arguments) -> Result<(), Error> {
    if arguments.json {
        return terminal::print_json(facts);
    }

    let bound = |value: Option<f64>| value.map_or("none".into(), |x| wording::rounded(x, 7));
    let rows = [
        ("array", arguments.file.display().to_string()),
        ("shape", wording::shape(&facts.shape)),
        ("min", bound(facts.min)),
        ("max", bound(facts.max)),
        ("not finite", wording::grouped(facts.not_finite)),
    ];
    let details = facts.details.iter().map(|(key, value)| {
        (
            *key,
            value.as_str().map_or(value.to_string(), str::to_owned),
        )
    });
    let rows: Vec<_> = rows.into_iter().chain(details).collect();
    terminal::print(&wording::rows(&rows))
}

impl ArrayFacts {
    fn new(shape: Vec<usize>) -> Self {
        Self {
            format: 1,
            shape,
            min: None,
            max: None,
            not_finite: 0,
            details: BTreeMap::new(),
        }
    }

    fn of(array: &ArrayFile) -> Result<Self, IoError> {
        let mut facts = Self::new(array.shape());
        array.scan(|values| values.iter().for_each(|&value| facts.add(value)))?;
        Ok(facts)
    }

    fn add(&mut self, value: f64) {
        if !value.is_finite() {
            self.not_finite += 1;
            return;
        }
        self.min = Some(self.min.map_or(value, |least| least.min(value)));
        self.max = Some(self.max.map_or(value, |most| most.max(value)));
    }

    fn with(mut self, key: &'static str, value: impl Into<Value>) -> Self {
        self.details.insert(key, value.into());
        self
    }
}

fn order_name(order: ByteOrder) -> &'static str {
    if order == ByteOrder::Big {
        "big"
    } else {
        "little"
    }
}

fn model_facts(file: &ModelFile) -> Result<ArrayFacts, IoError> {
    let mut facts = ArrayFacts::of(file.array())?;
    if file.format() != Format::Npy {
        facts = facts.with("file_format", file.format().to_string());
    }
    for (key, lengths) in [("spacing", file.spacing()), ("origin", file.origin())] {
        if let Some(lengths) = lengths {
            facts = facts.with(key, lengths);
        }
    }
    if !file.notes().is_empty() {
        facts = facts.with("read_with", file.notes().join("; "));
    }

    if !file.has_shape() {
        let evidence = Evidence::of(file.array())?;
        let count = facts.shape[0];
        let shape = evidence
            .row_length()
            .map(|length| vec![count / length, length]);
        facts = facts.with("likely_shape", shape);
        if file.format() == Format::Raw {
            let order = evidence.byte_order().unwrap_or(ByteOrder::Little);
            facts = facts.with("likely_byte_order", order_name(order));
        }
    }
    Ok(facts)
}

fn complex_facts(path: &Path) -> Result<ArrayFacts, IoError> {
    let parts = npy::open_complex(path)?;
    let mut facts =
        ArrayFacts::new(parts.shape()).with("values", "complex; min and max are of the modulus");
    facts.shape.pop();
    parts.scan(|pair| facts.add(pair[0].hypot(pair[1])))?;
    Ok(facts)
}

fn segy_facts(path: &Path, copy: Option<&Path>) -> Result<ArrayFacts, Error> {
    let file = segy::open(path).map_err(input_error)?;
    if file.doubts_format() {
        terminal::warn(
            "the header claims IBM floats, but the samples look like IEEE ones; a file table can say `dtype = \"f32\"`",
        );
    }
    let facts = ArrayFacts::of(&file.array()).map_err(input_error)?;

    if let Some(copy) = copy {
        let traces = file.array_of_shape(&[file.traces(), file.samples()]);
        write_copy(copy, &traces.map_err(input_error)?)?;
    }
    Ok(facts
        .with("file_format", Format::Segy.to_string())
        .with("traces", file.traces())
        .with("samples", file.samples())
        .with("sample_format", file.sample_format())
        .with("byte_order", order_name(file.byte_order())))
}

fn write_copy(copy: &Path, array: &ArrayFile) -> Result<(), Error> {
    if copy.metadata().is_ok_and(|found| found.len() > 0) && !npy::is_copy(copy) {
        return Err(input_error(format!(
            "{} is not this program's output, so it will not be overwritten; remove it, or give another name",
            copy.display()
        )));
    }
    npy::write_copy(copy, &array.shape(), array).map_err(run_error)
}
