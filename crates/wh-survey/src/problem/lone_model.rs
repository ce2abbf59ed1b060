//! A model file that is read for its own sake, outside any problem.

use super::model::Model;
use super::role::Role;
use crate::description::Description;
use crate::error::Error;
use crate::observer::Observer;
use crate::syntax::{Document, InputError, Table};
use crate::value::Value;
use crate::{machine, wording};

/// The name that messages give to the file table.
const KEY: &str = "model";

/// A model is held twice while its axes are put in order.
const BYTES_A_VALUE: u64 = 16;

/// The values that a file `table` stands for, indexed `[x, y, z]`.
///
/// # Errors
/// The table or its file is bad, or the values would not fit in memory.
pub fn read_model(table: Value, observer: &dyn Observer) -> Result<wh_io::Array, Error> {
    let document = Document::new(&Description::new().with(KEY, table))?;
    let values = read(&document);
    for note in document.model_notes() {
        observer.note(&note);
    }
    for warning in document.warnings() {
        observer.warning(&warning);
    }
    values.map_err(|error| document.render(error))
}

fn read(document: &Document) -> Result<wh_io::Array, InputError> {
    let tree = document.tree()?;
    let root = Table::root(document, tree.get_ref(), &[KEY])?;
    let entry = root.require(KEY, "a file table")?;
    let model = Model::read(entry, Role::Any, None)?;

    let lengths = model.shape().iter().map(|&length| length as u64);
    if lengths.fold(BYTES_A_VALUE, u64::saturating_mul) > machine::memory_bytes() {
        let shape = wording::shape(model.shape());
        return Err(entry
            .error(format!(
                "the file's {shape} values are too many for the memory"
            ))
            .help("name the file in the problem, which reads it piece by piece"));
    }
    model.as_file()?.read().map_err(|error| entry.error(error))
}
