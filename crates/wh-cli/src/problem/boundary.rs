//! The `[boundary]` table.

use wh_solve::{Boundary, Grid, Side};

use super::document::InputError;
use super::entry::Entry;
use super::table::Keys;

const KEYS: Keys = Keys {
    known: &[
        "default", "x_min", "x_max", "y_min", "y_max", "z_min", "z_max",
    ],
    unsupported: &[],
};

const CONDITION_KEYS: Keys = Keys {
    known: &["impedance", "pml"],
    unsupported: &[
        (
            "dirichlet",
            "boundary data is always zero; write \"dirichlet\"",
        ),
        ("neumann", "boundary data is always zero; write \"neumann\""),
    ],
};

/// The condition on each side of `grid`.
pub fn read(entry: &Entry, grid: &Grid) -> Result<Vec<(Side, Boundary)>, InputError> {
    let table = entry.table(&KEYS)?;
    let default = table.read("default", condition)?.unwrap_or(Boundary::pml());
    let mut sides: Vec<_> = grid
        .sides()
        .iter()
        .map(|&side| (side, default.clone()))
        .collect();
    for (index, named) in Side::ALL.into_iter().enumerate() {
        let Some(entry) = table.get(&named.to_string()) else {
            continue;
        };
        let index = if grid.dim() == 2 && named.axis() == 2 {
            let keys = [Side::ALL[index - 2].to_string(), named.to_string()];
            table.exclusive([&keys[0], &keys[1]], "in 2D, z is another name for y")?;
            index - 2
        } else {
            index
        };
        let Some(side) = sides.get_mut(index) else {
            return Err(entry
                .error(format!("a 1D grid has no side `{named}`"))
                .help("use `x_min` or `x_max`"));
        };
        side.1 = condition(entry)?;
    }
    Ok(sides)
}

fn condition(entry: &Entry) -> Result<Boundary, InputError> {
    if !entry.is_table() {
        return entry.choice(&[
            ("pml", Boundary::pml()),
            ("impedance", Boundary::Impedance(1.0)),
            ("dirichlet", Boundary::Dirichlet),
            ("neumann", Boundary::Neumann),
        ]);
    }
    let table = entry.table(&CONDITION_KEYS)?;
    table.exclusive(["impedance", "pml"], "a side has one condition")?;
    match (
        table.read("impedance", Entry::number)?,
        table.read("pml", Entry::count)?,
    ) {
        (Some(impedance), _) => Ok(Boundary::Impedance(impedance)),
        (None, Some(cells)) => Ok(Boundary::Pml(cells)),
        (None, None) => Err(table.missing("condition", "`impedance = 1.0` or `pml = 12`")),
    }
}
