//! VTK's XML files, for ParaView.

use std::io::{self, Write};
use std::path::Path;

use num_complex::Complex64;
use wh_mesh::{Grid, LagrangeNodes, TriangleMesh};

use crate::shape::{check_count, nodes_per_triangle, planes_of};
use crate::{IoError, SharedFile, write_atomically};

/// VTK's number for the cell type `VTK_LAGRANGE_TRIANGLE`.
const LAGRANGE_TRIANGLE: u8 = 69;

/// The bytes of one `Float64`.
const VALUE_BYTES: usize = size_of::<f64>();

/// The components of any vector in VTK.
const AXES: usize = 3;

/// The bytes of the length that comes before each array.
const LENGTH_BYTES: u64 = size_of::<u64>() as u64;

/// All that comes after the arrays.
const TAIL: &[u8] = b"\n</AppendedData>\n</VTKFile>\n";

/// Writes a `.vtu` file of Lagrange triangles of `degree`, which is at least 1.
///
/// `field` is indexed `[triangle, node]` over [`LagrangeNodes`]. It becomes the point arrays `real`,
/// `imag` and `abs`, and the speeds become the cell array `speed`. Each triangle has its own points,
/// so the field's jumps are kept. To see the polynomials in ParaView, raise *Nonlinear Subdivision Level*.
///
/// # Errors
///
/// [`IoError::VtkDegree`] at degree 0, [`IoError::ValueCount`] unless `field` and `speed_by_triangle`
/// fit the mesh, and [`IoError::Write`] if the file cannot be written.
pub fn write_vtu(
    path: impl AsRef<Path>,
    mesh: &TriangleMesh,
    degree: usize,
    field: &[Complex64],
    speed_by_triangle: &[f64],
) -> Result<(), IoError> {
    if degree == 0 {
        return Err(IoError::VtkDegree);
    }
    let cells = mesh.triangles().len();
    let points = field.len();
    let per_cell = nodes_per_triangle(mesh, degree, points)?;
    check_count(&[cells], speed_by_triangle.len())?;

    let nodes: &Vec<_> = &LagrangeNodes::new(degree).barycentric().collect();
    let positions = (0..3 * points).map(|index| {
        let point = index / 3;
        let axis = index % 3;
        let [x, y] = mesh.position(point / per_cell, nodes[point % per_cell]);
        [x, y, 0.0][axis]
    });
    let groups = [
        Group::field(field.iter().copied()),
        Group::new(
            "CellData",
            vec![DataArray::reals("speed", speed_by_triangle.iter().copied())],
        ),
        Group::new(
            "Points",
            vec![DataArray {
                components: 3,
                ..DataArray::reals("Points", positions)
            }],
        ),
        Group::new(
            "Cells",
            vec![
                DataArray::indices("connectivity", 0..points),
                DataArray::indices("offsets", (0..cells).map(|cell| (cell + 1) * per_cell)),
                DataArray::new("types", "UInt8", (0..cells).map(|_| [LAGRANGE_TRIANGLE])),
            ],
        ),
    ];

    let piece = format!(r#"NumberOfPoints="{points}" NumberOfCells="{cells}""#);
    write_atomically(path, |out| {
        write_file(out, ("UnstructuredGrid", ""), &piece, groups)
    })
}

/// Writes a `.vti` file with the point arrays `real`, `imag`, `abs` and `speed`.
///
/// `field` and `speed` have one value for each node of `grid`, in C order.
///
/// # Errors
///
/// [`IoError::ValueCount`] unless `field` and `speed` fit the grid, and [`IoError::Write`] if the file
/// cannot be written.
pub fn write_vti(
    path: impl AsRef<Path>,
    grid: &Grid,
    field: &[Complex64],
    speed: &[f64],
) -> Result<(), IoError> {
    write_image(path.as_ref(), grid, NodeValues::scalar(field, speed))
}

/// A field and its medium, at the same nodes in C order.
#[doc(hidden)]
#[derive(Debug, Clone, Copy)]
pub struct NodeValues<'a> {
    /// By `[node, component]`.
    pub field: &'a [Complex64],
    /// 1, or those of a vector.
    pub components: usize,
    /// That of sound, or of P waves.
    pub speed: &'a [f64],
    /// That of an elastic medium.
    pub shear_speed: Option<&'a [f64]>,
}

impl<'a> NodeValues<'a> {
    fn scalar(field: &'a [Complex64], speed: &'a [f64]) -> Self {
        Self {
            field,
            components: 1,
            speed,
            shear_speed: None,
        }
    }

    fn nodes(&self) -> usize {
        self.field.len() / self.components
    }

    /// Checks that they are those of the nodes of this `shape`.
    fn check(&self, shape: &[usize]) -> Result<(), IoError> {
        check_count(shape, self.nodes())?;
        let mut speeds = [self.speed].into_iter().chain(self.shear_speed);
        speeds.try_for_each(|speed| check_count(shape, speed.len()))
    }
}

