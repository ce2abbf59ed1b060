use wh_disc::kernel::SimdLevel;
use wh_disc::{DiscError, Quantity};
use wh_filter::strategy::BuildError;
use wh_time::TimeError;

/// Why a problem was refused. A solve that does not converge is no error: see its report.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The problem could not be discretised.
    #[error(transparent)]
    Discretisation(#[from] DiscError),
    /// No time step fits the problem and the options.
    #[error(transparent)]
    Time(TimeError),
    /// The filter does not fit the time step.
    #[error(transparent)]
    Filter(#[from] wh_filter::FilterError),
    /// CG was asked for on a problem that loses energy.
    #[error(
        "CG needs a symmetric iteration, which only a problem that conserves energy has, but this one has \
         damping or an absorbing side; use GMRES or the automatic method"
    )]
    NotSymmetric,
    /// Modes were asked for, or their deflation, on a problem that loses energy.
    #[error(
        "only a problem that conserves energy has modes, but this one has damping, an absorbing side or a wall impedance; \
         make every side Dirichlet or Neumann and leave the damping out, or do without modes and deflation"
    )]
    NotClosed,
    /// A condition on a grid names no side.
    #[error("a grid has no side `{0}`; its sides are x_min, x_max, y_min, y_max, z_min and z_max")]
    NoSuchSide(String),
    /// A sweep has no frequency with this index.
    #[error("the sweep has {count} frequencies, so none has the index {index}")]
    NoSuchFrequency {
        /// The index asked for.
        index: usize,
        /// The number of frequencies.
        count: usize,
    },
    /// The tolerance is not between 0 and 1.
    #[error("the tolerance is {0}; it must lie between 0 and 1, such as 1e-6")]
    Tolerance(f64),
    /// The processor lacks the instruction set asked for.
    #[error("this processor has no {0}; leave the choice of SIMD level to the solver")]
    Simd(SimdLevel),
    /// The cells cannot carry the wave.
    #[error(
        "the shortest wavelength spans {points_per_wavelength:.3} points, and no wave exists under 2; refine the \
         cells or lower the frequency, or scale the speed if it is in other units (km/s with metres needs scale = 1000); \
         beside a speed in m/s, lengths must be in metres and not millimetres"
    )]
    Unresolved {
        /// The fewest nodes that any wavelength spans.
        points_per_wavelength: f64,
    },
    /// The right-hand side is zero.
    #[error(
        "there is no source that drives the field, so it would be zero; add a source or boundary data \
         (a source on a Dirichlet side has no effect: move it inside)"
    )]
    NoSource,
    /// The right-hand side is beyond the range of `f64`.
    #[error(
        "the sources are too large or too small for f64, or not finite; rescale their amplitudes"
    )]
    SourceRange,
    /// One of several shots was refused.
    #[error("shot {index}: {source}")]
    Shot {
        /// Its place in the list.
        index: usize,
        /// The reason.
        source: Box<Error>,
    },
    /// The solve would not fit in memory.
    #[error("the solve needs about {:.1} GB, but the limit is {:.1} GB; use coarser cells or a smaller domain",
        *needed as f64 / 1e9, *limit as f64 / 1e9)]
    Memory {
        /// The estimate, in bytes.
        needed: u64,
        /// The limit, in bytes.
        limit: u64,
    },
    /// Several ranks were given what only one can do.
    #[error(
        "{0} cannot be split over ranks; give each solve one rank, with as many threads as it can use"
    )]
    NotSplittable(&'static str),
    /// The sparse factorisation failed.
    #[error(
        "the direct method failed ({0}); use the automatic method, with no PML if it is a mesh, which needs far less memory"
    )]
    Factorisation(String),
    /// A load has the wrong length.
    #[error("the load has {given} entries; give it one for each of the {needed} unknowns")]
    #[non_exhaustive]
    LoadLength {
        /// Its length.
        given: usize,
        /// The number of unknowns, on this rank.
        needed: usize,
    },
    /// An operator of the user's is invalid.
    #[error("the operator cannot be solved for: {0}")]
    Operator(&'static str),
    /// An operator of the user's was given a source or a position.
    #[error(
        "your own operator knows no positions; solve for a load, and read the field by its index"
    )]
    NoPositions,
    /// An array for a derivative has the wrong length.
    #[error("{what} has {given} entries; give it {needed}")]
    #[non_exhaustive]
    Length {
        /// Which array.
        what: &'static str,
        /// Its length.
        given: usize,
        /// The length that it should have.
        needed: usize,
    },
    /// An array for a derivative has an entry that is infinite or NaN.
    #[error("{0} has an entry that is not finite; give zero where there is none")]
    NotFinite(&'static str),
    /// A derivative was asked for under a plane wave.
    #[error(
        "a derivative cannot be taken with an incident plane wave, whose surroundings would change with the model; \
         use point sources or a transducer"
    )]
    PlaneWaveDerivative,
    /// One value was asked of a displacement.
    #[error("the field is a displacement; sample its components, or take its pressure")]
    NotScalar,
    /// Modes were asked of an elastic medium.
    #[error(
        "the modes of an elastic medium are not offered; sweep the frequency to find its resonances"
    )]
    ElasticModes,
}

