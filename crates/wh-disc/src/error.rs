use std::fmt;

use wh_mesh::Side;

use crate::limits::{MAX_INTERVAL_DEGREE, MAX_TRIANGLE_DEGREE, PML_CELLS, PML_ERRORS};

/// An input that varies in space.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quantity {
    /// The speed c.
    Speed,
    /// The density ρ.
    Density,
    /// The damping η.
    Damping,
    /// The quality factor Q.
    Quality,
    /// The source with this index.
    Source(usize),
    /// Dirichlet or Neumann data.
    BoundaryData,
    /// A field that is sampled on its own.
    Field,
    /// The attenuation, in its own unit.
    Attenuation,
    /// A wall's impedance.
    WallImpedance,
    /// A wall's absorption.
    Absorption,
    /// The speed of shear waves.
    ShearSpeed,
    /// The quality factor of shear waves.
    ShearQuality,
}

impl fmt::Display for Quantity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Speed => f.write_str("the speed"),
            Self::ShearSpeed => f.write_str("the shear speed"),
            Self::ShearQuality => f.write_str("the shear quality factor"),
            Self::Density => f.write_str("the density"),
            Self::Damping => f.write_str("the damping"),
            Self::Quality => f.write_str("the quality factor"),
            Self::Attenuation => f.write_str("the attenuation"),
            Self::WallImpedance => f.write_str("the wall impedance"),
            Self::Absorption => f.write_str("the absorption"),
            Self::Source(index) => write!(f, "source {}", index + 1),
            Self::BoundaryData => f.write_str("the boundary data"),
            Self::Field => f.write_str("the field"),
        }
    }
}

