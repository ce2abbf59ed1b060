//! The sources of each solve of a problem.

use num_complex::Complex64;
use wh_solve::{Source, Transducer};

use super::array::{ArraySpec, Steering};
use super::file::ProblemFile;
use super::frequency::Frequency;
use super::source::SourceSpec;
use crate::expression::Expression;

/// A face is kept clear of an error's probes by points that are this many cells apart.
const CELLS_APART: f64 = 3.0;

impl ProblemFile {
    /// The arrays among the sources that are steered to a focus.
    pub fn steered_arrays(&self) -> impl Iterator<Item = (&ArraySpec, &Steering)> {
        let arrays = self.sources.iter().filter_map(SourceSpec::array);
        arrays.filter_map(|array| Some((array, array.steering.as_ref()?)))
    }

    /// The transducers of a shot.
    pub fn faces(&self, shot: usize) -> Vec<&Transducer> {
        let arrays = self.sources.iter().filter_map(SourceSpec::array);
        let faces = arrays.flat_map(ArraySpec::faces);
        faces.chain(self.shots.faces.get(shot)).collect()
    }

    /// Points on each of those, at most about so many `cells` apart.
    pub fn face_points(&self, shot: usize, cells: f64) -> Vec<Vec<Vec<f64>>> {
        let points = |face: &Transducer| {
            let rule = face
                .quadrature(cells * self.domain.spacing())
                .unwrap_or_default();
            rule.into_iter().map(|(point, _)| point).collect()
        };
        self.faces(shot).into_iter().map(points).collect()
    }

    /// Where the sources of a shot are, but for those that are spread over the domain.
    pub fn source_positions(&self, shot: usize) -> Vec<Vec<f64>> {
        let own = self
            .shots
            .points
            .get(shot)
            .filter(|_| self.shots.faces.is_empty());
        let points = self.sources.iter().filter_map(SourceSpec::position);
        let points = points.map(Vec::from).chain(own.cloned());
        points
            .chain(self.face_points(shot, CELLS_APART).concat())
            .collect()
    }

    /// For each of the [steered arrays](Self::steered_arrays), the library's phases for a uniform medium.
    pub fn geometric_phases(&self, frequency: Frequency) -> Vec<Vec<f64>> {
        let index = self
            .frequencies
            .iter()
            .position(|other| other.omega == frequency.omega);
        let arrays = self.steered_arrays().zip(&self.steering_speeds);
        let phases = |((array, steering), speeds): ((&ArraySpec, &Steering), &Vec<f64>)| {
            array.geometric_phases(
                &steering.focus,
                frequency.omega / speeds[index.unwrap_or(0)],
            )
        };
        arrays.map(phases).collect()
    }

    /// The sources of each solve at `frequency`, with geometric phases for any time reversal.
    pub fn sources(&self, frequency: Frequency) -> Vec<Vec<Source>> {
        self.sources_of(frequency, &self.all_shots())
    }

    /// The same for some of the `shots`.
    pub fn sources_of(&self, frequency: Frequency, shots: &[usize]) -> Vec<Vec<Source>> {
        self.phased_sources(frequency, shots, &self.geometric_phases(frequency))
    }

    /// The same with these `phases` for each steered array.
    pub fn phased_sources(
        &self,
        frequency: Frequency,
        shots: &[usize],
        phases: &[Vec<f64>],
    ) -> Vec<Vec<Source>> {
        let omega = frequency.omega;
        if !self.shots.points.is_empty() {
            let unit = Expression::constant(Complex64::ONE);
            let strength = self.shots.pressure.as_ref().unwrap_or(&unit);
            let source = |&shot: &usize| {
                vec![
                    self.shots
                        .source(shot, strength, omega, self.convention, None),
                ]
            };
            return shots.iter().map(source).collect();
        }

        // The further elements come last, so that the library numbers the sources as the problem does.
        let mut phases = phases.iter();
        let mut sources = Vec::new();
        let mut further = Vec::new();
        for source in &self.sources {
            let is_steered = source.array().is_some_and(|array| array.steering.is_some());
            let own = is_steered.then(|| phases.next()).flatten();
            let mut parts = source
                .at(omega, self.convention, own.map(Vec::as_slice))
                .into_iter();
            sources.extend(parts.next());
            further.extend(parts);
        }
        sources.extend(further);
        let of_shot = |&shot: &usize| {
            let incident = self.scattering.source(shot, omega, self.convention);
            sources.iter().cloned().chain(incident).collect()
        };
        shots.iter().map(of_shot).collect()
    }

    /// The number of each shot.
    pub fn all_shots(&self) -> Vec<usize> {
        (0..self.shot_count()).collect()
    }

    /// The sources to check at one frequency. Shots are the same at every frequency, so only the first
    /// tries them all.
    pub fn sources_to_check(&self, index: usize) -> Vec<Vec<Source>> {
        match index {
            0 => self.sources(self.frequencies[0]),
            _ => self.sources_of(self.frequencies[index], &[0]),
        }
    }
}