/// As [`write_vti`]. A vector's `real` and `imag` have three components, and its `abs` is its length.
///
/// # Errors
///
/// As there.
#[doc(hidden)]
pub fn write_image(path: &Path, grid: &Grid, values: NodeValues) -> Result<(), IoError> {
    values.check(grid.shape())?;
    let (attributes, extent) = image_attributes(grid);
    let values = Group::image(grid.shape()[0], grid, values);
    write_atomically(path, |out| {
        write_file(out, ("ImageData", &attributes), &extent, [values])
    })
}

/// Writes whole planes along x, from the node `first` on, of the file that [`write_vti`] would write.
/// The part that starts the grid writes the markup too.
///
/// # Errors
///
/// [`IoError::Planes`] unless `field` covers whole planes of the grid, [`IoError::ValueCount`] unless
/// `speed` is as long, and [`IoError::Write`] if the file has not been created or cannot be written.
pub fn write_vti_part(
    file: &SharedFile,
    grid: &Grid,
    first: usize,
    field: &[Complex64],
    speed: &[f64],
) -> Result<(), IoError> {
    write_image_part(file, grid, first, NodeValues::scalar(field, speed))
}

/// As [`write_vti_part`], for the file that [`write_image`] would write.
///
/// # Errors
///
/// As there.
#[doc(hidden)]
pub fn write_image_part(
    file: &SharedFile,
    grid: &Grid,
    first: usize,
    values: NodeValues,
) -> Result<(), IoError> {
    let nodes = values.nodes();
    let planes = planes_of(grid, first, nodes)?;
    values.check(&[nodes])?;
    let (attributes, extent) = image_attributes(grid);
    let mut values = Group::image(planes.len(), grid, values);
    for array in &mut values.arrays {
        array.bytes = (VALUE_BYTES * array.components) as u64 * grid.node_count() as u64;
    }

    file.write_part(|part| {
        let mut markup = Vec::new();
        let groups = [values];
        write_head(&mut markup, ("ImageData", &attributes), &extent, &groups)?;
        let mut start = markup.len() as u64;
        if first == 0 {
            part.at(0)?.write_all(&markup)?;
        }
        for array in groups.into_iter().flat_map(|group| group.arrays) {
            let bytes = array.bytes;
            let point_bytes = VALUE_BYTES * array.components;
            if first == 0 {
                part.at(start)?.write_all(&bytes.to_le_bytes())?;
            }
            let mut own = Vec::with_capacity(point_bytes * nodes);
            (array.write)(&mut own)?;

            // VTK has x fastest, so the part holds one run of each line along x.
            for (line, run) in own.chunks(point_bytes * planes.len()).enumerate() {
                let point = line * grid.shape()[0] + planes.start;
                part.at(start + LENGTH_BYTES + (point_bytes * point) as u64)?
                    .write_all(run)?;
            }
            start += LENGTH_BYTES + bytes;
        }
        part.at(start)?
            .write_all(if first == 0 { TAIL } else { &[] })
    })
}

