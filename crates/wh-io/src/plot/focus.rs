//! The amplitude of a field in slices through its focus, with the outline of any bone and the transducers.

use wh_mesh::{Face, Grid, TriangleMesh};

use super::axis::finite_range;
use super::canvas::{Rgb, WHITE};
use super::heat_map::THINNEST;
use super::marks::{Marks, contour};
use super::plane::{AXIS_NAMES, Plane, length};
use super::{ColourScale, Figure, HeatMap, Interpolation, Raster};
use crate::IoError;

/// Soft tissues differ in speed by less than this ratio, and bone from them by more.
const LEAST_CONTRAST: f64 = 1.25;

/// A transducer shows in a slice where it comes within so many cells of it.
const NEAR: f64 = 0.75;

/// Thicknesses in pixels: of an outline, of a transducer that a slice cuts, and of one that lies off it.
const OUTLINE: f64 = 2.5;
const CUT: f64 = 7.0;
const OFF_THE_SLICE: f64 = 4.0;
const RED: Rgb = [240, 50, 50];
const PINK: Rgb = [255, 170, 170];

/// The pixels along a grid's longest side, in 3D and in 2D.
const LONGEST_SIDE: [f64; 2] = [900.0, 1400.0];

/// A domain under this many metres is shown in millimetres.
const SMALL: f64 = 2.0;

/// Each unit of pressure, in pascals.
const PRESSURES: [(&str, f64); 3] = [("MPa", 1e6), ("kPa", 1e3), ("Pa", 1.0)];

/// What is drawn beside the field.
#[derive(Debug, Clone, Copy)]
pub struct FocusScene<'a> {
    /// The amplitude at which the colours end.
    pub peak: f64,
    /// For each transducer, points about a cell apart on its face.
    pub faces: &'a [Vec<Vec<f64>>],
    /// Whether lengths are in metres, and the field is in pascals.
    pub is_in_si_units: bool,
}

impl FocusScene<'_> {
    /// The name of the pressure's axis, and the pascals in its unit.
    fn pressure(&self) -> (String, f64) {
        let unit = PRESSURES
            .iter()
            .find(|unit| self.peak >= unit.1)
            .unwrap_or(&PRESSURES[2]);
        match self.is_in_si_units {
            true => (format!("|p| ({})", unit.0), unit.1),
            false => ("|p|".to_owned(), 1.0),
        }
    }

    /// The points of the faces that are `near` a slice, and the centres of the faces of an array that are not.
    fn marks(
        &self,
        place: impl Fn(&[f64]) -> (f64, f64),
        is_near: impl Fn(&[f64]) -> bool,
    ) -> [Marks; 2] {
        let mut cut = Vec::new();
        let mut others = Vec::new();
        for face in self.faces {
            let near = face.iter().filter(|point| is_near(point));
            let before = cut.len();
            cut.extend(near.map(|point| [place(point); 2]));
            if cut.len() == before && self.faces.len() > 1 {
                let places = face.iter().map(|point| place(point));
                let (x, y) = places.fold((0.0, 0.0), |sum, at| (sum.0 + at.0, sum.1 + at.1));
                others.push([(x / face.len() as f64, y / face.len() as f64); 2]);
            }
        }
        [(others, OFF_THE_SLICE, PINK), (cut, CUT, RED)].map(|(segments, thickness, colour)| {
            Marks {
                segments,
                thickness,
                colour,
            }
        })
    }
}

/// The slices of a 2D or 3D grid through one node.
#[derive(Debug, Clone, Copy)]
pub struct FocusSlices<'a> {
    /// The whole grid.
    pub grid: &'a Grid,
    /// The node's indices.
    pub through: [usize; 3],
}

