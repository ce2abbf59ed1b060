//! The interface that a grid holds least well.

use std::collections::HashSet;

use wh_mesh::Grid;

use super::block::Block;
use super::interface::{Interface, ratio};
use crate::Ranks;

/// A wave that meets a jump in density by the ratio r comes away wrong by about
/// `ERROR_FACTOR (r - 1) (kh)^ERROR_POWER`, with k that of the slower side. The two were fitted to plane
/// interfaces from sediment to steel, at 6 to 12 points a wavelength.
const ERROR_FACTOR: f64 = 0.025;
const ERROR_POWER: f64 = 3.5;

/// At this ratio an interface is as good as a wall, and the error grows no further.
const HARDEST: f64 = 20.0;

/// That error puts a field in doubt from here on. It is an error at the worst place in a cell, so a
/// whole field is usually several times better.
const MOST_ERROR: f64 = 0.05;

/// The cure aims at this error.
const CURED_ERROR: f64 = 0.02;

/// A layer counts as a cell thick if it lacks only this share, so that a rounded cure is one.
const THICKNESS_SLACK: f64 = 0.01;

/// An interface that a grid cannot hold.
#[derive(Debug, Clone, PartialEq)]
pub struct Strain {
    /// Where it is.
    pub position: Vec<f64>,
    /// The ratio of `a` across it.
    pub contrast: f64,
    /// The thickness of its layer, if the fault is that this is under a cell.
    pub thickness: Option<f64>,
    /// A spacing that would hold it.
    pub spacing: f64,
}

impl Strain {
    /// Of the `interfaces` of all `ranks`, the one that needs the finest spacing.
    pub(crate) fn worst(
        interfaces: &[Interface],
        grid: &Grid,
        omega: f64,
        ranks: &Ranks,
    ) -> Option<Self> {
        // As numbers that ranks can exchange: the spacing, the contrast, the thickness and the position.
        let record = |interface: &Interface, spacing: f64, thickness: f64| {
            let [x, y, z] = interface.position(grid);
            [spacing, ratio(interface.density), thickness, x, y, z]
        };
        let sharp = interfaces.iter().filter_map(|interface| {
            Some(record(interface, spacing_for(interface, grid, omega)?, 0.0))
        });
        let thin = thin_layers(interfaces, grid)
            .into_iter()
            .map(|(interface, thickness)| record(interface, thickness, thickness));
        let finer = |a: &[f64; 6], b: &[f64; 6]| a[0].total_cmp(&b[0]);

        let own = sharp.chain(thin).min_by(finer);
        let all = ranks.gather(&[own.unwrap_or([f64::INFINITY; 6])]);
        let [spacing, contrast, thickness, position @ ..] = all.into_iter().min_by(finer)?;
        spacing.is_finite().then(|| Self {
            position: position[..grid.dim()].to_vec(),
            contrast,
            thickness: (thickness > 0.0).then_some(thickness),
            spacing,
        })
    }
}

/// The spacing that `interface` needs, if the grid's is too coarse.
fn spacing_for(interface: &Interface, grid: &Grid, omega: f64) -> Option<f64> {
    let spacing = grid.spacing()[interface.axis];
    let kh = omega * spacing / interface.speed[0].min(interface.speed[1]);
    let error = ERROR_FACTOR * (ratio(interface.density).min(HARDEST) - 1.0) * kh.powf(ERROR_POWER);
    (error > MOST_ERROR).then(|| spacing * (CURED_ERROR / error).powf(ERROR_POWER.recip()))
}

/// The lower face and the thickness of each layer of strong contrast that is thinner than a cell.
fn thin_layers<'a>(interfaces: &'a [Interface], grid: &Grid) -> Vec<(&'a Interface, f64)> {
    let block = Block::new(grid, 0..grid.shape()[0], Default::default());
    let line = |face: &Interface| {
        (
            face.axis,
            face.node - block.index(face.node, face.axis) * block.stride(face.axis),
        )
    };
    let place = |face: &Interface| block.index(face.node, face.axis) as f64 + face.fraction;

    let mut faces: Vec<_> = interfaces.iter().filter(|face| face.is_strong()).collect();
    faces.sort_by_key(|face| line(face));
    let mut layers: Vec<_> = faces
        .windows(2)
        .filter(|pair| line(pair[0]) == line(pair[1]) && pair[0].rises() != pair[1].rises())
        .map(|pair| (pair[0], place(pair[1]) - place(pair[0])))
        .filter(|(_, cells)| *cells < 1.0 - THICKNESS_SLACK)
        .collect();

    // A line that grazes a thick body has a short chord too, but its neighbours have none, or a long one.
    let found: HashSet<_> = layers
        .iter()
        .map(|(face, _)| (face.node, face.axis))
        .collect();
    layers.retain(|(face, _)| {
        let continues = |across: usize, by: isize| {
            let beside = block.shifted(face.node, across, by);
            (-1..=1)
                .any(|along| found.contains(&(block.shifted(beside, face.axis, along), face.axis)))
        };
        block
            .axes()
            .all(|across| across == face.axis || (continues(across, -1) && continues(across, 1)))
    });
    layers
        .into_iter()
        .map(|(face, cells)| (face, cells * grid.spacing()[face.axis]))
        .collect()
}
