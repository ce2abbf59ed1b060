//! Several real fields side by side, such as the modes of a cavity.

use wh_mesh::{Grid, TriangleMesh};

use super::plane::{Plane, length};
use super::{Axis, ColourScale, Figure, HeatMap, Interpolation, LinePlot, Panel, Raster, Series};
use crate::IoError;
use crate::array::check_count;

const LABEL: &str = "φ / max |φ|";

/// A panel for each title and its values at the nodes of `grid`, each scaled by its largest value.
///
/// In 3D a panel is the level slice through that value.
pub fn modes_figure(grid: &Grid, modes: &[(String, &[f64])]) -> Result<Figure, IoError> {
    let across = match grid.dim() {
        1 => 2,
        _ => columns(modes.len(), length(grid, 0) / length(grid, 1)),
    };
    let panel = |(index, (title, values)): (usize, &(String, &[f64]))| {
        check_count(grid.shape(), values.len())?;
        let (peak, values) = normalised(values);
        let (raster, title) = match *grid.shape() {
            [_] => {
                let curve = Series::new(
                    values
                        .iter()
                        .enumerate()
                        .map(|(node, &value)| (grid.coordinate(0, node), value)),
                );
                let (start, end) = grid.extent(0);
                return Ok(
                    LinePlot::new(Axis::linear("x").range(start, end), Axis::linear(LABEL))
                        .series(curve)
                        .title(title)
                        .size(760, 220)
                        .into(),
                );
            }
            [_, rows] => (
                Raster::from_fn(grid.clone(), |i, j| values[i * rows + j])?,
                title.clone(),
            ),
            _ => {
                let plane = Plane {
                    grid,
                    axes: [0, 1],
                    through: grid.indices(peak),
                };
                (
                    plane.cut(&|node| values[node])?,
                    format!("{title}, {}", plane.title()),
                )
            }
        };
        let map =
            map(raster, title, [index, across, modes.len()]).interpolation(Interpolation::Cubic);
        Ok(if grid.dim() == 2 { map.y_down() } else { map }.into())
    };
    Ok(arranged(
        modes
            .iter()
            .enumerate()
            .map(panel)
            .collect::<Result<_, IoError>>()?,
        across,
    ))
}

/// The same on a mesh, with values as for [`Raster::from_mesh`].
pub fn mesh_modes_figure(
    mesh: &TriangleMesh,
    degree: usize,
    modes: &[(String, &[f64])],
) -> Result<Figure, IoError> {
    let [width, height] = [0, 1]
        .map(|axis| mesh.extent(axis))
        .map(|(low, high)| high - low);
    let across = columns(modes.len(), width / height);
    let panel = |(index, (title, values)): (usize, &(String, &[f64]))| {
        Ok(map(
            Raster::from_mesh(mesh, degree, &normalised(values).1)?,
            title.clone(),
            [index, across, modes.len()],
        )
        .into())
    };
    Ok(arranged(
        modes
            .iter()
            .enumerate()
            .map(panel)
            .collect::<Result<_, IoError>>()?,
        across,
    ))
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

fn columns(count: usize, aspect: f64) -> usize {
    ((1.4 * count as f64 / aspect).sqrt().round() as usize).clamp(1, count.clamp(1, 4))
}

/// The last map of each row carries the colour bar.
fn map(raster: Raster, title: String, [index, across, count]: [usize; 3]) -> HeatMap {
    let map = HeatMap::new(raster, ColourScale::diverging(1.0))
        .title(title)
        .within((1600 / across as u32).min(900), 500);
    if (index + 1) % across == 0 || index + 1 == count {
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
