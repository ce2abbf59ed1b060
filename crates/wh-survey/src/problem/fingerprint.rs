//! What tells one problem from another, whatever the layout and the comments of its file.
//!
//! Output folders store it, so it must never change for a problem that an earlier release took.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Read};

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::file::ProblemFile;
use super::mechanism;
use super::positions::Positions;
use crate::error::Error;
use crate::syntax::{Document, InputError};
use crate::value::ArrayView;

/// A digest of each part of a problem that bears on its results.
pub type Fingerprint = BTreeMap<String, String>;

/// Settings that change only the work, and parts that are taken as they were read.
const LEFT_OUT: [&str; 4] = ["solver", "output", "shots", "receivers"];

/// A file is digested in pieces of this size. The digest depends on it.
const CHUNK_BYTES: usize = 1 << 18;

/// The state of an empty digest: "WaveHolt" in ASCII.
const SEED: u64 = 0x5761_7665_486f_6c74;

/// 2⁶⁴ over the golden ratio, the multiplier of Fibonacci hashing.
const MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;

/// A fast hash, which tells of accidents but not of forgery.
struct Digest(u64);

impl Digest {
    fn new() -> Self {
        Self(SEED)
    }

    fn word(&mut self, word: u64) {
        self.0 = (self.0 ^ word).wrapping_mul(MULTIPLIER);
        self.0 ^= self.0 >> 29;
    }

    fn bytes(&mut self, bytes: &[u8]) {
        let (words, rest) = bytes.as_chunks();
        words
            .iter()
            .for_each(|&word| self.word(u64::from_le_bytes(word)));
        rest.iter().for_each(|&byte| self.word(byte.into()));
        self.word(bytes.len() as u64);
    }

    fn file(&mut self, mut file: File) -> io::Result<()> {
        let mut chunk = Vec::with_capacity(CHUNK_BYTES);
        while file
            .by_ref()
            .take(CHUNK_BYTES as u64)
            .read_to_end(&mut chunk)?
            > 0
        {
            self.bytes(&chunk);
            chunk.clear();
        }
        Ok(())
    }

    /// Where groups of a mesh overlap the later one wins, so a table may have to keep its order.
    fn table(&mut self, table: &DeTable, keeps_order: bool, document: &Document) -> io::Result<()> {
        let mut entries: Vec<_> = table
            .iter()
            .map(|(key, value)| (key.get_ref(), value))
            .collect();
        if !keeps_order {
            entries.sort_by_key(|entry| entry.0);
        }
        for (key, value) in entries {
            self.bytes(key.as_bytes());
            match value
                .get_ref()
                .as_str()
                .filter(|_| key == "file" && !keeps_order)
            {
                Some(path) => {
                    let path = document.input(path);
                    self.file(File::open(&path)?)?;
                    if let Some(companion) = document.companion_of(&path) {
                        self.file(File::open(companion)?)?;
                    }
                }
                None => self.value(value, document)?,
            }
        }
        self.word(table.len() as u64);
        Ok(())
    }

    /// An array in memory has the digest of the same numbers in lists.
    fn array(&mut self, array: ArrayView) {
        match array.number() {
            Some(number) => self.word(number.to_bits()),
            None => {
                array.rows().for_each(|row| self.array(row));
                self.word(array.rows().len() as u64);
            }
        }
    }

    fn value(&mut self, value: &Spanned<DeValue>, document: &Document) -> io::Result<()> {
        if let Some(array) = document.array_at(&value.span()) {
            self.array(array.view());
            return Ok(());
        }

        match value.get_ref() {
            DeValue::String(text) => self.bytes(text.as_bytes()),
            DeValue::Integer(number) => self.word(
                (i128::from_str_radix(number.as_str(), number.radix()).unwrap_or(0) as f64)
                    .to_bits(),
            ),
            DeValue::Float(number) => {
                self.word(number.as_str().parse().unwrap_or(f64::NAN).to_bits())
            }
            DeValue::Boolean(truth) => self.word((*truth).into()),
            DeValue::Datetime(date) => self.bytes(date.to_string().as_bytes()),
            DeValue::Array(items) => {
                items
                    .iter()
                    .try_for_each(|item| self.value(item, document))?;
                self.word(items.len() as u64);
            }
            DeValue::Table(table) => self.table(table, false, document)?,
        }
        Ok(())
    }

    fn of_positions(positions: &Positions) -> Self {
        let mut digest = Self::new();
        positions
            .points
            .iter()
            .flatten()
            .for_each(|x| digest.word(x.to_bits()));
        digest
    }

    fn text(self) -> String {
        format!("{:016x}", self.0)
    }
}

impl ProblemFile {
    /// A digest of all that decides which calls a rank makes. It reads no model, and is never stored.
    pub fn outline(&self) -> u64 {
        let mut digest = Digest::of_positions(self.receivers());
        digest.word(Digest::of_positions(self.shots()).0);
        self.domain()
            .field_shape()
            .into_iter()
            .for_each(|len| digest.word(len as u64));
        for frequency in self.frequencies() {
            digest.word(frequency.omega.to_bits());
        }
        self.document()
            .texts()
            .for_each(|text| digest.bytes(text.as_bytes()));
        digest.0
    }

    pub fn fingerprint(&self) -> Result<Fingerprint, Error> {
        let document = self.document();
        let mut parts = Fingerprint::from([
            ("shots".into(), Digest::of_positions(self.shots()).text()),
            (
                "receivers".into(),
                Digest::of_positions(self.receivers()).text(),
            ),
            ("solver.tolerance".into(), format!("{:e}", self.tolerance())),
            ("output.formats".into(), self.output().listing()),
        ]);

        if !self.field().is_default() {
            parts.insert("output.field".into(), self.field().name().into());
        }

        for (key, value) in document
            .tree()
            .map_err(|error| document.render(error))?
            .get_ref()
        {
            let name = &**key.get_ref();
            let inner = |key| value.get_ref().get(key);
            let mechanism = mechanism::KEYS
                .iter()
                .find_map(|&key| Some((key, inner(key)?)));
            let (name, value) = match (inner("transducer"), inner("focus_region"), mechanism) {
                (Some(_), _, _) if ["shots", "receivers"].contains(&name) => {
                    (format!("{name}.transducer"), value)
                }
                (_, Some(region), _) if name == "output" => {
                    ("output.focus_region".to_owned(), region)
                }
                (_, _, Some((key, value))) if name == "shots" => (format!("shots.{key}"), value),
                _ if LEFT_OUT.contains(&name) => continue,
                _ => (name.to_owned(), value),
            };
            let mut digest = Digest::new();
            let read = match value.get_ref() {
                DeValue::Table(table)
                    if key.get_ref() == "boundary" && self.domain().grid_shape().is_none() =>
                {
                    digest.table(table, true, document)
                }
                _ => digest.value(value, document),
            };
            read.map_err(|error| {
                document.render(InputError::new(
                    format!("cannot read its file again: {error}"),
                    value.span(),
                ))
            })?;
            parts.insert(name, digest.text());
        }
        Ok(parts)
    }
}
