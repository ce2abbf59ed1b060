//! A matrix in text, with one row on each line.

use std::sync::Arc;

use super::head::Head;
use super::{Format, ModelFile, Options, invalid, misdescribed};
use crate::array_file::in_memory;
use crate::encoding::CHUNK_BYTES;
use crate::shape::value_count;
use crate::{IoError, Text};

/// What starts a comment in Python, MATLAB and Fortran.
const COMMENT_MARKS: [char; 3] = ['#', '%', '!'];

/// The most letters of a cell that an error repeats.
const QUOTED_LETTERS: usize = 30;

/// The rows so far.
#[derive(Default)]
struct Matrix {
    values: Vec<f64>,
    columns: usize,
    /// The number of the line in hand, from 1.
    line: usize,
    /// The first line with a cell such as `1,500`, whose comma may group thousands.
    doubtful_line: Option<usize>,
    /// Whether some comma, as in `1,5`, cannot.
    has_decimal_comma: bool,
}

pub(super) fn open(head: &Head, options: &Options) -> Result<ModelFile, IoError> {
    let path = &head.path;
    let mut matrix = Matrix::default();
    let at_line = |line, reason| IoError::Table {
        path: path.clone(),
        line,
        reason,
    };
    for_each_line(head, |line| {
        matrix
            .push(line)
            .map_err(|reason| at_line(matrix.line, reason))
    })?;
    if let Some(line) = matrix.doubtful_line.filter(|_| !matrix.has_decimal_comma) {
        let reason = "its commas may mark decimals or group thousands; write the numbers with a decimal point, and without groups";
        return Err(at_line(line, reason.to_owned()));
    }
    if matrix.values.is_empty() {
        return Err(invalid(
            path,
            "is text with no numbers; check that it is the right file",
        ));
    }

    let count = matrix.values.len();
    let columns = matrix.columns;
    let rows = count / columns;
    let is_list = rows == 1 || columns == 1;
    let fits = |shape: &[usize]| value_count(shape) == count as u128;
    let shape = match (&options.shape, &options.default_shape) {
        (Some(shape), _)
            if !fits(shape) || !is_list && rows != columns && *shape == [columns, rows] =>
        {
            let reason = format!(
                "has {rows} row(s) of {columns} number(s), which do not make the shape {shape:?}; leave `shape` out, and give `axes` if it is transposed"
            );
            return Err(misdescribed(path, "shape", reason));
        }
        (Some(shape), _) => shape.clone(),
        (None, Some(shape)) if is_list && fits(shape) => shape.clone(),
        _ if is_list => vec![count],
        _ => vec![rows, columns],
    };

    matrix.values.shrink_to_fit();
    let mut array = in_memory(&shape, Arc::new(matrix.values))?;
    array.input.path.clone_from(path);
    Ok(ModelFile::new(Format::Text, array))
}

/// Streams the lines, which may end in LF, CRLF or CR. Only UTF-16 and UTF-32 are held whole.
fn for_each_line(
    head: &Head,
    mut visit: impl FnMut(&str) -> Result<(), IoError>,
) -> Result<(), IoError> {
    if head.bytes.contains(&0) {
        return Text::read(&head.path)?.as_str().lines().try_for_each(visit);
    }

    let input = head.input()?;
    let mut reader = input.reader()?;
    let mut line = Vec::new();
    let mut previous = 0;
    for start in (0..input.len).step_by(CHUNK_BYTES) {
        let mut chunk = vec![0; (input.len - start).min(CHUNK_BYTES as u64) as usize];
        reader.read_at(start, &mut chunk)?;
        line.try_reserve(chunk.len())
            .map_err(|_| IoError::Memory(line.len()))?;
        for byte in chunk {
            match byte {
                b'\n' if previous == b'\r' => {}
                b'\n' | b'\r' => {
                    visit(&String::from_utf8_lossy(&line))?;
                    line.clear();
                }
                _ => line.push(byte),
            }
            previous = byte;
        }
    }
    visit(&String::from_utf8_lossy(&line))
}

impl Matrix {
    fn push(&mut self, line: &str) -> Result<(), String> {
        self.line += 1;
        let line = line.split(COMMENT_MARKS).next().unwrap_or_default();
        let line = line.trim_matches(['\u{feff}', '\u{1a}', ' ']);
        if line.trim().is_empty() {
            return Ok(());
        }

        // Commas part the cells, unless semicolons do, or spaces stand between numbers that have them.
        let is_one_word = |cell: &str| !cell.trim().contains(char::is_whitespace);
        let separator = [';', ',']
            .into_iter()
            .find(|&mark| line.contains(mark) && line.split(mark).all(is_one_word));

        let before = self.values.len();
        match separator {
            Some(mark) => line
                .trim_end()
                .split_terminator(mark)
                .try_for_each(|cell| self.push_cell(cell))?,
            None => line
                .split_whitespace()
                .try_for_each(|cell| self.push_cell(cell))?,
        }

        let found = self.values.len() - before;
        if before == 0 {
            self.columns = found;
        } else if found != self.columns {
            return Err(format!(
                "this row has {found} number(s), but those above have {}; write rows of one length, or one number on each line",
                self.columns
            ));
        }
        Ok(())
    }

    fn push_cell(&mut self, cell: &str) -> Result<(), String> {
        let cell = cell.trim().trim_matches('"');
        if cell.is_empty() {
            return Err("a cell is empty; fill it in".to_owned());
        }
        let respelt = || {
            cell.replace(['d', 'D'], "e")
                .replace(',', ".")
                .replace('−', "-")
        };
        let value = cell.parse().or_else(|_| respelt().parse()).map_err(|_| {
            let start: String = cell.chars().take(QUOTED_LETTERS).collect();
            format!("{start:?} is not a number; a model in text is a matrix of numbers, so put # before any heading")
        })?;

        if let Some((whole, fraction)) = cell.trim_start_matches(['-', '+', '−']).split_once(',')
        {
            let is_group =
                fraction.len() == 3 && fraction.bytes().all(|byte| byte.is_ascii_digit());
            if is_group && (1..=3).contains(&whole.len()) && !whole.starts_with('0') {
                self.doubtful_line.get_or_insert(self.line);
            } else {
                self.has_decimal_comma = true;
            }
        }

        let count = self.values.len();
        self.values
            .try_reserve(1)
            .map_err(|_| IoError::Memory(count).to_string())?;
        self.values.push(value);
        Ok(())
    }
}
