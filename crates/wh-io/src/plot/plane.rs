//! Slices of a 3D grid.

use wh_mesh::Grid;

use super::heat_map::{HeatMap, THINNEST};
use super::raster::Raster;
use crate::IoError;

pub(super) const AXIS_NAMES: [&str; 3] = ["x", "y", "z"];

pub(super) fn length(grid: &Grid, axis: usize) -> f64 {
    let (start, end) = grid.extent(axis);
    end - start
}

/// A plane of nodes in a 3D grid.
pub(super) struct Plane<'a> {
    pub grid: &'a Grid,
    /// The horizontal and the vertical axis of its picture.
    pub axes: [usize; 2],
    /// The indices of a node on it.
    pub through: [usize; 3],
}

impl Plane<'_> {
    /// The pixels along the grid's longest side.
    const LONGEST_SIDE: f64 = 560.0;

    pub fn normal(&self) -> usize {
        3 - self.axes[0] - self.axes[1]
    }

    /// The values on the plane, from those at the grid's nodes.
    pub fn cut(&self, value_at: &dyn Fn(usize) -> f64) -> Result<Raster, IoError> {
        let shape = self.grid.shape();
        let [across, up] = self.axes;
        let pick = |values: &[f64]| [values[across], values[up]];
        let plane = Grid::new(&[shape[across], shape[up]], &pick(self.grid.spacing()))
            .and_then(|plane| plane.with_origin(&pick(self.grid.origin())))
            .map_err(IoError::PictureGrid)?;
        Raster::from_fn(plane, |i, j| {
            let mut indices = self.through;
            indices[across] = i;
            indices[up] = j;
            value_at((indices[0] * shape[1] + indices[1]) * shape[2] + indices[2])
        })
    }

    /// As "z = 250".
    pub fn title(&self) -> String {
        let grid = self.grid;
        let normal = self.normal();
        // Enough digits to tell the plane from its neighbours.
        let decimals = (2.0 - grid.spacing()[normal].log10().floor()).clamp(1.0, 30.0) as usize;
        let place = format!(
            "{:.decimals$}",
            grid.coordinate(normal, self.through[normal])
        );
        let place = place
            .trim_end_matches('0')
            .trim_end_matches('.')
            .replace('-', "−");
        format!("{} = {place}", AXIS_NAMES[normal])
    }

    /// Gives `map` this plane's title, axes and size.
    pub fn label(&self, map: HeatMap) -> HeatMap {
        let grid = self.grid;
        let longest = (0..3).map(|axis| length(grid, axis)).fold(0.0, f64::max);
        let [width, height] = self.axes.map(|axis| {
            (Self::LONGEST_SIDE * length(grid, axis) / longest)
                .max(THINNEST)
                .ceil() as u32
        });
        let map = map
            .title(self.title())
            .axis_labels(AXIS_NAMES[self.axes[0]], AXIS_NAMES[self.axes[1]])
            .within(width, height);
        if self.axes[1] == 2 { map.y_down() } else { map }
    }
}
