//! The standard figure of a field that no one process holds.

use num_complex::Complex64;
use wh_mesh::Grid;

use super::Figure;
use super::field::{FIELD_LABEL, SPEED_LABEL, Shown, crossing, maps, slices};
use crate::IoError;
use crate::shape::{check_count, planes_of};

/// A longer side of a 2D grid is averaged down to this many nodes, which is more than it has pixels.
const MOST_NODES: usize = 2400;

/// Where the real part and the speed are among the values of a place.
const REAL: usize = 0;
const SPEED: usize = 1;

/// Builds the [`field_figure`](super::field_figure) of a 2D or 3D grid from small excerpts of its parts.
#[derive(Debug, Clone)]
pub struct FieldSketch {
    grid: Grid,
    strongest: usize,
    /// The real part and the speed: on three slices in 3D, and in blocks of nodes in 2D.
    values: Vec<[f64; 2]>,
}

impl FieldSketch {
    /// An empty sketch of a field that is largest at the node `strongest`.
    ///
    /// # Errors
    ///
    /// [`IoError::RasterDimension`] if the grid is 1D, and [`IoError::Node`] if it has no node
    /// `strongest`.
    pub fn new(grid: &Grid, strongest: usize) -> Result<Self, IoError> {
        if grid.dim() == 1 {
            return Err(IoError::RasterDimension(1));
        }
        if strongest >= grid.node_count() {
            return Err(IoError::Node {
                node: strongest,
                count: grid.node_count(),
            });
        }
        Ok(Self {
            grid: grid.clone(),
            strongest,
            values: Vec::new(),
        })
    }

    /// What [`add`](Self::add) needs of whole planes along x, from the node `first` on. Each entry
    /// is a place in the sketch, and what to add to the real part and the speed there.
    ///
    /// # Errors
    ///
    /// [`IoError::Planes`] unless `field` covers whole planes of the grid, and [`IoError::ValueCount`]
    /// unless `speed` is as long.
    pub fn excerpt(
        &self,
        first: usize,
        field: &[Complex64],
        speed: &[f64],
    ) -> Result<Vec<[f64; 3]>, IoError> {
        let planes = planes_of(&self.grid, first, field.len())?;
        let grid = &self.grid;
        check_count(&[field.len()], speed.len())?;

        let nodes = (first..).zip(field.iter().zip(speed));
        if grid.dim() == 3 {
            return Ok(nodes
                .filter_map(|(node, (u, &c))| Some([self.place_on_slices(node)? as f64, u.re, c]))
                .collect());
        }

        // In 2D, each node adds its share to the mean of its block.
        let sides = self.block_sides();
        let [_, rows] = self.blocks();
        let places = planes.start / sides[0] * rows..planes.end.div_ceil(sides[0]) * rows;
        let mut sums: Vec<_> = places
            .clone()
            .map(|place| [place as f64, 0.0, 0.0])
            .collect();
        for (node, (u, c)) in nodes {
            let indices = grid.indices(node);
            let block = [0, 1].map(|axis| indices[axis] / sides[axis]);
            let [across, down] =
                [0, 1].map(|axis| sides[axis].min(grid.shape()[axis] - block[axis] * sides[axis]));
            let sum = &mut sums[block[0] * rows + block[1] - places.start];
            sum[1] += u.re / (across * down) as f64;
            sum[2] += c / (across * down) as f64;
        }
        Ok(sums)
    }

    /// Takes in the excerpt of one part.
    pub fn add(&mut self, excerpt: &[[f64; 3]]) {
        let len = match *self.grid.shape() {
            [nx, ny, nz] => ny * nz + nx * nz + nx * ny,
            _ => self.blocks().iter().product(),
        };
        self.values.resize(len, [0.0; 2]);
        for &[place, real, speed] in excerpt {
            if let Some(sums) = self.values.get_mut(place as usize) {
                *sums = [sums[0] + real, sums[1] + speed];
            }
        }
    }

    /// The figure, once every part has been added.
    ///
    /// # Errors
    ///
    /// [`IoError::Memory`] if there is no room for the maps, and [`IoError::PictureGrid`] if the grid
    /// is so long that its blocks overflow an `f64`.
    pub fn figure(&self) -> Result<Figure, IoError> {
        self.draw(
            &[self.shown(FIELD_LABEL, REAL)],
            &[self.shown(SPEED_LABEL, SPEED)],
        )
    }

    /// One `kind` of its values: by node in 3D, and by block in 2D.
    fn shown<'a>(&'a self, label: &'a str, kind: usize) -> Shown<'a> {
        Shown::new(label, move |node| {
            let place = match self.grid.dim() {
                3 => self.place_on_slices(node),
                _ => Some(node),
            };
            let values = place.and_then(|place| self.values.get(place));
            values.map_or(f64::NAN, |values| values[kind])
        })
    }

    fn draw(&self, waves: &[Shown], media: &[Shown]) -> Result<Figure, IoError> {
        let grid = &self.grid;
        if grid.dim() == 3 {
            return slices(grid, self.strongest, waves, media);
        }

        let spacing = [0, 1].map(|axis| grid.spacing()[axis] * self.block_sides()[axis] as f64);
        let origin =
            [0, 1].map(|axis| grid.origin()[axis] + 0.5 * (spacing[axis] - grid.spacing()[axis]));
        let blocks = Grid::new(&self.blocks(), &spacing)
            .and_then(|blocks| blocks.with_origin(&origin))
            .map_err(IoError::PictureGrid)?;
        maps(&blocks, waves, media)
    }

    /// The nodes along each side of a block, in 2D.
    fn block_sides(&self) -> [usize; 2] {
        [0, 1].map(|axis| self.grid.shape()[axis].div_ceil(MOST_NODES))
    }

    /// The number of blocks along each axis, in 2D.
    fn blocks(&self) -> [usize; 2] {
        [0, 1].map(|axis| self.grid.shape()[axis].div_ceil(self.block_sides()[axis]))
    }

    /// Where `node` is in `values`, which holds the slices normal to x, y and z in turn. A node on
    /// several slices is kept in the first.
    fn place_on_slices(&self, node: usize) -> Option<usize> {
        let [x, y, z] = self.grid.indices(node);
        let through = crossing(&self.grid, self.strongest);
        let shape = self.grid.shape();
        let [nx, ny, nz] = [shape[0], shape[1], shape[2]];
        let places = [
            (x, y * nz + z),
            (y, (ny + x) * nz + z),
            (z, (ny + nx) * nz + x * ny + y),
        ];
        places
            .into_iter()
            .zip(through)
            .find_map(|((index, place), through)| (index == through).then_some(place))
    }
}

/// The figure of a displacement with so many `components`, or of a pressure if that is 1. The `sketches` have the
/// components in turn, and the first two have the speeds of P and of S waves.
///
/// # Errors
///
/// As [`FieldSketch::figure`].
///
/// # Panics
///
/// If there are fewer than two sketches.
pub fn elastic_figure(sketches: &[FieldSketch], components: usize) -> Result<Figure, IoError> {
    let labels = match components {
        1 => &["Re p"],
        _ => &["Re u along x", "Re u along y", "Re u along z"][..components],
    };
    let waves = sketches.iter().zip(labels);
    let waves: Vec<Shown> = waves
        .map(|(sketch, label)| sketch.shown(label, REAL))
        .collect();
    let media = [
        sketches[0].shown("P speed", SPEED),
        sketches[1].shown("S speed", SPEED),
    ];
    sketches[0].draw(&waves, &media)
}
