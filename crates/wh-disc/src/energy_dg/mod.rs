//! The energy-based discontinuous Galerkin method in 1D.

mod basis;
mod chain;
mod element;
mod flux;
mod load;
mod rate;

use std::sync::{Arc, OnceLock};

use num_complex::Complex64;
use wh_mesh::{IntervalMesh, Side};

use crate::kernel::SimdLevel;
use crate::polynomial::legendre_series;
use crate::samples::Samples;
use crate::samples::finite;
use crate::{Boundary, DiscError, Field, FirstOrderSystem, Medium, Quantity, Sides};
use basis::Basis;
use chain::Chain;
use element::{Element, Matrices, NORMALS};
use flux::Edge;
pub use flux::Flux;

/// The energy-based DG method (Appelö and Hagstrom, 2015) on an interval.
///
/// In each element, w and `v ≈ w_t` are polynomials of one degree r. For all such φ and ψ,
///
/// ```text
/// ∫ a φ_x (w_t - v)_x = [a φ_x (v* - v)],    ∫ (w_t - v) = 0,
/// ∫ m ψ (v_t + η v) + a ψ_x w_x = [ψ σ*] - ∫ ψ Re(f exp(-iωt)),
/// ```
///
/// where `v*` and `σ* ≈ a w_x` come from the [`Flux`]. The state holds the Legendre coefficients of w,
/// element by element, and then those of v. The medium may jump at the edges of elements.
///
/// ```
/// use wh_disc::{Boundary, EnergyDg, Flux, Medium, Sides};
///
/// let mesh = wh_mesh::IntervalMesh::uniform(0.0, 1.0, 4)?;
/// let (medium, sides) = (Medium::divergence(2.0), Sides::all(Boundary::Neumann));
/// let dg = EnergyDg::new(&mesh, 3, Flux::Upwind, &medium, &sides, 10.0)?;
/// let state = [dg.project(|x| x), dg.project(|_| 1.0)].concat();
/// assert!((dg.energy(&state) - 2.5).abs() < 1e-12);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct EnergyDg {
    mesh: IntervalMesh,
    basis: Basis,
    chain: Chain,
    /// The part of `[v*, σ*]` that the boundary data give at each end.
    end_fluxes: [[Complex64; 2]; 2],
    max_rate: OnceLock<f64>,
}

impl EnergyDg {
    /// The highest degree on offer.
    pub const MAX_DEGREE: usize = chain::MAX_SIZE - 1;

    /// Discretises `medium` on `mesh` at the angular frequency `omega`.
    ///
    /// Fields must be constants or functions, and neither end may be a PML.
    pub fn new(
        mesh: &IntervalMesh,
        degree: usize,
        flux: Flux,
        medium: &Medium,
        sides: &Sides,
        omega: f64,
    ) -> Result<Self, DiscError> {
        if !(1..=Self::MAX_DEGREE).contains(&degree) {
            return Err(DiscError::Degree(degree));
        }
        sides.check(1)?;
        let basis = Basis::new(degree + 1);
        let count = mesh.element_count();
        let points = medium_points(mesh, &basis);
        let medium = medium.sample(
            omega,
            |field, quantity| sample_field(field, quantity, &points),
            |point| vec![points[point]],
        )?;
        let stride = basis.nodes.len() + 2;
        let edge_point = |element: usize, side: usize| (element + 1) * stride - 2 + side;
        let impedance = |point: usize| medium.stiffness(point) / medium.speed.at(point);

        let end = |element: usize, side: Side| {
            let boundary = sides.get(side);
            let index = usize::from(side.is_max());
            let point = edge_point(element, index);
            let x = mesh.edges()[element + index];
            let value = |data| {
                let samples = sample_field(data, Quantity::BoundaryData, &[x])?;
                finite(Quantity::BoundaryData, samples.at(0), &[x])
            };
            let data = match boundary {
                Boundary::Pml(_) => return Err(DiscError::PmlOnElements(side)),
                Boundary::DirichletData(data) => -Complex64::I * omega * value(data)?,
                Boundary::NeumannData(data) => medium.stiffness(point) * value(data)?,
                Boundary::Dirichlet | Boundary::Neumann | Boundary::Impedance(_) => Complex64::ZERO,
            };
            let (edge, shares) =
                Edge::end(flux, degree, boundary, impedance(point), NORMALS[index]);
            Ok((edge, shares.map(|share| share * data)))
        };
        let first = end(0, Side::XMin)?;
        let last = end(count - 1, Side::XMax)?;
        let inner = (1..count).map(|k| {
            let left = edge_point(k - 1, 1);
            let right = edge_point(k, 0);
            let masses = [
                medium.mass(left) * mesh.width(k - 1),
                medium.mass(right) * mesh.width(k),
            ];
            Edge::between(flux, degree, [left, right].map(impedance), masses)
        });
        let edges: Vec<Edge> = [first.0].into_iter().chain(inner).chain([last.0]).collect();

        let uniform = Arc::new(Matrices::uniform(&basis));
        let elements: Vec<Element> = (0..count)
            .map(|k| Element::new(&basis, &uniform, &medium, k * stride, mesh.width(k)))
            .collect();
        let mut flux_weights = edges
            .iter()
            .flat_map(|edge| edge.velocity.iter().chain(&edge.stress));
        if !(elements.iter().all(Element::is_in_range)
            && flux_weights.all(|weight| weight.is_finite()))
        {
            return Err(DiscError::Overflow);
        }
        Ok(Self {
            mesh: mesh.clone(),
            chain: Chain {
                size: basis.size,
                elements,
                edges,
                level: SimdLevel::best(),
            },
            basis,
            end_fluxes: [first.1, last.1],
            max_rate: OnceLock::new(),
        })
    }