/// Why a problem could not be discretised.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum DiscError {
    /// The angular frequency is not positive and finite.
    #[error("the angular frequency is {0}; it must be positive and finite")]
    Frequency(f64),
    /// There is no finite-difference stencil of this order.
    #[error("there is no stencil of order {0}; use 2, 4, 6 or 8")]
    Order(usize),
    /// The stencil does not fit along an axis.
    #[error(
        "order {order} needs {needed} nodes along {axis}, but there are {nodes}; lower the order or add nodes"
    )]
    TooFewNodes {
        /// The axis's name.
        axis: char,
        /// Its node count.
        nodes: usize,
        /// The least that the order needs.
        needed: usize,
        /// The order asked for.
        order: usize,
    },
    /// A list of values has not one for each node.
    #[error(
        "{quantity} has {found} values, but there are {expected} nodes or triangles; give one for each"
    )]
    FieldSize {
        /// The input.
        quantity: Quantity,
        /// The number of values.
        found: usize,
        /// The number of nodes.
        expected: usize,
    },
    /// A value is outside its range.
    #[error("{quantity} is {value} at {position:?}; it must be {requirement}")]
    Value {
        /// The input.
        quantity: Quantity,
        /// The value, as text.
        value: String,
        /// The first place where it is wrong.
        position: Vec<f64>,
        /// The range that it must be in.
        requirement: &'static str,
    },
    /// The inputs are each valid, but their products overflow or vanish.
    #[error(
        "the medium, the spacing and the frequency give coefficients beyond the range of f64; check their units"
    )]
    Overflow,
    /// A condition was given for a side that the domain does not have.
    #[error("a {dim}D grid has no side {side}; remove its condition")]
    NoSuchSide {
        /// The side named.
        side: Side,
        /// The grid's dimension.
        dim: usize,
    },
    /// An impedance is negative or not finite.
    #[error(
        "the impedance is {0}; it must be finite and not negative (1 absorbs, 0 is a Neumann side); \
         it is ρc/Z, so for a wall of the acoustic impedance Z give its wall impedance Z/ρc"
    )]
    Impedance(f64),
    /// A PML is too thin or too thick.
    #[error("a PML of {0} cells is not possible; use {least} to {most} cells, or leave the width to the solver",
        least = PML_CELLS.start(), most = PML_CELLS.end())]
    PmlCells(usize),
    /// The inner end of a radial grid has a condition that makes no sense there.
    #[error("{}", if *.on_axis {
        "x_min is the centre r = 0, where the field is regular; remove its condition"
    } else {
        "the inner radius x_min cannot have a PML; make it dirichlet, neumann or impedance"
    })]
    InnerRadius {
        /// Whether the grid starts at `r = 0`.
        on_axis: bool,
    },
    /// Radial grids have no scheme of this order.
    #[error(
        "radial grids have order 2 only, not {0}; leave the order out, and refine the spacing for accuracy"
    )]
    RadialOrder(usize),
    /// There are no elements of this degree.
    #[error("there are no elements of degree {0}; use 1 to {MAX_INTERVAL_DEGREE}")]
    Degree(usize),
    /// An end of a mesh of elements has a PML, as it does by default.
    #[error(
        "{0} has a PML, which elements do not offer; give it an impedance of 1, which absorbs fully in 1D"
    )]
    PmlOnElements(Side),
    /// A field on elements was given as values at a grid's nodes.
    #[error(
        "{0} is a list of values at grid nodes, which elements do not have; give a constant or a function"
    )]
    ValuesOnElements(Quantity),
    /// A list of coefficients does not fit the elements.
    #[error(
        "there are {found} coefficients, but a function on these elements has {expected}; give one function or a whole state"
    )]
    CoefficientCount {
        /// The number given.
        found: usize,
        /// The number in one function.
        expected: usize,
    },
    /// Triangles have no elements of this degree.
    #[error("triangles have no elements of degree {0}; use 1 to {MAX_TRIANGLE_DEGREE}")]
    MeshDegree(usize),
    /// The wave equation on a triangle mesh was given a PML.
    #[error(
        "wave solves on a mesh cannot have a PML; leave the method and its settings to the solver, which then \
         factorises, or use an impedance side"
    )]
    PmlOnMesh,
    /// A condition names a line group that the mesh lacks.
    #[error("the mesh has no line group `{name}`; its groups are: {groups}")]
    NoSuchLines {
        /// The name or number given.
        name: String,
        /// The mesh's groups, as text.
        groups: String,
    },
    /// A condition names a line group that has no line on the boundary.
    #[error(
        "the line group `{name}` has no line on the mesh's boundary, so it takes no condition; the groups are: {groups}"
    )]
    InteriorLines {
        /// The name or number given.
        name: String,
        /// The mesh's groups, as text.
        groups: String,
    },
    /// A field by regions does not give each triangle one value.
    #[error("{quantity} {fault}; the mesh's groups are: {groups}")]
    Regions {
        /// The input.
        quantity: Quantity,
        /// What is wrong.
        fault: String,
        /// The mesh's groups, as text.
        groups: String,
    },
    /// A field by regions was given where there is no triangle mesh.
    #[error(
        "{0} is given by regions, which only a triangle mesh has; give a number, a function or nodal values"
    )]
    RegionsWithoutMesh(Quantity),
    /// A field by planes was given where a grid's planes are not what is read.
    #[error(
        "{0} is given by planes, which suits only a grid's medium and sources; give a number, a function or values"
    )]
    PlanesOffGrid(Quantity),
    /// A field by planes could not give them.
    #[error("{quantity} cannot be read: {reason}")]
    Unreadable {
        /// The input.
        quantity: Quantity,
        /// What its reader said.
        reason: String,
    },
    /// The grid is too short along x for so many slabs.
    #[error(
        "the grid has nodes along x for at most {most} rank(s), not {ranks}; use fewer ranks, with more threads in each"
    )]
    TooManyRanks {
        /// The ranks given.
        ranks: usize,
        /// The most that it can have.
        most: usize,
    },
    /// Another rank failed, and has the error itself.
    #[error("on rank {rank}: {message}")]
    OnRank {
        /// The first rank that failed.
        rank: usize,
        /// Its error, as text.
        message: String,
    },
    /// A position is not in the domain.
    #[error("{} {position:?} is outside the domain {domain}; move it inside, in the domain's length unit",
        .index.map_or("the position".into(), |index| format!("source {} at", index + 1)))]
    Outside {
        /// The index of the source, if the position is a source's.
        index: Option<usize>,
        /// The position given.
        position: Vec<f64>,
        /// The domain's extent, as text.
        domain: String,
    },
    /// An element's mass or stiffness matrix is singular to working precision.
    #[error(
        "the medium varies so much inside the element at {position:?} that its matrices are singular; put an edge at the jump, or refine there"
    )]
    #[non_exhaustive]
    SingularElement {
        /// The element's centre.
        position: Vec<f64>,
    },
    /// A PML cannot aim at this error.
    #[error("a PML cannot aim at an error of {0}; use {least:e} to {most}", least = PML_ERRORS.start(), most = PML_ERRORS.end())]
    PmlError(f64),
    /// The problem cannot be differentiated with respect to a field.
    #[error("there is no derivative with respect to {quantity}: {reason}")]
    #[non_exhaustive]
    NoDerivative {
        /// The field.
        quantity: Quantity,
        /// The cause, and its cure.
        reason: &'static str,
    },
    /// A transducer has no face, or none that suits the domain.
    #[error("the transducer{} cannot be used: {reason}",
        .index.map_or(String::new(), |index| format!(" of source {}", index + 1)))]
    #[non_exhaustive]
    Transducer {
        /// The index of the source, if it is one.
        index: Option<usize>,
        /// The cause, and its cure.
        reason: String,
    },
    /// A mesh's boundary cannot take a PML.
    #[error(
        "a PML needs a convex outer boundary, such as a circle or a box, but the boundary at {position:?} {fault}; \
         give that part a condition of its own"
    )]
    #[non_exhaustive]
    PmlShape {
        /// The place.
        position: Vec<f64>,
        /// What is wrong there.
        fault: &'static str,
    },
    /// The medium varies along the open sides, where a plane wave or a far field needs it uniform.
    #[error(
        "a plane wave or a far field needs a medium that is uniform along the open sides, but at {position:?} it \
         differs by {percent:.3}% from that at {other:?}; widen the domain until the scatterer is clear of them, on \
         a grid by four cells", percent = 100.0 * contrast
    )]
    #[non_exhaustive]
    NotUniform {
        /// Where it differs most.
        position: Vec<f64>,
        /// The place that it is compared with.
        other: Vec<f64>,
        /// The relative difference in `a` or in `(ω² + iηω) m`.
        contrast: f64,
    },
    /// A plane wave or a far field does not suit the domain.
    #[error("{reason}")]
    #[non_exhaustive]
    Scattering {
        /// The cause, and its cure.
        reason: String,
    },
    /// An end of a mesh of elements has a wall.
    #[error("{0} has a wall, which elements do not offer; give it the impedance ρc/Z instead")]
    WallOnElements(Side),
    /// Something does not go with an elastic medium, or needs one.
    #[error("{reason}")]
    #[non_exhaustive]
    Elastic {
        /// That of the source at fault, if one is.
        index: Option<usize>,
        /// The cause, and its cure.
        reason: String,
    },
}
