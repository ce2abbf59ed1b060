//! The standard figure of a wave field and its medium, on a grid or a mesh.

use num_complex::Complex64;
use wh_mesh::{Grid, TriangleMesh};

use super::plane::{Plane, length};
use super::{Axis, ColourScale, Figure, HeatMap, Interpolation, LinePlot, Raster, Series};
use crate::IoError;
use crate::shape::check_count;

/// The share of the nodes, in percent, whose values the field's colour scale holds.
const CLIP_PERCENTILE: f64 = 99.0;

/// The same in 3D, where waves fade faster and the slices pass through the source.
const CLIP_PERCENTILE_3D: f64 = 96.0;

/// A 2D domain this much wider than deep has its panels one above the other.
const WIDE: f64 = 1.6;

/// The samples along each axis from which a mesh's colour scale is chosen.
const SCALE_SAMPLES: usize = 400;

// The data areas, as a width and a height in pixels. Each figure is about 2,000 pixels wide.
const WAVE_CURVE: (u32, u32) = (1500, 520);
const SPEED_CURVE: (u32, u32) = (1500, 260);
const STACKED_MAP: (u32, u32) = (1800, 700);
const SIDE_BY_SIDE_MAP: (u32, u32) = (800, 1100);

const FIELD_LABEL: &str = "Re u";
const SPEED_LABEL: &str = "speed c";

/// A figure of `field` and `speed`, each with one value for every node of `grid`.
///
/// In 1D it has curves. In 2D it has maps of the real part and the speed, with `y` pointing down.
/// In 3D it has three slices of each, with `z` pointing down: two upright ones through the node
/// where the field is largest, and a level one at half depth.
///
/// # Errors
///
/// [`IoError::ValueCount`] unless `field` and `speed` fit the grid, and [`IoError::Memory`] if there is
/// no room for the maps.
pub fn field_figure(grid: &Grid, field: &[Complex64], speed: &[f64]) -> Result<Figure, IoError> {
    check_count(grid.shape(), field.len())?;
    check_count(grid.shape(), speed.len())?;
    match grid.dim() {
        1 => Ok(curves(grid, field, speed)),
        2 => maps(grid, &|node| field[node].re, &|node| speed[node]),
        _ => slices(
            grid,
            strongest_node(field),
            &|node| field[node].re,
            &|node| speed[node],
        ),
    }
}

/// Maps of the real part of `field` and of the speed on a mesh, with `y` pointing up.
///
/// `field` is indexed `[triangle, node]`, as for [`Raster::from_mesh`]. The map of the speed shows
/// the triangles' edges, if they are large enough to see.
///
/// # Errors
///
/// [`IoError::ValueCount`] unless `field` and `speed_by_triangle` fit the mesh.
pub fn mesh_field_figure(
    mesh: &TriangleMesh,
    degree: usize,
    field: &[Complex64],
    speed_by_triangle: &[f64],
) -> Result<Figure, IoError> {
    let real: Vec<f64> = field.iter().map(|u| u.re).collect();
    let wave = Raster::from_mesh(mesh, degree, &real)?;
    let medium = Raster::from_mesh(mesh, 0, speed_by_triangle)?;

    // Nodes crowd where a mesh is refined, often at the source, so the scale goes by area instead.
    let samples = wave.pixels(SCALE_SAMPLES, SCALE_SAMPLES, Interpolation::Linear);
    let wave_scale = ColourScale::diverging_clipped(samples, CLIP_PERCENTILE);
    let speed_scale = ColourScale::spanning(speed_by_triangle.iter().copied());
    let maps = [
        HeatMap::new(wave, wave_scale).colour_bar(FIELD_LABEL),
        HeatMap::new(medium, speed_scale)
            .triangle_edges()
            .colour_bar(SPEED_LABEL),
    ];
    let lengths = [0, 1]
        .map(|axis| mesh.extent(axis))
        .map(|(low, high)| high - low);
    Ok(arranged(maps, lengths))
}