impl FocusSlices<'_> {
    fn axes(&self) -> &'static [[usize; 2]] {
        match self.grid.dim() {
            3 => &[[0, 1], [0, 2], [1, 2]],
            _ => &[[0, 1]],
        }
    }

    /// The nodes of each slice in turn.
    pub fn nodes(&self) -> Vec<usize> {
        let shape = self.grid.shape();
        let mut nodes = Vec::new();
        for &[across, up] in self.axes() {
            for (i, j) in (0..shape[across]).flat_map(|i| (0..shape[up]).map(move |j| (i, j))) {
                let mut indices = self.through;
                indices[across] = i;
                indices[up] = j;
                nodes.push(
                    shape
                        .iter()
                        .zip(indices)
                        .fold(0, |node, (length, index)| node * length + index),
                );
            }
        }
        nodes
    }

    /// The figure, from the `amplitude` and the `speed` at those [`nodes`](Self::nodes).
    ///
    /// # Errors
    /// [`IoError::Memory`] if there is no room for the maps.
    ///
    /// # Panics
    /// If there are too few values.
    pub fn figure(
        &self,
        amplitude: &[f64],
        speed: &[f64],
        scene: &FocusScene,
    ) -> Result<Figure, IoError> {
        let longest = (0..self.grid.dim())
            .map(|axis| length(self.grid, axis))
            .fold(0.0, f64::max);
        let (unit, zoom) = match scene.is_in_si_units {
            true if longest < SMALL => ("mm", 1e3),
            true => ("m", 1.0),
            false => ("", 1.0),
        };
        let zoomed =
            |lengths: &[f64]| -> Vec<f64> { lengths.iter().map(|length| zoom * length).collect() };
        let placed = |shape: &[usize], spacing: &[f64], origin: &[f64]| {
            let grid = Grid::new(shape, spacing).and_then(|grid| grid.with_origin(origin));
            grid.map_err(IoError::PictureGrid)
        };
        let grid = &placed(
            self.grid.shape(),
            &zoomed(self.grid.spacing()),
            &zoomed(self.grid.origin()),
        )?;
        let (label, pascals) = scene.pressure();
        let contrast =
            finite_range(speed.iter().copied()).filter(|(low, high)| *high > LEAST_CONTRAST * low);

        let mut scale = ColourScale::sequential(0.0, scene.peak / pascals);
        scale.clips = amplitude.iter().any(|&value| value > scene.peak);
        let mut maps = Vec::new();
        let mut first = 0;
        for &axes in self.axes() {
            let shape = axes.map(|axis| grid.shape()[axis]);
            let spacing = axes.map(|axis| grid.spacing()[axis]);
            let origin = axes.map(|axis| grid.origin()[axis]);
            let at = |i: usize, j: usize| first + i * shape[1] + j;
            let raster = Raster::from_fn(placed(&shape, &spacing, &origin)?, |i, j| {
                amplitude[at(i, j)] / pascals
            })?;

            let outline = contrast
                .map(|(low, high)| contour(shape, |i, j| speed[at(i, j)], 0.5 * (low + high)));
            let place =
                |(i, j): (f64, f64)| (origin[0] + i * spacing[0], origin[1] + j * spacing[1]);
            let outline = Marks {
                segments: outline
                    .into_iter()
                    .flatten()
                    .map(|ends| ends.map(place))
                    .collect(),
                thickness: OUTLINE,
                colour: WHITE,
            };
            let plane = Plane {
                grid,
                axes,
                through: self.through,
            };
            let normal = Some(plane.normal()).filter(|&normal| normal < grid.dim());
            let is_near = |point: &[f64]| {
                normal.is_none_or(|axis| {
                    let distance = zoom * point[axis] - grid.coordinate(axis, self.through[axis]);
                    distance.abs() < NEAR * grid.spacing()[axis]
                })
            };
            let faces = scene.marks(
                |point| (zoom * point[axes[0]], zoom * point[axes[1]]),
                is_near,
            );

            let pixels = LONGEST_SIDE[3 - grid.dim()] / (zoom * longest);
            let [width, height] =
                axes.map(|axis| (pixels * length(grid, axis)).max(THINNEST).ceil() as u32);
            let [x, y] = axes.map(|axis| with_unit(AXIS_NAMES[axis], unit));
            let map = HeatMap::new(raster, scale)
                .interpolation(Interpolation::Cubic)
                .title(normal.map_or(String::new(), |_| format!("{} {unit}", plane.title())))
                .axis_labels(x, y)
                .within(width, height)
                .marked([outline].into_iter().chain(faces));
            maps.push(map);
            first += shape[0] * shape[1];
        }

        // The slices share their scale, so the last one carries the bar.
        let last = maps.pop().map(|map| map.colour_bar(label));
        Ok(Figure::new().row(maps.into_iter().chain(last)))
    }
}

fn with_unit(name: &str, unit: &str) -> String {
    match unit {
        "" => name.to_owned(),
        unit => format!("{name} ({unit})"),
    }
}

/// The same on a mesh, whose `amplitude` goes by `[triangle, node]` and whose `speed` goes by triangle.
///
/// # Errors
/// [`IoError::ValueCount`] unless the amplitude fits the mesh.
///
/// # Panics
/// If there are too few speeds.
pub fn mesh_focus_figure(
    (mesh, degree): (&TriangleMesh, usize),
    amplitude: &[f64],
    speed: &[f64],
    scene: &FocusScene,
) -> Result<Figure, IoError> {
    let (label, pascals) = scene.pressure();
    let amplitude: Vec<f64> = amplitude.iter().map(|value| value / pascals).collect();
    let edge = |face: Face| {
        let other = mesh.neighbour(face)?;
        let points = || mesh.outline(face).map(<(f64, f64)>::from);
        let pieces = points().zip(points().skip(1)).map(<[_; 2]>::from);
        (speed[face.triangle] > LEAST_CONTRAST * speed[other.triangle]).then_some(pieces)
    };
    let faces =
        (0..speed.len()).flat_map(|triangle| (0..3).map(move |edge| Face { triangle, edge }));
    let outline = Marks {
        segments: faces.filter_map(edge).flatten().collect(),
        thickness: OUTLINE,
        colour: WHITE,
    };
    let [x, y] =
        ["x", "y"].map(|name| with_unit(name, if scene.is_in_si_units { "m" } else { "" }));
    let map = HeatMap::new(
        Raster::from_mesh(mesh, degree, &amplitude)?,
        ColourScale::sequential(0.0, scene.peak / pascals),
    );
    let marks = [outline]
        .into_iter()
        .chain(scene.marks(|point| (point[0], point[1]), |_| true));
    Ok(Figure::new().row([map.axis_labels(x, y).colour_bar(label).marked(marks)]))
}
