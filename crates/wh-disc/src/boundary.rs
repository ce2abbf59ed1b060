use num_complex::Complex64;
use wh_mesh::Side;

use crate::limits::{PML_CELLS, TYPICAL_PML_CELLS};
use crate::{DiscError, Field};

/// The condition on one part of the boundary. The normal n points outwards.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Boundary {
    /// `u = 0`: a free surface.
    Dirichlet,
    /// `∂u/∂n = 0`: a rigid wall.
    Neumann,
    /// `∂u/∂n = iωz u/c` with this z, the paper's `α/β`. `z = 1` is the Sommerfeld condition.
    ///
    /// To an acoustician z is an admittance: a large one is soft. See [`WallImpedance`](Self::WallImpedance).
    Impedance(f64),
    /// A perfectly matched layer of this many cells. It lies outside the grid, continues the medium
    /// at the edge, and is not part of any output.
    Pml(usize),
    /// `u = g`.
    DirichletData(Field<Complex64>),
    /// `∂u/∂n = g`.
    NeumannData(Field<Complex64>),
    /// A [`Pml`](Self::Pml) whose width follows from the side's length, speeds and neighbours.
    FittedPml,
    /// A wall of the impedance `Z ρc`, so that a wave which meets it head-on reflects `(Z - 1)/(Z + 1)`. This is
    /// `∂u/∂n = iω u/(Zc)`. Z may be infinite, but not zero, and its real part must not be negative.
    WallImpedance(Field<Complex64>),
    /// The wall of a real `Z ≥ 1` that takes this share of a head-on wave's energy, from 0 to 1.
    Absorption(Field<f64>),
}

impl Boundary {
    /// A perfectly matched layer as wide as the problem needs.
    pub const fn pml() -> Self {
        Self::FittedPml
    }

    /// The paper's condition `α w_t + β c ∂w/∂n = 0`: Dirichlet if `β = 0`, Neumann if `α = 0`.
    ///
    /// At order 2 on a grid this is the paper's ghost-point scheme, in which the value beyond the
    /// side follows from the central difference for `∂w/∂n`.
    pub fn from_alpha_beta(alpha: f64, beta: f64) -> Self {
        match (alpha == 0.0, beta == 0.0) {
            (false, true) => Self::Dirichlet,
            (true, false) => Self::Neumann,
            _ => Self::Impedance(alpha / beta),
        }
    }

    /// Whether waves may lose energy here.
    pub fn absorbs(&self) -> bool {
        match self {
            Self::Impedance(z) => *z > 0.0,
            _ => self.is_pml() || self.has_admittance(),
        }
    }

    /// Whether it stands for more of the same medium, through which a plane wave may come.
    pub(crate) fn is_open(&self) -> bool {
        self.is_pml() || matches!(self, Self::Impedance(1.0))
    }

    pub(crate) fn is_dirichlet(&self) -> bool {
        matches!(self, Self::Dirichlet | Self::DirichletData(_))
    }

    /// Whether this is a perfectly matched layer, of any width.
    pub fn is_pml(&self) -> bool {
        matches!(self, Self::Pml(_) | Self::FittedPml)
    }

    /// The layer's width. Until the medium has been read, a fitted one counts as typical.
    pub(crate) fn pml_cells(&self) -> usize {
        match self {
            Self::Pml(cells) => *cells,
            Self::FittedPml => TYPICAL_PML_CELLS,
            _ => 0,
        }
    }

    pub(crate) fn check(&self) -> Result<(), DiscError> {
        match *self {
            Self::Impedance(z) if !(z >= 0.0 && z.is_finite()) => Err(DiscError::Impedance(z)),
            Self::Pml(cells) if !PML_CELLS.contains(&cells) => Err(DiscError::PmlCells(cells)),
            _ => Ok(()),
        }
    }
}

/// A condition for each side of a box. The default is a PML all round.
#[derive(Debug, Clone)]
pub struct Sides {
    default: Boundary,
    named: [Option<Boundary>; 6],
}

impl Sides {
    /// The same condition on every side.
    pub fn all(boundary: Boundary) -> Self {
        Self {
            default: boundary,
            named: Default::default(),
        }
    }

    /// Sets the condition on one side.
    pub fn with(mut self, side: Side, boundary: Boundary) -> Self {
        self.named[side as usize] = Some(boundary);
        self
    }

    /// The condition on `side`.
    pub fn get(&self, side: Side) -> &Boundary {
        self.named[side as usize].as_ref().unwrap_or(&self.default)
    }

    pub(crate) fn is_named(&self, side: Side) -> bool {
        self.named[side as usize].is_some()
    }

    pub(crate) fn check(&self, dim: usize) -> Result<(), DiscError> {
        for side in Side::ALL {
            if side.axis() < dim {
                self.get(side).check()?;
            } else if self.named[side as usize].is_some() {
                return Err(DiscError::NoSuchSide { side, dim });
            }
        }
        Ok(())
    }
}

impl Default for Sides {
    fn default() -> Self {
        Self::all(Boundary::pml())
    }
}
