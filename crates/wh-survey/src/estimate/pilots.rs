//! The shots whose errors are measured, and which stand for the others at their frequency.

use wh_disc::internal::Gauge;

use super::rung::Rung;
use crate::problem::{Domain, ProblemFile};
use crate::solve_id::SolveId;

/// Along a line, these are its middle and its two ends.
const MOST_PILOTS: usize = 3;

pub struct Pilots {
    /// In rising order.
    shots: Vec<usize>,
    gauge: Gauge,
}

impl Pilots {
    /// With probes at nodes of `domain`.
    pub fn new(file: &ProblemFile, domain: &Domain) -> Self {
        let shots = if file.shot_count() <= MOST_PILOTS {
            file.all_shots()
        } else if file.shots().points.is_empty() {
            far_apart(&file.scattering().incident)
        } else {
            far_apart(&file.shots().points)
        };
        Self {
            shots,
            gauge: domain
                .gauge(&file.receivers().points)
                .with_components(file.components()),
        }
    }

    pub fn shots(&self) -> &[usize] {
        &self.shots
    }

    pub fn solve_count(&self, file: &ProblemFile) -> usize {
        self.shots.len() * file.frequencies().len()
    }

    /// Where to read the field of `shot`, beside the receivers.
    pub fn probes_of(&self, shot: usize) -> &[Vec<f64>] {
        if self.shots.contains(&shot) {
            self.gauge.probes()
        } else {
            &[]
        }
    }

    /// Whether a stored `rung` was read at these points.
    pub fn can_compare(&self, file: &ProblemFile, rung: &Rung) -> bool {
        let near = file.receivers().points.len() + self.gauge.probes().len();
        rung.has_readings_of(near * file.components() + file.scattering().far_field.len())
    }

    /// How much a solve differs between two levels, relative to the `better`.
    pub fn difference(
        &self,
        file: &ProblemFile,
        id: SolveId,
        worse: &Rung,
        better: &Rung,
    ) -> Option<f64> {
        let sources = file.source_positions(id.shot);
        let sources: Vec<&[f64]> = sources.iter().map(Vec::as_slice).collect();
        Some(
            self.gauge
                .difference(&worse.readings(id)?, &better.readings(id)?, &sources),
        )
    }

    /// The least loudness of the receivers in any solve.
    pub fn loudness(&self, file: &ProblemFile, rung: &Rung) -> f64 {
        let loudness = |id: SolveId| {
            let sources = file.source_positions(id.shot);
            let sources: Vec<&[f64]> = sources.iter().map(Vec::as_slice).collect();
            Some(self.gauge.loudness(&rung.readings(id)?, &sources))
        };
        rung.solves()
            .into_iter()
            .filter_map(loudness)
            .fold(1.0, f64::min)
    }
}

/// The first of the `points` that is farthest from the first of all, and then each time the one that is
/// farthest from those before it.
fn far_apart(points: &[Vec<f64>]) -> Vec<usize> {
    let distance = |a: usize, b: usize| {
        let offsets = points[a].iter().zip(&points[b]).map(|(a, b)| a - b);
        offsets.fold(0.0, f64::hypot)
    };
    let farthest_from = |chosen: &[usize]| {
        let range = |point| {
            chosen
                .iter()
                .map(|&other| distance(point, other))
                .fold(f64::INFINITY, f64::min)
        };
        let others = (0..points.len()).filter(|point| !chosen.contains(point));
        others.min_by(|&a, &b| range(b).total_cmp(&range(a)))
    };

    let mut chosen = Vec::from_iter(farthest_from(&[0]));
    for _ in 1..MOST_PILOTS {
        chosen.extend(farthest_from(&chosen));
    }
    chosen.sort_unstable();
    chosen
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_line_in_any_order_gives_its_ends_and_its_middle() {
        let points = [3.0, 0.0, 9.0, 5.0, 10.0, 1.0].map(|x| vec![x, 2.0]);
        assert_eq!(super::far_apart(&points), [1, 3, 4]);
    }
}
