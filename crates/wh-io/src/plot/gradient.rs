//! A gradient with respect to a field of the medium.

use wh_mesh::{Grid, TriangleMesh};

use super::plane::Plane;
use super::{Axis, ColourScale, Figure, HeatMap, LinePlot, Raster, Series};
use crate::IoError;
use crate::shape::check_count;

/// A gradient is singular at the sources and the receivers, so the colours cover only this percentage of its values.
const COVERED: f64 = 99.0;

// The data areas, as a width and a height in pixels.
const MAP: (u32, u32) = (1400, 700);
const CURVE: (u32, u32) = (1100, 400);

/// The `values` at the nodes of `grid`. In 3D they are sliced through its middle.
///
/// # Errors
///
/// [`IoError::ValueCount`] unless they fit the grid, and [`IoError::Memory`] if there is no room for the maps.
#[doc(hidden)]
pub fn gradient_figure(grid: &Grid, label: &str, values: &[f64]) -> Result<Figure, IoError> {
    check_count(grid.shape(), values.len())?;
    Ok(match *grid.shape() {
        [_] => {
            let (start, end) = grid.extent(0);
            let points = (0..values.len()).map(|node| (grid.coordinate(0, node), values[node]));
            let plot = LinePlot::new(Axis::linear("x").range(start, end), Axis::linear(label));
            Figure::new().row([plot.series(Series::new(points)).size(CURVE.0, CURVE.1)])
        }
        [_, rows] => {
            let raster = Raster::from_fn(grid.clone(), |i, j| values[i * rows + j])?;
            Figure::new().row([whole_map(raster, label, values).y_down()])
        }
        _ => slices(grid, label, values)?,
    })
}

/// The same for one value in each triangle.
///
/// # Errors
///
/// [`IoError::ValueCount`] unless they fit the mesh.
#[doc(hidden)]
pub fn mesh_gradient_figure(
    mesh: &TriangleMesh,
    label: &str,
    values: &[f64],
) -> Result<Figure, IoError> {
    let at_corners: Vec<f64> = values.iter().flat_map(|&value| [value; 3]).collect();
    let raster = Raster::from_mesh(mesh, 1, &at_corners)?;
    Ok(Figure::new().row([whole_map(raster, label, values)]))
}

fn whole_map(raster: Raster, label: &str, values: &[f64]) -> HeatMap {
    let scale = ColourScale::diverging_clipped(values.iter().copied(), COVERED);
    HeatMap::new(raster, scale)
        .within(MAP.0, MAP.1)
        .colour_bar(label)
}

fn slices(grid: &Grid, label: &str, values: &[f64]) -> Result<Figure, IoError> {
    let scale = ColourScale::diverging_clipped(values.iter().copied(), COVERED);
    let through = [0, 1, 2].map(|axis| grid.shape()[axis] / 2);
    let mut maps = Vec::new();
    for axes in [[0, 1], [0, 2], [1, 2]] {
        let plane = Plane {
            grid,
            axes,
            through,
        };
        let map = plane.label(HeatMap::new(plane.cut(&|node| values[node])?, scale));
        maps.push(if axes[0] == 1 {
            map.colour_bar(label)
        } else {
            map
        });
    }
    Ok(Figure::new().row(maps))
}