    /// The coefficients `(k + ½) ∫ f Pₖ dξ` of the L² projection of `f`: half of a state.
    pub fn project(&self, f: impl Fn(f64) -> f64) -> Vec<f64> {
        (0..self.mesh.element_count())
            .flat_map(|element| {
                let values: Vec<f64> = self.nodes(element).map(&f).collect();
                (0..self.basis.size).map(move |k| (k as f64 + 0.5) * self.basis.moment(k, &values))
            })
            .collect()
    }

    /// The energy `½ ∫ m v² + a w_x²` of the state `z`, or NaN if `z` has not the length of a state.
    pub fn energy(&self, z: &[f64]) -> f64 {
        if z.len() != self.state_len() {
            return f64::NAN;
        }
        let size = self.basis.size;
        let (w, v) = z.split_at(self.wave_len());
        let form = |matrix: &[f64], x: &[f64]| -> f64 {
            matrix
                .iter()
                .enumerate()
                .map(|(k, entry)| x[k / size] * entry * x[k % size])
                .sum()
        };
        let parts = self
            .chain
            .elements
            .iter()
            .zip(w.chunks(size).zip(v.chunks(size)));
        parts
            .map(|(element, (w, v))| {
                0.5 * form(&element.matrices.mass, v) / element.inverse_mass
                    + 0.5 * form(&element.matrices.stiffness, w) * element.stiffness
            })
            .sum()
    }

    /// The value `Σ cₖ Pₖ(ξ)` at `x` of one function, or of the w in a whole state. An inner edge
    /// belongs to the element on its right.
    pub fn sample(&self, coefficients: &[Complex64], x: f64) -> Result<Complex64, DiscError> {
        let found = coefficients.len();
        let expected = self.wave_len();
        if found != expected && found != self.state_len() {
            return Err(DiscError::CoefficientCount { found, expected });
        }
        let (element, xi) = self.locate(None, &[x])?;
        let own = &coefficients[element * self.basis.size..][..self.basis.size];
        Ok(own
            .iter()
            .zip(legendre_series(xi))
            .map(|(c, (value, _))| c * value)
            .sum())
    }

    /// The positions of an element's Gauss nodes.
    fn nodes(&self, element: usize) -> impl Iterator<Item = f64> {
        self.basis
            .nodes
            .iter()
            .map(move |&xi| self.mesh.position(element, xi))
    }

    /// Locates `position`, which is that of the source `index` if there is one.
    fn locate(&self, index: Option<usize>, position: &[f64]) -> Result<(usize, f64), DiscError> {
        let (start, end) = self.mesh.extent();
        let located = if let [x] = *position {
            self.mesh.locate(x)
        } else {
            None
        };
        located.ok_or_else(|| DiscError::Outside {
            index,
            position: position.to_vec(),
            domain: format!("[{start}, {end}]"),
        })
    }
}

impl FirstOrderSystem for EnergyDg {
    fn wave_len(&self) -> usize {
        self.chain.wave_len()
    }

    fn apply(&self, out: &mut [f64], z: &[f64]) {
        self.chain.apply(out, z);
    }

    fn forcing(&self, out: &mut [Complex64], load: &[Complex64]) {
        out.copy_from_slice(load);
    }

    fn max_rate(&self) -> f64 {
        *self.max_rate.get_or_init(|| rate::max_rate(&self.chain))
    }
}

/// Each element's Gauss nodes, then its two edges from just inside, on its own side of any jump.
fn medium_points(mesh: &IntervalMesh, basis: &Basis) -> Vec<f64> {
    (0..mesh.element_count())
        .flat_map(|element| {
            let inset = mesh.rounding().min(0.25 * mesh.width(element));
            let edges = [
                mesh.edges()[element] + inset,
                mesh.edges()[element + 1] - inset,
            ];
            basis
                .nodes
                .iter()
                .map(move |&xi| mesh.position(element, xi))
                .chain(edges)
        })
        .collect()
}

fn sample_field<'a, T: Copy + Send + Sync>(
    field: &'a Field<T>,
    quantity: Quantity,
    points: &[f64],
) -> Result<Samples<'a, T>, DiscError> {
    // Only a list of values has a size, and none has this one.
    field
        .check_size(quantity, usize::MAX)
        .map_err(|_| DiscError::ValuesOnElements(quantity))?;
    Ok(match field.as_constant() {
        Some(value) => Samples::Constant(value),
        None => Samples::Varying(points.iter().map(|&x| field.at(0, [x, 0.0, 0.0])).collect()),
    })
}
