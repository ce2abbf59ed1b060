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

pub(super) const FIELD_LABEL: &str = "Re u";
pub(super) const SPEED_LABEL: &str = "speed c";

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
    let waves = [Shown::new(FIELD_LABEL, |node| field[node].re)];
    let media = [Shown::new(SPEED_LABEL, |node| speed[node])];
    match grid.dim() {
        1 => Ok(curves(grid, field, speed)),
        2 => maps(grid, &waves, &media),
        _ => slices(grid, strongest_node(field), &waves, &media),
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
    Ok(arranged(maps.into(), lengths))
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

/// A quantity with a value for each node of a grid.
pub(super) struct Shown<'a> {
    label: &'a str,
    at: Box<dyn Fn(usize) -> f64 + 'a>,
}

impl<'a> Shown<'a> {
    pub fn new(label: &'a str, at: impl Fn(usize) -> f64 + 'a) -> Self {
        Self {
            label,
            at: Box::new(at),
        }
    }
}

/// The `waves` share a colour scale.
pub(super) fn maps(grid: &Grid, waves: &[Shown], media: &[Shown]) -> Result<Figure, IoError> {
    let rows = grid.shape()[1];
    let raster = |shown: &Shown| Raster::from_fn(grid.clone(), |i, j| (shown.at)(i * rows + j));
    let rasters: Vec<Raster> = waves.iter().map(raster).collect::<Result<_, _>>()?;
    let wave_scale = ColourScale::diverging_clipped(all_values(&rasters), CLIP_PERCENTILE);

    let mut maps = Vec::new();
    for (wave, raster) in waves.iter().zip(rasters) {
        let map = HeatMap::new(raster, wave_scale).interpolation(Interpolation::Cubic);
        maps.push(map.colour_bar(wave.label).y_down());
    }
    for medium in media {
        let raster = raster(medium)?;
        let scale = ColourScale::spanning(raster.values().iter().copied());
        maps.push(
            HeatMap::new(raster, scale)
                .colour_bar(medium.label)
                .y_down(),
        );
    }
    Ok(arranged(maps, [length(grid, 0), length(grid, 1)]))
}

fn arranged(maps: Vec<HeatMap>, [across, up]: [f64; 2]) -> Figure {
    let (columns, (width, height)) = match maps.len() {
        _ if across > WIDE * up => (1, STACKED_MAP),
        4 => (2, SIDE_BY_SIDE_MAP),
        count => (count, SIDE_BY_SIDE_MAP),
    };
    let rows = maps.len() / columns;
    let mut maps = maps.into_iter().map(|map| map.within(width, height));
    (0..rows).fold(Figure::new(), |figure, _| {
        figure.row(maps.by_ref().take(columns))
    })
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

/// A row for each quantity. The `waves` share a colour scale.
pub(super) fn slices(
    grid: &Grid,
    strongest: usize,
    waves: &[Shown],
    media: &[Shown],
) -> Result<Figure, IoError> {
    let through = crossing(grid, strongest);
    let planes = [[0, 2], [1, 2], [0, 1]].map(|axes| Plane {
        grid,
        axes,
        through,
    });
    let cut = |shown: &Shown| {
        planes
            .iter()
            .map(|plane| plane.cut(&shown.at))
            .collect::<Result<Vec<_>, _>>()
    };

    let cuts: Vec<Vec<Raster>> = waves.iter().map(cut).collect::<Result<_, _>>()?;
    let values = cuts.iter().flat_map(|rasters| all_values(rasters));
    let wave_scale = ColourScale::diverging_clipped(values, CLIP_PERCENTILE_3D);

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
    let mut figure = Figure::new();
    for (wave, rasters) in waves.iter().zip(cuts) {
        figure = figure.row(row(rasters, wave_scale, Interpolation::Cubic, wave.label));
    }
    for medium in media {
        let rasters = cut(medium)?;
        let scale = ColourScale::spanning(all_values(&rasters));
        figure = figure.row(row(rasters, scale, Interpolation::Linear, medium.label));
    }
    Ok(figure)
}

fn all_values(rasters: &[Raster]) -> impl Iterator<Item = f64> {
    rasters
        .iter()
        .flat_map(|raster| raster.values().iter().copied())
}
