//! Lists of directions, as vectors or as angles.

use crate::syntax::{Entry, InputError, Keys, Table};

const RANGE_KEYS: Keys = &["from", "to", "count"];

/// A range of more angles than this is a slip.
const MOST_ANGLES: usize = 1_000_000;

/// A cosine under this is the round-off of a right angle.
const ROUND_OFF: f64 = 1e-15;

/// Two angles whose squares sum to within this of 1 are likely to be meant as a vector.
const UNIT_WITHIN: f64 = 0.01;

/// The unit vectors under whichever one of `keys` the `table` has.
pub fn read(table: &Table, keys: Keys, dim: usize) -> Result<Vec<Vec<f64>>, InputError> {
    let mut given = keys.iter().filter_map(|&key| Some((key, table.get(key)?)));
    let Some((key, entry)) = given.next() else {
        let vector = format!("{:?}", &[1.0, 0.0, 0.0][..dim]);
        let example = match keys[0] {
            "direction" => format!("`direction = {vector}`"),
            _ => format!("`directions = [{vector}]`"),
        };
        return Err(table.missing(&format!("`{}`", keys[0]), &example));
    };
    if let Some((other, _)) = given.next() {
        table.exclusive([key, other], "the directions come from one place")?;
    }

    let items = entry.items();
    let has_vectors = items.iter().any(Entry::is_list);
    let directions = match key {
        "angles" if dim != 2 => {
            return Err(entry
                .invalid(format!("is for 2D, but the domain is {dim}D"))
                .help("give `directions`, as a list of vectors"));
        }
        "angles" => of_angles(entry)?,
        _ if has_vectors || dim == 1 => entry.list(|item| unit(item, dim))?,
        "directions" if dim == 2 => {
            if let [Ok(x), Ok(y)] = items.iter().map(Entry::number).collect::<Vec<_>>()[..]
                && (x.hypot(y) - 1.0).abs() < UNIT_WITHIN
            {
                entry.warn(format!(
                    "`directions = [{x}, {y}]` is read as two angles in degrees; for one vector, write [[{x}, {y}]]"
                ));
            }
            of_angles(entry)?
        }
        _ => vec![unit(entry, dim)?],
    };
    if directions.is_empty() {
        return Err(entry.invalid("is an empty list").help("give at least one"));
    }
    Ok(directions)
}

fn unit(entry: &Entry, dim: usize) -> Result<Vec<f64>, InputError> {
    let vector = entry.coordinates(dim)?;
    let length = vector.iter().copied().fold(0.0, f64::hypot);
    if !length.is_normal() {
        return Err(entry
            .invalid("has a vector of no length")
            .help("give one that points the way"));
    }
    Ok(vector.iter().map(|x| x / length).collect())
}

/// From a list of degrees, or a range of them.
fn of_angles(entry: &Entry) -> Result<Vec<Vec<f64>>, InputError> {
    let angles = if entry.is_table() {
        range(&entry.table(RANGE_KEYS)?)?
    } else {
        entry.list(Entry::number)?
    };
    let direction = |degrees: f64| {
        let (sin, cos) = (degrees % 360.0).to_radians().sin_cos();
        [cos, sin]
            .map(|x| if x.abs() < ROUND_OFF { 0.0 } else { x })
            .to_vec()
    };
    Ok(angles.into_iter().map(direction).collect())
}

fn range(table: &Table) -> Result<Vec<f64>, InputError> {
    let example = "all of `{ from = 0, to = 180, count = 181 }`";
    let from = table.require("from", example)?.number()?;
    let to = table.require("to", example)?.number()?;
    let entry = table.require("count", example)?;
    match entry.count()? {
        count @ 2..=MOST_ANGLES => {
            let angle = |k: usize| from + (to - from) * k as f64 / (count - 1) as f64;
            Ok((0..count).map(angle).collect())
        }
        _ => Err(entry.invalid(format!(
            "must be 2 to {MOST_ANGLES}, as it counts both ends"
        ))),
    }
}
