//! The values that a derivative is taken with respect to.

use wh_mesh::{Grid, TriangleMesh};

use crate::{DiscError, Field, Medium, Quantity};

/// The values of one of a medium's fields that a derivative is taken with respect to.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum ParameterSpace {
    /// One at each node of this grid, in C order. It is the model's own if it has one, and otherwise the problem's.
    Nodes(Grid),
    /// One for each of so many triangles. If the field varies within a triangle, it is a constant that is added there.
    Triangles(usize),
    /// One for each of these regions of a mesh.
    Regions(Vec<String>),
}

impl ParameterSpace {
    /// The shape of an array of the values.
    pub fn shape(&self) -> Vec<usize> {
        match self {
            Self::Nodes(grid) => grid.shape().to_vec(),
            Self::Triangles(count) => vec![*count],
            Self::Regions(names) => vec![names.len()],
        }
    }

    /// The number of values.
    pub fn count(&self) -> usize {
        self.shape().iter().product()
    }

    /// That of `quantity`, for `medium` on `grid`.
    ///
    /// # Errors
    /// [`DiscError::NoDerivative`] if the medium has no such field.
    #[doc(hidden)]
    pub fn on_grid(grid: &Grid, medium: &Medium, quantity: Quantity) -> Result<Self, DiscError> {
        let model = medium.parameter(quantity)?.model();
        Ok(Self::Nodes(
            model.map_or(grid, |model| model.own_grid()).clone(),
        ))
    }

    /// The same on `mesh`.
    ///
    /// # Errors
    /// As there.
    #[doc(hidden)]
    pub fn on_mesh(
        mesh: &TriangleMesh,
        medium: &Medium,
        quantity: Quantity,
    ) -> Result<Self, DiscError> {
        Ok(match medium.parameter(quantity)?.as_regions() {
            Some(regions) => Self::Regions(regions.iter().map(|(name, _)| name.clone()).collect()),
            None => Self::Triangles(mesh.triangles().len()),
        })
    }
}

impl Medium {
    /// The field that a derivative with respect to `quantity` is about.
    pub(crate) fn parameter(&self, quantity: Quantity) -> Result<&Field<f64>, DiscError> {
        let shear = self
            .shear_speed()
            .map(|field| (field, Quantity::ShearSpeed));
        let mut fields = self.fields().into_iter().chain([shear]).flatten();
        if self.is_elastic()
            && !matches!(
                quantity,
                Quantity::Speed | Quantity::ShearSpeed | Quantity::Density
            )
        {
            return Err(DiscError::NoDerivative {
                quantity,
                reason: "an elastic medium has one only for its two speeds and its density; ask for those",
            });
        }
        let field = fields
            .find(|field| field.1 == quantity)
            .map(|field| field.0);
        field.ok_or(DiscError::NoDerivative {
            quantity,
            reason: match quantity {
                Quantity::Density => "the divergence equation has none; use the acoustic one",
                Quantity::ShearSpeed => "the medium has none; use the elastic equation",
                Quantity::Damping | Quantity::Quality | Quantity::Attenuation => {
                    "the medium's loss is given in another way; ask for that, or give it in this way"
                }
                _ => "it is no field of the medium; ask for the speed, the density or the loss",
            },
        })
    }

    /// The powers of `quantity` that m and `a` are proportional to.
    pub(crate) fn powers(&self, quantity: Quantity) -> [f64; 2] {
        let has_density = self.parameter(Quantity::Density).is_ok();
        match quantity {
            Quantity::Speed if has_density => [-2.0, 0.0],
            Quantity::Speed => [0.0, 2.0],
            Quantity::Density => [-1.0, -1.0],
            _ => [0.0; 2],
        }
    }
}
