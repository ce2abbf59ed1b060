//! What goes wrong with one output.

/// The folder could not take a file, or the file's contents could not be made.
pub type WriteError = Box<dyn std::error::Error>;
