//! The crate's one error type.

use std::io;
use std::path::{Path, PathBuf};

/// Why an array, a mesh or a picture could not be read, built or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum IoError {
    /// The system refused to read a file.
    #[error("cannot read {path}: {source}")]
    Read {
        /// The file.
        path: PathBuf,
        /// The system's reason.
        source: io::Error,
    },
    /// The system refused to write a file.
    #[error("cannot write {path}: {source}")]
    Write {
        /// The file.
        path: PathBuf,
        /// The system's reason.
        source: io::Error,
    },
    /// A gzipped file cannot be unpacked.
    #[error("cannot unpack {path}: {source}; it is damaged or cut short, so fetch it again")]
    Gzip {
        /// The file.
        path: PathBuf,
        /// What went wrong.
        source: io::Error,
    },
    /// A file is far larger than any of its kind.
    #[error("{path} holds over {} MiB, the limit for a file of its kind; check that it is the right file", limit >> 20)]
    TooLarge {
        /// The file.
        path: PathBuf,
        /// The limit, in bytes after unpacking.
        limit: u64,
    },
    /// Reading a file would take more memory than there is.
    #[error(
        "reading {path} takes about {} MB of memory, which is over the limit; use a smaller file, or allow more memory",
        needed.div_ceil(1_000_000)
    )]
    NoRoom {
        /// The file.
        path: PathBuf,
        /// An estimate of the bytes that it takes.
        needed: u64,
    },
    /// A file that should be text is not.
    #[error("{0} is not a text file; save it as plain text or CSV, in UTF-8")]
    NotText(PathBuf),
    /// A table of positions is damaged or ambiguous.
    #[error("{path}, line {line}: {reason}")]
    Table {
        /// The file.
        path: PathBuf,
        /// The line at fault, counting from 1.
        line: usize,
        /// What is wrong there, and the cure.
        reason: String,
    },
    /// A SEG-Y file is damaged, or does not hold what was asked for.
    #[error("cannot read {path} as SEG-Y: {reason}")]
    Segy {
        /// The file.
        path: PathBuf,
        /// What is wrong, and the cure.
        reason: String,
    },
    /// A model's file is damaged, or is of a format that is not read.
    #[error("{path} {reason}")]
    Model {
        /// The file.
        path: PathBuf,
        /// What is wrong, and the cure.
        reason: String,
    },
    /// What was said of a model's file does not fit it, or something more has to be said.
    #[error("{path} {reason}")]
    ModelKey {
        /// The file.
        path: PathBuf,
        /// The key of a file table that is at fault, such as `"shape"`.
        key: &'static str,
        /// What is wrong, and the cure.
        reason: String,
    },
    /// A value fails [`ArrayFile::requiring`](crate::ArrayFile::requiring).
    #[error(
        "{path} has the value {value} at index {index:?}, but its values must be {requirement}; fill in any gaps in the model"
    )]
    Value {
        /// What it should be.
        requirement: &'static str,
        /// The file.
        path: PathBuf,
        /// The value, after scaling.
        value: f64,
        /// Its index along each of the file's own axes.
        index: Vec<usize>,
    },
    /// A range of planes is empty, or reaches past its grid.
    #[error("the planes {planes:?} are not among the grid's {count}")]
    Planes {
        /// The x indices asked for.
        planes: std::ops::Range<usize>,
        /// The grid's nodes along x.
        count: usize,
    },
    /// A `.npy` file has no valid header.
    #[error("{path} is not a valid .npy file: {reason}; save it again with numpy.save")]
    NpyHeader {
        /// The file.
        path: PathBuf,
        /// What is wrong with the header.
        reason: &'static str,
    },
    /// A `.npy` file holds something other than real numbers.
    #[error(
        "{path} has dtype {dtype:?}, which is not a real number; convert it with astype(float)"
    )]
    NotReal {
        /// The file.
        path: PathBuf,
        /// NumPy's name for its type.
        dtype: String,
    },
    /// A `.npz`, MATLAB or HDF5 file is damaged, or is of a kind that is not read.
    #[error("cannot read {path} as {format}: {reason}")]
    Container {
        /// The file.
        path: PathBuf,
        /// The format's name.
        format: &'static str,
        /// What is wrong, and the cure.
        reason: String,
    },
    /// The name that was given, or the lack of one, does not pick out a real array in a file.
    #[error("{path} {reason}")]
    Variable {
        /// The file.
        path: PathBuf,
        /// What the file holds, and the cure.
        reason: String,
    },
    /// A file holds more or fewer bytes than its shape needs.
    #[error(
        "{path} holds {found} bytes of data, but shape {shape:?} at {width} bytes a value needs \
         {expected}; check the shape and the type, and that the file is complete"
    )]
    FileSize {
        /// The file.
        path: PathBuf,
        /// The shape that it should have.
        shape: Vec<usize>,
        /// The bytes in one value.
        width: usize,
        /// The bytes needed, or `u128::MAX` if they are more than that.
        expected: u128,
        /// The bytes present.
        found: u64,
    },
    /// A Gmsh file is damaged, or holds something other than a plane mesh of triangles.
    #[error("{path}: {reason}")]
    Gmsh {
        /// The file.
        path: PathBuf,
        /// The line, byte or element at fault, what is wrong there, and the cure.
        reason: String,
    },
    /// A file's triangles do not make a mesh.
    #[error("{path}: {source}")]
    Mesh {
        /// The file.
        path: PathBuf,
        /// What is wrong, with triangles named by the file's numbers.
        source: wh_mesh::MeshError,
    },
    /// A shape does not fit the number of values.
    #[error("shape {shape:?} does not fit {found} values")]
    ValueCount {
        /// The shape.
        shape: Vec<usize>,
        /// The number of values.
        found: usize,
    },
    /// A list of axes does not name each axis once.
    #[error("{axes:?} does not name each of {dim} axes once")]
    Permutation {
        /// The list.
        axes: Vec<usize>,
        /// The array's number of axes.
        dim: usize,
    },
    /// An array does not have the shape or the dimension of a grid.
    #[error("an array of shape {array:?} does not fit a grid of shape {grid:?}")]
    GridShape {
        /// The array's shape.
        array: Vec<usize>,
        /// The grid's shape.
        grid: Vec<usize>,
    },
    /// A grid reaches past the data that is resampled onto it.
    #[error(
        "the grid covers {axis} = {} to {}, but the data covers only {} to {}; shrink the grid, or \
         correct the data's spacing and origin",
        grid.0, grid.1, data.0, data.1
    )]
    NotCovered {
        /// The axis's name.
        axis: char,
        /// The grid's extent.
        grid: (f64, f64),
        /// The data's extent.
        data: (f64, f64),
    },
    /// The system refused the memory for an array.
    #[error("there is not enough memory for {0} values; use a smaller array or a coarser grid")]
    Memory(usize),
    /// A raster was asked for on a grid that is not 2D.
    #[error("a raster needs a 2D grid, but this one has {0} axes")]
    RasterDimension(usize),
    /// A `.vtu` file was asked for with triangles of degree 0.
    #[error("VTK has no triangles of degree 0; give the field at degree 1 or higher")]
    VtkDegree,
    /// A figure is too large to draw.
    #[error("a picture of {0} × {1} pixels is too large; use fewer or smaller panels")]
    PictureSize(usize, usize),
    /// A list of extents does not have one for each axis.
    #[error("{found} extent(s) were given for a grid of {dim} axes; give one for each axis")]
    ExtentCount {
        /// The number of extents.
        found: usize,
        /// The grid's number of axes.
        dim: usize,
    },
    /// A node's number is past the end of its grid.
    #[error("there is no node {node} in a grid of {count}; number the nodes from 0, in C order")]
    Node {
        /// The number given.
        node: usize,
        /// The grid's number of nodes.
        count: usize,
    },
    /// The coarser grid or the slice that a picture shows is not a valid grid.
    #[error("cannot draw the grid: {0}")]
    PictureGrid(#[source] wh_mesh::MeshError),
}

impl IoError {
    pub(crate) fn reading(path: &Path) -> impl Fn(io::Error) -> Self + '_ {
        |source| Self::Read {
            path: path.to_owned(),
            source,
        }
    }
}
