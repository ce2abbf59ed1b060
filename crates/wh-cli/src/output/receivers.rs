//! `receivers.npy` and `receivers.csv`.

use std::path::Path;

use num_complex::Complex64;
use wh_solve::Solution;

use super::WriteError;
use crate::problem::ProblemFile;

/// The field at the receivers, for the frequencies solved so far.
pub struct ReceiverData<'a> {
    file: &'a ProblemFile<'a>,
    solves: Vec<Samples>,
}

struct Samples {
    values: Vec<Complex64>,
    converged: bool,
}

impl<'a> ReceiverData<'a> {
    pub fn new(file: &'a ProblemFile<'a>) -> Self {
        Self {
            file,
            solves: Vec::new(),
        }
    }

    pub fn add(&mut self, solution: &Solution) -> Result<(), WriteError> {
        let values = self
            .file
            .receivers()
            .iter()
            .map(|position| solution.sample(position));
        self.solves.push(Samples {
            values: values.collect::<Result<_, _>>()?,
            converged: solution.report().converged(),
        });
        Ok(())
    }

    /// Writes the whole sweep's array, with NaN for the frequencies still to come.
    pub fn write_npy(&self, path: &Path) -> Result<(), WriteError> {
        let shape = [
            self.file.frequencies().len(),
            1,
            self.file.receivers().len(),
        ];
        let mut values: Vec<Complex64> = self
            .solves
            .iter()
            .flat_map(|solve| solve.values.iter().copied())
            .collect();
        values.resize(shape.iter().product(), Complex64::new(f64::NAN, f64::NAN));
        Ok(wh_io::npy::write_complex(path, &shape, &values)?)
    }

    pub fn write_csv(&self, path: &Path) -> Result<(), WriteError> {
        let axes = ["x", "y", "z"][..self.file.domain().dim()].join(",");
        Ok(wh_io::write_atomically(path, |out| {
            writeln!(out, "frequency,shot,receiver,{axes},real,imag,converged")?;
            for (frequency, solve) in self.file.frequencies().iter().zip(&self.solves) {
                for (receiver, (position, value)) in
                    self.file.receivers().iter().zip(&solve.values).enumerate()
                {
                    write!(out, "{:?},0,{receiver},", frequency.hertz)?;
                    position
                        .iter()
                        .try_for_each(|coordinate| write!(out, "{coordinate:?},"))?;
                    writeln!(out, "{:e},{:e},{}", value.re, value.im, solve.converged)?;
                }
            }
            Ok(())
        })?)
    }
}
