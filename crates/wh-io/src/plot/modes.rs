//! Several real fields side by side, such as the modes of a cavity.

use wh_mesh::{Grid, TriangleMesh};

use super::plane::{Plane, length};
use super::{Axis, ColourScale, Figure, HeatMap, Interpolation, LinePlot, Panel, Raster, Series};
use crate::IoError;
use crate::shape::check_count;

const LABEL: &str = "φ / max |φ|";

/// The ratio of width to height that a figure of maps aims for, and the most maps in its rows.
const FIGURE_ASPECT: f64 = 1.4;
const MOST_COLUMNS: usize = 4;

/// The pixels across the maps of one row.
const ROW_WIDTH: u32 = 1600;

// The data areas, as a width and a height in pixels.
const LARGEST_MAP: (u32, u32) = (900, 500);
const CURVE: (u32, u32) = (760, 220);

/// A panel for each title and its values at the nodes of `grid`, each scaled by its largest value.
///
/// In 3D a panel is the level slice through that value.
///
/// # Errors
///
/// [`IoError::ValueCount`] unless each mode fits the grid, and [`IoError::Memory`] if there is no room
/// for the maps.
pub fn modes_figure(grid: &Grid, modes: &[(String, &[f64])]) -> Result<Figure, IoError> {
    let across = match grid.dim() {
        1 => 2,
        _ => columns(modes.len(), length(grid, 0) / length(grid, 1)),
    };

    let mut panels: Vec<Panel> = Vec::new();
    for (index, (title, values)) in modes.iter().enumerate() {
        check_count(grid.shape(), values.len())?;
        let (peak, values) = normalised(values);
        let smooth_map =
            |raster| map(raster, index, across, modes.len()).interpolation(Interpolation::Cubic);
        panels.push(match *grid.shape() {
            [_] => curve(grid, &values).title(title).into(),
            [_, rows] => {
                let raster = Raster::from_fn(grid.clone(), |i, j| values[i * rows + j])?;
                smooth_map(raster).title(title).y_down().into()
            }
            _ => {
                let plane = Plane {
                    grid,
                    axes: [0, 1],
                    through: grid.indices(peak),
                };
                let raster = plane.cut(&|node| values[node])?;
                smooth_map(raster)
                    .title(format!("{title}, {}", plane.title()))
                    .into()
            }
        });
    }
    Ok(arranged(panels, across))
}

/// The same on a mesh, with values as for [`Raster::from_mesh`].
///
/// # Errors
///
/// [`IoError::ValueCount`] unless each mode fits the mesh.
pub fn mesh_modes_figure(
    mesh: &TriangleMesh,
    degree: usize,
    modes: &[(String, &[f64])],
) -> Result<Figure, IoError> {
    let [width, height] = [0, 1]
        .map(|axis| mesh.extent(axis))
        .map(|(low, high)| high - low);
    let across = columns(modes.len(), width / height);

    let mut panels: Vec<Panel> = Vec::new();
    for (index, (title, values)) in modes.iter().enumerate() {
        let (_, values) = normalised(values);
        let raster = Raster::from_mesh(mesh, degree, &values)?;
        panels.push(map(raster, index, across, modes.len()).title(title).into());
    }
    Ok(arranged(panels, across))
}

/// The place of the largest value, and the values over its size.
fn normalised(values: &[f64]) -> (usize, Vec<f64>) {
    let (peak, size) = values.iter().map(|value| value.abs()).enumerate().fold(
        (0, f64::MIN_POSITIVE),
        |best, next| {
            if next.1 > best.1 { next } else { best }
        },
    );
    (peak, values.iter().map(|value| value / size).collect())
}

/// The maps in a row, for `count` maps that are `aspect` times as wide as high.
fn columns(count: usize, aspect: f64) -> usize {
    let ideal = (FIGURE_ASPECT * count as f64 / aspect).sqrt().round() as usize;
    ideal.clamp(1, count.clamp(1, MOST_COLUMNS))
}

fn curve(grid: &Grid, values: &[f64]) -> LinePlot {
    let (start, end) = grid.extent(0);
    let points = values
        .iter()
        .enumerate()
        .map(|(node, &value)| (grid.coordinate(0, node), value));
    LinePlot::new(Axis::linear("x").range(start, end), Axis::linear(LABEL))
        .series(Series::new(points))
        .size(CURVE.0, CURVE.1)
}

/// Map number `index` of `count`, in rows of `across`. The last of each row carries the colour bar.
fn map(raster: Raster, index: usize, across: usize, count: usize) -> HeatMap {
    let width = (ROW_WIDTH / across as u32).min(LARGEST_MAP.0);
    let map = HeatMap::new(raster, ColourScale::diverging(1.0)).within(width, LARGEST_MAP.1);
    if (index + 1).is_multiple_of(across) || index + 1 == count {
        map.colour_bar(LABEL)
    } else {
        map
    }
}

fn arranged(panels: Vec<Panel>, across: usize) -> Figure {
    let rows = panels.len().div_ceil(across);
    let mut panels = panels.into_iter();
    (0..rows).fold(Figure::new(), |figure, _| {
        figure.row(panels.by_ref().take(across))
    })
}
