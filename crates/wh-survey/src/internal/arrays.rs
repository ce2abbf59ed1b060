//! The arrays that a binding hands to its user.

use num_complex::Complex64;
use wh_solve::Field;

use crate::description::Description;
use crate::error::Error;
use crate::layout::Layout;
use crate::observer::Silent;
use crate::output::exposure_name;
use crate::problem::{Domain, ProblemFile};
use crate::results::Results;

/// Moves the fields out, each with the indices of its frequency and its shot.
pub fn take_fields(results: &mut Results) -> Vec<((usize, usize), Vec<Complex64>)> {
    let fields = results.ledger.fields.take().into_iter().flatten();
    fields
        .map(|(id, field)| ((id.frequency, id.shot), field))
        .collect()
}

/// The shape of the values at the receivers, with any axis for the component.
pub fn data_shape(results: &Results) -> Vec<usize> {
    crate::record::data_shape(&results.file)
}

/// The name of a quantity, and the indices of its frequency and its shot.
pub type QuantityId = (&'static str, usize, usize);

/// The `quantities` that the problem asks for, of each field that is kept.
///
/// # Errors
/// The medium cannot be read again.
pub fn quantities(results: &Results) -> Result<Vec<(QuantityId, Vec<f64>)>, Error> {
    let mut all = Vec::new();
    for id in results
        .ledger
        .fields
        .iter()
        .flat_map(|fields| fields.keys())
    {
        for exposure in results.file.output().exposures() {
            let values = results.exposure(exposure, id.frequency, id.shot)?;
            all.push(((exposure_name(exposure), id.frequency, id.shot), values));
        }
    }
    Ok(all)
}

/// What a picture shows beside a field.
pub struct Scene {
    file: ProblemFile,
    /// At each node of the stated grid, or in each triangle of the stated mesh.
    pub speed: Vec<f64>,
    /// Likewise, in an elastic problem.
    pub shear_speed: Option<Vec<f64>>,
    pub sources: Vec<Vec<f64>>,
    pub receivers: Vec<Vec<f64>>,
}

impl Scene {
    /// That of a frequency and a shot, by their indices.
    pub fn read(description: &Description, frequency: usize, shot: usize) -> Result<Self, Error> {
        let file = ProblemFile::read(description, &Silent)?;
        let Some(&frequency) = file.frequencies().get(frequency) else {
            return Err(Error::input("the problem has no frequency of that index"));
        };
        let medium = file.medium(frequency);
        let values = |field: &Field<f64>| match file.domain() {
            Domain::Grid(on) => field.on_grid(&on.grid).map(Vec::from),
            Domain::Mesh(on) => field.on_mesh(&on.mesh),
        };
        Ok(Self {
            speed: values(medium.speed()).map_err(Error::input)?,
            shear_speed: medium
                .shear_speed()
                .map(values)
                .transpose()
                .map_err(Error::input)?,
            sources: file.source_positions(shot),
            receivers: file.receivers().points.clone(),
            file,
        })
    }

    pub fn layout(&self) -> Layout<'_> {
        Layout(&self.file)
    }
}