impl From<TimeError> for Error {
    fn from(error: TimeError) -> Self {
        match error {
            TimeError::OverBudget { needed, limit } => Self::Memory { needed, limit },
            other => Self::Time(other),
        }
    }
}

impl From<BuildError> for Error {
    fn from(error: BuildError) -> Self {
        match error {
            BuildError::Stepper(error) => error.into(),
            BuildError::Filter(error) => error.into(),
        }
    }
}

/// The input that an [`Error`] is about.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Subject {
    /// The frequency.
    Frequency,
    /// The grid's shape or spacing, or the mesh.
    Grid,
    /// The order or the degree of the discretisation.
    Order,
    /// The speed.
    Speed,
    /// The density.
    Density,
    /// The damping or the quality factor.
    Damping,
    /// A boundary condition.
    Boundary,
    /// The source with this index.
    Source(usize),
    /// The shot with this index.
    Shot(usize),
    /// A position at which the field is read.
    Position,
    /// The tolerance.
    Tolerance,
    /// The method.
    Method,
    /// The steps a period.
    Steps,
    /// The kind of time step.
    Stepping,
    /// The SIMD level.
    Simd,
    /// The size of the problem as a whole.
    Memory,
    /// The speed of shear waves.
    ShearSpeed,
    /// Their quality factor.
    ShearQuality,
}

impl Error {
    /// The input at fault, so that a front end can point at it.
    pub fn subject(&self) -> Subject {
        match self {
            Self::Discretisation(error) => subject_of(error),
            Self::Time(TimeError::TooFewSteps { .. }) | Self::Filter(_) => Subject::Steps,
            Self::Time(TimeError::Memory | TimeError::Factorisation) => Subject::Stepping,
            Self::Time(_) | Self::NoSuchFrequency { .. } => Subject::Frequency,
            Self::NoSuchSide(_) | Self::NotClosed => Subject::Boundary,
            Self::Tolerance(_) => Subject::Tolerance,
            Self::Simd(_) => Subject::Simd,
            Self::Unresolved { .. } => Subject::Speed,
            Self::NoSource
            | Self::SourceRange
            | Self::PlaneWaveDerivative
            | Self::LoadLength { .. } => Subject::Source(0),
            Self::Operator(_) | Self::ElasticModes => Subject::Grid,
            Self::NoPositions | Self::NotScalar | Self::Length { .. } | Self::NotFinite(_) => {
                Subject::Position
            }
            Self::Shot { index, .. } => Subject::Shot(*index),
            Self::Memory { .. } => Subject::Memory,
            Self::Factorisation(_) | Self::NotSymmetric | Self::NotSplittable(_) => Subject::Method,
        }
    }
}

fn subject_of(error: &DiscError) -> Subject {
    match error {
        DiscError::Frequency(_) => Subject::Frequency,
        DiscError::Order(_)
        | DiscError::MeshDegree(_)
        | DiscError::RadialOrder(_)
        | DiscError::TooFewNodes { .. } => Subject::Order,
        DiscError::FieldSize { quantity, .. }
        | DiscError::Regions { quantity, .. }
        | DiscError::RegionsWithoutMesh(quantity)
        | DiscError::PlanesOffGrid(quantity)
        | DiscError::Unreadable { quantity, .. }
        | DiscError::NoDerivative { quantity, .. }
        | DiscError::Value { quantity, .. } => match *quantity {
            Quantity::Speed => Subject::Speed,
            Quantity::ShearSpeed => Subject::ShearSpeed,
            Quantity::ShearQuality => Subject::ShearQuality,
            Quantity::Density => Subject::Density,
            Quantity::Damping | Quantity::Quality | Quantity::Attenuation => Subject::Damping,
            Quantity::Source(index) => Subject::Source(index),
            Quantity::BoundaryData | Quantity::WallImpedance | Quantity::Absorption => {
                Subject::Boundary
            }
            _ => Subject::Grid,
        },
        DiscError::NoSuchSide { .. }
        | DiscError::NoSuchLines { .. }
        | DiscError::InteriorLines { .. }
        | DiscError::PmlShape { .. }
        | DiscError::Scattering { .. }
        | DiscError::InnerRadius { .. }
        | DiscError::Impedance(_)
        | DiscError::PmlError(_)
        | DiscError::PmlCells(_) => Subject::Boundary,
        DiscError::Elastic {
            index: Some(index), ..
        } => Subject::Source(*index),
        DiscError::PmlOnMesh => Subject::Method,
        DiscError::NotUniform { .. } => Subject::Speed,
        DiscError::Outside { index, .. } | DiscError::Transducer { index, .. } => {
            index.map_or(Subject::Position, Subject::Source)
        }
        _ => Subject::Grid,
    }
}
