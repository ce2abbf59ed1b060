/// Why a grid or a mesh could not be built.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum MeshError {
    /// The shape has no axis, or more than three.
    #[error("a grid has 1, 2 or 3 axes, but the shape has {0}")]
    Dimension(usize),
    /// A list has not one entry for each axis.
    #[error(
        "the {what} has {found} entries, but the grid has {expected} axes; give one for each axis"
    )]
    AxisCount {
        /// The list.
        what: &'static str,
        /// Its length.
        found: usize,
        /// The number of axes.
        expected: usize,
    },
    /// An axis has under two nodes.
    #[error("the grid has {nodes} node(s) along {axis}; give at least 2, or leave the axis out")]
    TooFewNodes {
        /// The axis's name.
        axis: char,
        /// Its node count.
        nodes: usize,
    },
    /// The node count is past [`Grid::MAX_NODES`](crate::Grid::MAX_NODES).
    #[error("a grid of shape {0:?} is past the limit of 2^40 nodes; use a coarser spacing")]
    TooManyNodes(Vec<usize>),
    /// A spacing is not positive and finite.
    #[error("the spacing along {axis} is {value}; it must be positive and finite")]
    Spacing {
        /// The axis's name.
        axis: char,
        /// The spacing given.
        value: f64,
    },
    /// A radial grid has more than one axis, or starts below zero.
    #[error("a radial grid has one axis, the radius, which starts at zero or above")]
    NotRadial,
    /// An interval has no element, or too many.
    #[error(
        "an interval cannot have {0} elements; give 1 to 2^28 of them, with one more edge than elements"
    )]
    ElementCount(usize),
    /// An element has no positive, finite width.
    #[error("element {element} runs from {start} to {end}; give finite edges in rising order")]
    ElementEdges {
        /// The element's index.
        element: usize,
        /// Its first edge.
        start: f64,
        /// Its second edge.
        end: f64,
    },
    /// An interval has no positive, finite length.
    #[error("the interval runs from {start} to {end}; give finite ends, the lower one first")]
    Interval {
        /// The start given.
        start: f64,
        /// The end given.
        end: f64,
    },
    /// A mesh has no triangles.
    #[error(
        "the mesh has no triangles; mesh the surface, and put it in a physical group if there are any"
    )]
    NoTriangles,
    /// A triangle has a corner that is not among the points.
    #[error("triangle {triangle} has a corner that is not among the mesh's points")]
    MissingPoint {
        /// The triangle's label.
        triangle: u64,
    },
    /// A region has a triangle that the mesh lacks.
    #[error("region {region} lists a triangle that the mesh does not have")]
    MissingTriangle {
        /// The region's number.
        region: i64,
    },
    /// A triangle has no area, or a corner that is not finite.
    #[error(
        "triangle {triangle} is degenerate: its corners {corners:?} span no area; remesh there"
    )]
    Degenerate {
        /// The triangle's label.
        triangle: u64,
        /// Its corners.
        corners: [[f64; 2]; 3],
    },
    /// Two triangles lie on the same side of the edge that they share.
    #[error("triangles {} and {} overlap; remove the duplicate, or remesh where the mesh folds", .triangles[0], .triangles[1])]
    Overlap {
        /// Their labels.
        triangles: [u64; 2],
    },
    /// More than two triangles share an edge.
    #[error(
        "the mesh is non-manifold: triangles {triangles:?} share one edge, which only two may; remove the extra ones"
    )]
    NonManifold {
        /// Their labels.
        triangles: Vec<u64>,
    },
    /// A layer has no rows, or its top is not above its bottom.
    #[error(
        "layer {layer} has no thickness or no rows at x = {x}; each top must lie above the one before"
    )]
    EmptyLayer {
        /// The layer, counted from 1.
        layer: usize,
        /// Where it fails.
        x: f64,
    },
    /// An annulus has impossible radii, or too few sectors.
    #[error("an annulus needs finite radii with 0 < inner < outer, and at least 6 sectors")]
    Annulus,
    /// A coordinate of the origin is not finite.
    #[error("the origin {0:?} must be finite")]
    Origin(Vec<f64>),
    /// A triangle's curved edges cross it.
    #[error(
        "the curved edges of triangle {triangle} fold it over; refine there, or run Gmsh with -optimize_ho"
    )]
    #[non_exhaustive]
    Folded {
        /// The triangle's label.
        triangle: u64,
    },
}
