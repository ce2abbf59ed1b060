//! The `[receivers]` table.

use super::document::InputError;
use super::domain::Domain;
use super::entry::Entry;
use super::table::Keys;

const KEYS: Keys = Keys {
    known: &["positions"],
    unsupported: &[("file", "list the receivers in `positions`")],
};

pub fn read(entry: &Entry, domain: &Domain) -> Result<Vec<Vec<f64>>, InputError> {
    let table = entry.table(&KEYS)?;
    let positions = table.require(
        "positions",
        "a list of positions, as in `positions = [[900.0, 40.0]]`",
    )?;
    positions.list(|position| {
        if domain.dim() > 1 && !position.is_list() {
            let cure = "a single receiver needs two pairs of brackets too: `[[900.0, 40.0]]`";
            return Err(positions.invalid("must be a list of positions").help(cure));
        }
        domain.position(position, "receiver")
    })
}