fn curves(grid: &Grid, field: &[Complex64], speed: &[f64]) -> Figure {
    let (start, end) = grid.extent(0);
    let plot = |label| LinePlot::new(Axis::linear("x").range(start, end), Axis::linear(label));
    let nodes = || (0..field.len()).map(|node| (grid.coordinate(0, node), node));
    let part = |part: fn(Complex64) -> f64| nodes().map(move |(x, node)| (x, part(field[node])));
    let wave = plot("u")
        .series(Series::new(part(|u| u.im)).label("Im u").colour(4))
        .series(Series::new(part(|u| u.re)).label(FIELD_LABEL).colour(0))
        .series(Series::guide(part(Complex64::norm)).label("|u|"));
    let medium =
        plot(SPEED_LABEL).series(Series::new(nodes().map(|(x, node)| (x, speed[node]))).colour(2));
    Figure::new()
        .row([wave.size(WAVE_CURVE.0, WAVE_CURVE.1)])
        .row([medium.size(SPEED_CURVE.0, SPEED_CURVE.1)])
}

/// A value for each node of a grid.
type ByNode<'a> = &'a dyn Fn(usize) -> f64;

pub(super) fn maps(grid: &Grid, real: ByNode, speed: ByNode) -> Result<Figure, IoError> {
    let rows = grid.shape()[1];
    let wave = Raster::from_fn(grid.clone(), |i, j| real(i * rows + j))?;
    let medium = Raster::from_fn(grid.clone(), |i, j| speed(i * rows + j))?;
    let speed_scale = ColourScale::spanning(medium.values().iter().copied());
    let wave_scale = ColourScale::diverging_clipped(wave.values().iter().copied(), CLIP_PERCENTILE);
    let maps = [
        HeatMap::new(wave, wave_scale)
            .interpolation(Interpolation::Cubic)
            .colour_bar(FIELD_LABEL),
        HeatMap::new(medium, speed_scale).colour_bar(SPEED_LABEL),
    ]
    .map(HeatMap::y_down);
    Ok(arranged(maps, [length(grid, 0), length(grid, 1)]))
}

fn arranged(maps: [HeatMap; 2], [across, up]: [f64; 2]) -> Figure {
    if across > WIDE * up {
        let [wave, medium] = maps.map(|map| map.within(STACKED_MAP.0, STACKED_MAP.1));
        Figure::new().row([wave]).row([medium])
    } else {
        Figure::new().row(maps.map(|map| map.within(SIDE_BY_SIDE_MAP.0, SIDE_BY_SIDE_MAP.1)))
    }
}

/// The first node at which `field` is largest.
pub fn strongest_node(field: &[Complex64]) -> usize {
    let stronger = |best: (usize, f64), (node, u): (usize, &Complex64)| {
        if u.norm_sqr() > best.1 {
            (node, u.norm_sqr())
        } else {
            best
        }
    };
    field.iter().enumerate().fold((0, 0.0), stronger).0
}

/// The indices of the node that the three slices share.
pub(super) fn crossing(grid: &Grid, strongest: usize) -> [usize; 3] {
    let [x, y, _] = grid.indices(strongest);
    [x, y, grid.shape()[2] / 2]
}

pub(super) fn slices(
    grid: &Grid,
    strongest: usize,
    real: ByNode,
    speed: ByNode,
) -> Result<Figure, IoError> {
    let through = crossing(grid, strongest);
    let planes = [[0, 2], [1, 2], [0, 1]].map(|axes| Plane {
        grid,
        axes,
        through,
    });
    let cut = |value_at: &dyn Fn(usize) -> f64| {
        planes
            .iter()
            .map(|plane| plane.cut(value_at))
            .collect::<Result<Vec<_>, _>>()
    };

    let waves = cut(real)?;
    let media = cut(speed)?;
    let wave_scale = ColourScale::diverging_clipped(all_values(&waves), CLIP_PERCENTILE_3D);
    let speed_scale = ColourScale::spanning(all_values(&media));

    let row = |rasters: Vec<Raster>, scale, interpolation, label: &str| -> Vec<HeatMap> {
        let maps = planes.iter().zip(rasters).map(|(plane, raster)| {
            let map = plane
                .label(HeatMap::new(raster, scale))
                .interpolation(interpolation);
            // The slices share their scale, so the last one carries the bar.
            if plane.normal() == 2 {
                map.colour_bar(label)
            } else {
                map
            }
        });
        maps.collect()
    };
    Ok(Figure::new()
        .row(row(waves, wave_scale, Interpolation::Cubic, FIELD_LABEL))
        .row(row(media, speed_scale, Interpolation::Linear, SPEED_LABEL)))
}

fn all_values(rasters: &[Raster]) -> impl Iterator<Item = f64> {
    rasters
        .iter()
        .flat_map(|raster| raster.values().iter().copied())
}
