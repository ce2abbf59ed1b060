//! What is wrong with a table, before the file's name is put to it.

/// The most characters of a cell that a message quotes.
const QUOTED: usize = 40;

/// A line, counting from 1, and what is wrong there.
pub(super) type Fault = (usize, String);

/// A cell in quotes, cut short if need be.
pub(super) fn shown(cell: &str) -> String {
    format!("{:?}", cell.chars().take(QUOTED).collect::<String>())
}