/// The XML attributes of the image, and those of its one piece.
fn image_attributes(grid: &Grid) -> (String, String) {
    let [nx, ny, nz] = [0, 1, 2].map(|axis| grid.shape().get(axis).map_or(0, |nodes| nodes - 1));
    let triple = |values: &[f64], absent: f64| {
        [0, 1, 2]
            .map(|axis| format!("{:?}", values.get(axis).unwrap_or(&absent)))
            .join(" ")
    };
    let extent = format!(r#"Extent="0 {nx} 0 {ny} 0 {nz}""#);
    let origin = triple(grid.origin(), 0.0);
    let spacing = triple(grid.spacing(), grid.spacing()[0]);
    (
        format!(r#" Whole{extent} Origin="{origin}" Spacing="{spacing}""#),
        extent,
    )
}

/// One of a piece's elements, such as `PointData`.
struct Group<'a> {
    element: &'static str,
    attributes: &'static str,
    arrays: Vec<DataArray<'a>>,
}

impl<'a> Group<'a> {
    fn new(element: &'static str, arrays: Vec<DataArray<'a>>) -> Self {
        Self {
            element,
            attributes: "",
            arrays,
        }
    }

    /// The values on `nx` planes of `grid`.
    fn image(nx: usize, grid: &Grid, values: NodeValues<'a>) -> Self {
        let [ny, nz] = [1, 2].map(|axis| grid.shape().get(axis).copied().unwrap_or(1));
        // In VTK, x varies fastest.
        let nodes = (0..values.nodes())
            .map(move |point| (point % nx * ny + point / nx % ny) * nz + point / nx / ny);
        let NodeValues {
            field, components, ..
        } = values;
        let mut group = match components {
            1 => Self::field(nodes.clone().map(|node| field[node])),
            _ => Self::vectors(
                nodes
                    .clone()
                    .map(move |node| &field[node * components..][..components]),
            ),
        };
        for (name, speed) in [
            ("speed", Some(values.speed)),
            ("shear_speed", values.shear_speed),
        ] {
            let array =
                |speed: &'a [f64]| DataArray::reals(name, nodes.clone().map(|node| speed[node]));
            group.arrays.extend(speed.map(array));
        }
        group
    }

    fn vectors(field: impl ExactSizeIterator<Item = &'a [Complex64]> + Clone + 'a) -> Self {
        let part = |name, of: fn(&Complex64) -> f64| {
            let padded = move |vector: &[Complex64]| {
                let along = |axis: usize| vector.get(axis).map_or(0.0, of).to_le_bytes();
                bytemuck::cast::<_, [u8; AXES * VALUE_BYTES]>(std::array::from_fn::<_, AXES, _>(
                    along,
                ))
            };
            DataArray {
                components: AXES,
                ..DataArray::new(name, "Float64", field.clone().map(padded))
            }
        };
        let length = |vector: &[Complex64]| vector.iter().map(|u| u.norm()).fold(0.0, f64::hypot);
        Self {
            element: "PointData",
            attributes: r#" Scalars="abs" Vectors="real""#,
            arrays: vec![
                part("real", |u| u.re),
                part("imag", |u| u.im),
                DataArray::reals("abs", field.map(length)),
            ],
        }
    }

    fn field(field: impl ExactSizeIterator<Item = Complex64> + Clone + 'a) -> Self {
        Self {
            element: "PointData",
            attributes: r#" Scalars="real""#,
            arrays: vec![
                DataArray::reals("real", field.clone().map(|u| u.re)),
                DataArray::reals("imag", field.clone().map(|u| u.im)),
                DataArray::reals("abs", field.map(|u| u.norm())),
            ],
        }
    }
}

type WriteValues<'a> = Box<dyn FnOnce(&mut dyn Write) -> io::Result<()> + 'a>;

/// An array whose values are made as they are written, so that a large field is never copied.
struct DataArray<'a> {
    name: &'static str,
    number_type: &'static str,
    components: usize,
    bytes: u64,
    write: WriteValues<'a>,
}

impl<'a> DataArray<'a> {
    fn new<const N: usize>(
        name: &'static str,
        number_type: &'static str,
        mut values: impl ExactSizeIterator<Item = [u8; N]> + 'a,
    ) -> Self {
        Self {
            name,
            number_type,
            components: 1,
            bytes: values.len() as u64 * N as u64,
            write: Box::new(move |out| values.try_for_each(|value| out.write_all(&value))),
        }
    }

    fn reals(name: &'static str, values: impl ExactSizeIterator<Item = f64> + 'a) -> Self {
        Self::new(name, "Float64", values.map(f64::to_le_bytes))
    }

    fn indices(name: &'static str, values: impl ExactSizeIterator<Item = usize> + 'a) -> Self {
        Self::new(
            name,
            "Int64",
            values.map(|index| (index as i64).to_le_bytes()),
        )
    }
}

/// Writes a data set of one piece, with its arrays appended as raw bytes.
fn write_file<const N: usize>(
    out: &mut dyn Write,
    data_set: (&str, &str),
    piece: &str,
    groups: [Group; N],
) -> io::Result<()> {
    write_head(out, data_set, piece, &groups)?;
    for array in groups.into_iter().flat_map(|group| group.arrays) {
        out.write_all(&array.bytes.to_le_bytes())?;
        (array.write)(out)?;
    }
    out.write_all(TAIL)
}

/// All that comes before the arrays.
fn write_head(
    out: &mut dyn Write,
    (data_set, attributes): (&str, &str),
    piece: &str,
    groups: &[Group],
) -> io::Result<()> {
    writeln!(out, r#"<?xml version="1.0"?>"#)?;
    writeln!(
        out,
        r#"<VTKFile type="{data_set}" version="1.0" byte_order="LittleEndian" header_type="UInt64">"#
    )?;
    writeln!(out, "<{data_set}{attributes}>\n<Piece {piece}>")?;

    let mut offset = 0;
    for group in groups {
        writeln!(out, "<{}{}>", group.element, group.attributes)?;
        for array in &group.arrays {
            writeln!(
                out,
                r#"<DataArray type="{}" Name="{}" NumberOfComponents="{}" format="appended" offset="{offset}"/>"#,
                array.number_type, array.name, array.components
            )?;
            offset += LENGTH_BYTES + array.bytes;
        }
        writeln!(out, "</{}>", group.element)?;
    }
    write!(
        out,
        "</Piece>\n</{data_set}>\n<AppendedData encoding=\"raw\">\n_"
    )
}
