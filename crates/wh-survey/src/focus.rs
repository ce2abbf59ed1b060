//! The focus of a solve: the peak of its field within `focus_region`.

use std::fmt;

use serde::{Deserialize, Serialize};
use wh_disc::internal::Focus;
use wh_solve::{Field, Grid, Ranks, Solution};

use crate::cluster::agree;
use crate::error::Error;
use crate::problem::{Domain, Frequency, MeshDomain, ProblemFile};
use crate::wording;

/// A node is in the region if that has at least this value there. A comparison is 0 or 1, or a mean of those.
const INSIDE: f64 = 0.5;

/// `focus` in the report.
#[derive(Clone, Serialize, Deserialize)]
pub struct FocusKeys {
    pub peak: f64,
    pub position: Vec<f64>,
    pub widths: Vec<f64>,
    pub cut_off: Vec<bool>,
}

impl fmt::Display for FocusKeys {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // A position is rounded to the same places along each axis.
        let finest = self.widths.iter().copied().fold(f64::INFINITY, f64::min);
        let decimals = (2.0 - finest.log10().floor()).clamp(0.0, 12.0) as usize;
        let cut = if self.cut_off.contains(&true) {
            ", as far as the region goes"
        } else {
            ""
        };
        write!(
            f,
            "focus: a peak of {} at {:.decimals$?}, with -6 dB widths of {:.decimals$?}{cut}",
            wording::rounded(self.peak, 4),
            self.position,
            self.widths
        )
    }
}

/// The focus, unless the region is empty or the field is not finite. Every rank must call it.
pub fn find(
    file: &ProblemFile,
    frequency: Frequency,
    solution: &Solution,
    ranks: &Ranks,
) -> Result<Option<FocusKeys>, Error> {
    let region = file.focus_region(frequency);
    let focus = match file.domain() {
        Domain::Grid(on) => on_grid(&on.grid, region.as_ref(), solution, ranks)?,
        Domain::Mesh(on) => on_mesh(on, region.as_ref(), solution, file.domain().spacing())?,
    };
    let focus = focus.filter(|focus| focus.peak.is_finite());
    Ok(focus.map(|focus| FocusKeys {
        peak: focus.peak,
        position: focus.position,
        widths: focus.widths,
        cut_off: focus.is_cut_off,
    }))
}

/// The place and the squared magnitude of the largest value that `is_inside`.
fn strongest(solution: &Solution, is_inside: impl Fn(usize) -> bool) -> Option<(usize, f64)> {
    let values = solution.field().iter().map(|value| value.norm_sqr());
    let inside = values.enumerate().filter(|&(place, _)| is_inside(place));
    inside.max_by(|a, b| a.1.total_cmp(&b.1))
}

fn on_grid(
    grid: &Grid,
    region: Option<&Field<f64>>,
    solution: &Solution,
    ranks: &Ranks,
) -> Result<Option<Focus>, Error> {
    let first = solution.first_node();
    let own = first..first + solution.field().len();
    let plane = grid.node_count() / grid.shape()[0];
    let region = region.map(|region| region.on_planes(grid, own.start / plane..own.end / plane));
    let region = agree(ranks, region.transpose().map_err(Error::run))?;
    let is_inside = |place: usize| {
        region
            .as_ref()
            .is_none_or(|region| region[place].abs() >= INSIDE)
    };

    let best = strongest(solution, is_inside)
        .map_or([0.0, -1.0], |(place, size)| [(first + place) as f64, size]);
    let all = ranks
        .gather(&[best])
        .into_iter()
        .filter(|best| best[1] >= 0.0);
    let Some([node, _]) = all.max_by(|a, b| a[1].total_cmp(&b[1])) else {
        return Ok(None);
    };
    let magnitude = |position: &[f64]| {
        let node = nearest_node(grid, position)?;
        let is_inside = ranks.any(own.contains(&node) && is_inside(node - first));
        Some(is_inside.then(|| solution.sample(position))?.ok()?.norm())
    };
    let start = &grid.position(node as usize)[..grid.dim()];
    Ok(Focus::around(start, grid.spacing(), magnitude))
}

/// The node nearest `position`, if that is on the grid.
pub fn nearest_node(grid: &Grid, position: &[f64]) -> Option<usize> {
    let indices = grid.shape().iter().zip(grid.locate(position)?);
    Some(indices.fold(0, |node, (length, index)| {
        node * length + index.round() as usize
    }))
}

fn on_mesh(
    on: &MeshDomain,
    region: Option<&Field<f64>>,
    solution: &Solution,
    spacing: f64,
) -> Result<Option<Focus>, Error> {
    let region = region.map(|region| region.on_mesh(&on.mesh));
    let region = region.transpose().map_err(Error::run)?;
    let is_inside = |triangle: usize| {
        region
            .as_ref()
            .is_none_or(|region| region[triangle].abs() >= INSIDE)
    };

    let nodes = solution.field().len() / on.mesh.triangles().len();
    let Some((place, _)) = strongest(solution, |place| is_inside(place / nodes)) else {
        return Ok(None);
    };
    let magnitude = |position: &[f64]| {
        let holders = on.mesh.locate([position[0], position[1]]);
        let is_inside = holders.iter().any(|holder| is_inside(holder.triangle));
        Some(is_inside.then(|| solution.sample(position))?.ok()?.norm())
    };
    let start = &on.node_positions()[2 * place..][..2];
    Ok(Focus::around(start, &[spacing; 2], magnitude))
}
