//! What a gradient is the gradient of.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use wh_io::npy;
use wh_solve::{Complex64, misfit};

use crate::error::Error;
use crate::wording;

/// Those of the data. Only a displacement has the last.
const AXES: [&str; 4] = ["frequency", "shot", "receiver", "component"];

/// A shot's term of the misfit, and its adjoint source.
type Term = (f64, Vec<Complex64>);
type Custom = dyn Fn(usize, usize, &[Complex64]) -> Term + Send + Sync;

/// A real function of the values at the receivers, which is a sum over the frequencies and the shots.
///
/// All its values are in the problem's time convention.
#[derive(Clone)]
pub struct Misfit(Kind);

#[derive(Clone)]
enum Kind {
    OfData(Arc<Data>),
    Custom(Arc<Custom>),
}

struct Data {
    formula: fn(&[Complex64], &[Complex64]) -> Term,
    /// What messages call the values.
    noun: &'static str,
    shape: Vec<usize>,
    values: Vec<Complex64>,
    file: Option<PathBuf>,
}

impl Misfit {
    /// `½ Σ|u - observed|²`, for data of this `shape` by `[frequency, shot, receiver]`. NaN marks a missing one.
    /// A displacement has a last axis for the component, which `shape` leaves out.
    pub fn least_squares(shape: [usize; 3], observed: Vec<Complex64>) -> Self {
        Self::of_observed(shape.to_vec(), observed, None)
    }

    /// The same, for the data in a `.npy` file such as `receivers.npy`.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Input`](crate::ErrorKind::Input), if the file cannot be read or its values are not complex.
    pub fn least_squares_from_file(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let parts = npy::open_complex(path)
            .and_then(|file| file.read())
            .map_err(Error::input)?;
        let shape = parts
            .shape()
            .split_last()
            .map_or(&[][..], |split| split.1)
            .to_vec();
        let values = parts
            .values()
            .chunks_exact(2)
            .map(|parts| Complex64::new(parts[0], parts[1]));
        Ok(Self::of_observed(
            shape,
            values.collect(),
            Some(path.to_owned()),
        ))
    }

    /// `Re Σ conj(weight) · u`, whose gradient is the transposed Jacobian times the `weights`. They are laid out as
    /// the data above.
    pub fn linear(shape: [usize; 3], weights: Vec<Complex64>) -> Self {
        Self(Kind::OfData(Arc::new(Data {
            formula: misfit::linear,
            noun: "weights",
            shape: shape.to_vec(),
            values: weights,
            file: None,
        })))
    }

    /// Any other. From the indices of a frequency and a shot, and its values u at the receivers, `term` gives that
    /// shot's term φ and its adjoint source, which is `∂φ/∂Re u + i ∂φ/∂Im u` at each receiver.
    /// A displacement goes by `[receiver, component]`.
    ///
    /// It is called once for each solve, on every rank that shares it, and from several threads at a time.
    pub fn custom(
        term: impl Fn(usize, usize, &[Complex64]) -> (f64, Vec<Complex64>) + Send + Sync + 'static,
    ) -> Self {
        Self(Kind::Custom(Arc::new(term)))
    }

    fn of_observed(shape: Vec<usize>, values: Vec<Complex64>, file: Option<PathBuf>) -> Self {
        Self(Kind::OfData(Arc::new(Data {
            formula: misfit::least_squares,
            noun: "observed data",
            shape,
            values,
            file,
        })))
    }

    /// The file that its data came from.
    pub(crate) fn file(&self) -> Option<PathBuf> {
        match &self.0 {
            Kind::OfData(data) => data.file.clone(),
            Kind::Custom(_) => None,
        }
    }

    /// Refuses data that do not fit a survey of this `shape`. Axes of length one may all be left out.
    pub(super) fn check(&self, shape: &[usize]) -> Result<(), Error> {
        let Kind::OfData(data) = &self.0 else {
            return Ok(());
        };
        let place = data
            .file
            .as_ref()
            .map(|path| format!(" in {}", path.display()));
        let subject = format!("the {}{}", data.noun, place.unwrap_or_default());
        let is_squeezed = data
            .shape
            .iter()
            .eq(shape.iter().filter(|&&length| length > 1));

        // The shape that comes with data in memory has no axis for the component.
        let is_whole =
            data.shape == shape || (data.file.is_none() && shape.starts_with(&data.shape));

        let fault = if !is_whole && !is_squeezed {
            let axes = AXES[..shape.len()].join(", ");
            format!(
                "have the shape {:?}, but the survey has {shape:?} by [{axes}]; lay them out as \
                 receivers.npy, with NaN for any that are missing",
                data.shape
            )
        } else if data.values.len() != shape.iter().product::<usize>() {
            let count = wording::counted(data.values.len() as u64, "value");
            format!("have {count}; give one for each place of the shape {shape:?}")
        } else if let Some(index) = data.values.iter().position(|value| value.is_infinite()) {
            let along =
                |axis: usize| index / shape[axis + 1..].iter().product::<usize>() % shape[axis];
            let place: Vec<usize> = (0..shape.len()).map(along).collect();
            format!("are infinite at {place:?}; use NaN for a value that is missing")
        } else if data.values.iter().all(|value| value.is_nan()) {
            "are all NaN, which marks a missing value; give at least one".to_owned()
        } else {
            return Ok(());
        };
        Err(Error::input(format!("{subject} {fault}")))
    }

    /// The term of one frequency and shot, in a survey of so many `shots`.
    pub(super) fn at(
        &self,
        [frequency, shot]: [usize; 2],
        shots: usize,
        values: &[Complex64],
    ) -> Term {
        match &self.0 {
            Kind::OfData(data) => (data.formula)(
                values,
                &data.values[(frequency * shots + shot) * values.len()..],
            ),
            Kind::Custom(term) => term(frequency, shot, values),
        }
    }
}

impl fmt::Debug for Misfit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = f.debug_struct("Misfit");
        if let Kind::OfData(data) = &self.0 {
            text.field(data.noun, &data.shape);
        }
        text.finish_non_exhaustive()
    }
}
