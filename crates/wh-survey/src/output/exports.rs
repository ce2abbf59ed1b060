//! A field, its intensity and its heating in the formats of other programs. The first rank gathers and writes them.

use std::borrow::Cow;
use std::path::Path;

use wh_disc::internal::Exposure;
use wh_io::internal::{ScanFrame, Values, Variable, write_nifti};
use wh_io::{IoError, npy};
use wh_solve::Complex64;

use super::names::{Image, exposure_name};
use super::solution::SolutionFiles;
use super::write_error::WriteError;
use crate::cluster::{agree, on_first_rank};
use crate::error::Error;
use crate::problem::Domain;

type VariablesWriter = fn(&Path, &[Variable]) -> Result<(), IoError>;

impl SolutionFiles<'_> {
    /// On the first rank, the `own` values of all.
    fn gathered<'v, T: bytemuck::Pod>(&self, own: Cow<'v, [T]>) -> Cow<'v, [T]> {
        if self.ranks.size() == 1 {
            return own;
        }
        let mut all = Vec::new();
        self.ranks.collect(&own, |part| all.extend_from_slice(part));
        all.into()
    }

    fn whole(&self, image: Image) -> Result<Cow<'_, [f64]>, Error> {
        let field = self.solution.field();
        let own = match image {
            Image::Amplitude => field.iter().map(|value| value.norm()).collect(),
            Image::Phase => field.iter().map(|value| value.arg()).collect(),
            Image::Exposure(exposure) => {
                let frequency = self.id.frequency_in(self.file);
                let own =
                    self.file
                        .exposure(exposure, frequency, self.solution.first_node(), field);
                agree(self.ranks, own)?
            }
        };
        Ok(self.gathered(own.into()))
    }

    fn on_first_rank(&self, write: impl FnOnce() -> Result<(), IoError>) -> Result<(), WriteError> {
        on_first_rank(self.ranks, || write().map_err(Error::run))?;
        Ok(())
    }

    pub fn write_exposure(&self, path: &Path, exposure: Exposure) -> Result<(), WriteError> {
        let values = self.whole(Image::Exposure(exposure))?;
        self.on_first_rank(|| npy::write_real(path, &self.file.domain().field_shape(), &values))
    }

    pub fn write_nifti(&self, path: &Path, image: Image) -> Result<(), WriteError> {
        let Domain::Grid(on) = self.file.domain() else {
            return Err("NIfTI holds no mesh".into());
        };
        let frame = match self.file.scan_frame() {
            Some(frame) => frame.clone(),
            None => ScanFrame::plain(self.is_in_si_units()?),
        };
        let values = self.whole(image)?;
        let description = format!("WaveHoltz {}", image.name());
        self.on_first_rank(|| {
            write_nifti(path, (&on.grid, &frame), &description, |node| values[node])
        })
    }

    /// Writes the field, its coordinates, the frequency and any other quantities by `write`.
    pub fn write_variables(&self, path: &Path, write: VariablesWriter) -> Result<(), WriteError> {
        let shape = self.file.domain().field_shape();
        let field: Cow<[Complex64]> = self.gathered(self.solution.field().into());
        let hertz = self.id.frequency_in(self.file).hertz;
        let mut reals = vec![("frequency", vec![1], Cow::from(vec![hertz]))];
        for (axis, name) in ["x", "y", "z"]
            .into_iter()
            .enumerate()
            .take(self.file.domain().dim())
        {
            let (shape, values): (_, Vec<f64>) = match self.file.domain() {
                Domain::Grid(on) => {
                    let nodes = (0..shape[axis]).map(|index| on.grid.coordinate(axis, index));
                    (vec![shape[axis]], nodes.collect())
                }
                Domain::Mesh(on) => {
                    let coordinates = on.node_positions().into_iter();
                    (shape.clone(), coordinates.skip(axis).step_by(2).collect())
                }
            };
            reals.push((name, shape, values.into()));
        }
        for exposure in self.file.output().exposures() {
            let values = self.whole(Image::Exposure(exposure))?;
            reals.push((exposure_name(exposure), shape.clone(), values));
        }

        let mut variables = vec![Variable {
            name: "field",
            shape: self.file.field_shape(),
            values: Values::Complex(&field),
        }];
        variables.extend(reals.iter().map(|(name, shape, values)| Variable {
            name,
            shape: shape.clone(),
            values: Values::Real(values),
        }));
        self.on_first_rank(|| write(path, &variables))
    }
}
