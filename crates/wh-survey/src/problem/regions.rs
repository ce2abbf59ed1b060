//! Fields by region, such as `{ regions = { fluid = 1500, solid = 3000 } }`.

use wh_solve::Field;

use super::domain::Domain;
use crate::expression::{Expression, Scope};
use crate::syntax::{Entry, InputError, Keys};

const KEYS: Keys = &["regions"];

/// A value for each region of a mesh, at any frequency.
pub struct RegionValues(Vec<(String, Expression)>);

impl RegionValues {
    /// Reads each value with `value`, which decides whether it may be complex.
    pub fn read<'a>(
        entry: &Entry<'a>,
        domain: &Domain,
        value: impl Fn(&Entry<'a>, Scope) -> Result<Expression, InputError>,
    ) -> Result<Self, InputError> {
        let Domain::Mesh(on) = domain else {
            let cure =
                "on a grid, describe regions with an expression: \"if(y < 400, 1500, 3000)\"";
            return Err(entry.invalid("has `regions`, which need a mesh").help(cure));
        };
        let table = entry.table(KEYS)?;
        let regions = table.require("regions", "`regions = { fluid = 1500 }`")?;
        let mut values = Vec::new();
        for (name, span, entry) in regions.named_entries()? {
            if on.mesh.region(name).is_none() {
                let message = format!("the mesh has no region `{name}`");
                return Err(InputError::new(message, span).help(on.group_list()));
            }
            let expression = value(&entry, Scope::of_field(2))?;
            if expression.uses_position() {
                return Err(entry
                    .invalid("depends on position, but a region has one value")
                    .help("give the whole field as one expression, with `if(test, a, b)`"));
            }
            values.push((name.to_owned(), expression));
        }
        Ok(Self(values))
    }

    /// The field that has `evaluate` of each region's expression.
    pub fn field<T: Copy + Send + Sync>(&self, evaluate: impl Fn(&Expression) -> T) -> Field<T> {
        Field::regions(self.0.iter().map(|(name, value)| (name, evaluate(value))))
    }
}
