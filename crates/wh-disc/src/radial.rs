use std::sync::Arc;

use num_complex::{Complex, Complex64};
use wh_mesh::{RadialGrid, Side, Symmetry};

use crate::fd::{self, GridSampler, Overview};
use crate::lengths::assert_len;
use crate::samples::finite;
use crate::slab::Slab;
use crate::wall::Place;
use crate::{
    AtFrequency, Boundary, Damping, DiscError, Discretisation, Helmholtz, Medium, Quantity, Ranks,
    Real, Sampler, Scales, Sides, Source, WaveOperator,
};

/// The order of the scheme.
const ORDER: usize = 2;

/// The continued fraction for the outgoing wave at z takes `FEWEST_TERMS + TERMS_AT_UNIT_ARGUMENT/|z|`
/// terms, as its error falls like `exp(-c √(terms · |z|))`. `MOST_TERMS` bounds the work for a tiny z.
const FEWEST_TERMS: f64 = 20.0;
const TERMS_AT_UNIT_ARGUMENT: f64 = 200.0;
const MOST_TERMS: f64 = 1e7;

/// Vertex-centred finite volumes in the radius, of order 2, at one frequency.
///
/// `x_min` is the inner radius and `x_max` the outer one. The centre `r = 0` takes no condition. In
/// place of a PML, the outer radius gets the exact condition for an outgoing wave at ω. A point
/// source at `r = 0` is a point; elsewhere it is a ring or a shell of that total strength.
#[derive(Debug)]
pub struct RadialOperator {
    grid: RadialGrid,
    omega: f64,
    mass: Vec<f64>,
    damping: Damping,
    /// K's diagonal, and the negated entries that join each node to the next.
    diagonal: Vec<f64>,
    links: Vec<f64>,
    /// The load of the boundary data, and the values at fixed nodes.
    boundary_load: Vec<(usize, Complex64)>,
    fixed: Vec<(usize, Complex64)>,
    sampler: Arc<GridSampler>,
    scales: Scales,
}

impl RadialOperator {
    /// Discretises `medium` on `grid` at the angular frequency `omega`.
    ///
    /// # Errors
    /// [`DiscError::InnerRadius`] if the inner radius has a condition that makes no sense there. Also if
    /// `omega`, the medium, a side's condition or its data is out of range, or a field does not fit the
    /// grid.
    pub fn new(
        grid: &RadialGrid,
        medium: &Medium,
        sides: &Sides,
        omega: f64,
    ) -> Result<Self, DiscError> {
        let radii = grid.radii();
        let on_axis = grid.has_centre();
        let sides = with_inner_condition(sides, on_axis)?;
        let medium = fd::checked_medium(radii, &Slab::whole(radii), ORDER, medium, &sides, omega)?;

        let nodes = radii.node_count();
        let spacing = radii.spacing()[0];
        let mut mass: Vec<f64> = (0..nodes)
            .map(|node| grid.volume(node) * medium.mass(node))
            .collect();
        let mut damping: Vec<f64> = (0..nodes)
            .map(|node| mass[node] * medium.damping.at(node))
            .collect();

        // The flux between two nodes takes the harmonic mean of `a`, and the area half way.
        let link = |node: usize| {
            let a = 2.0 / (1.0 / medium.stiffness(node) + 1.0 / medium.stiffness(node + 1));
            a * grid.area(radii.coordinate(0, node) + 0.5 * spacing) / spacing
        };
        let mut links: Vec<f64> = (0..nodes - 1).map(link).collect();
        let mut diagonal: Vec<f64> = (0..nodes)
            .map(|node| {
                links[node.saturating_sub(1)..(node + 1).min(nodes - 1)]
                    .iter()
                    .sum()
            })
            .collect();

        let mut boundary_load = Vec::new();
        let mut fixed = Vec::new();
        for (side, node, neighbour) in [(Side::XMin, 0, 1), (Side::XMax, nodes - 1, nodes - 2)] {
            let radius = radii.coordinate(0, node);
            let speed = medium.speed.at(node);
            let boundary = sides.get(side);
            let flux = medium.stiffness(node) * grid.area(radius);

            let mut value = Complex64::ZERO;
            if let Boundary::DirichletData(data) | Boundary::NeumannData(data) = boundary {
                data.check_size(Quantity::BoundaryData, nodes)?;
                value = finite(
                    Quantity::BoundaryData,
                    data.at(node, radii.position(node)),
                    &[radius],
                )?;
            }

            match boundary {
                Boundary::Impedance(_) | Boundary::WallImpedance(_) | Boundary::Absorption(_) => {
                    let term = boundary.admittance(Place::Node(radii, node))? * flux / speed;
                    damping[node] += term.re;
                    diagonal[node] += omega * term.im.max(0.0);
                    mass[node] -= term.im.min(0.0) / omega;
                }
                Boundary::Pml(_) | Boundary::FittedPml => {
                    // The outgoing wave has ∂u/∂r = slope · u. Its real part goes to K, the rest to C.
                    let inertia =
                        omega * medium.mass(node) * Complex64::new(omega, medium.damping.at(node));
                    let wavenumber = (inertia / medium.stiffness(node)).sqrt();
                    let slope = wavenumber * outgoing_slope(grid.symmetry(), wavenumber * radius);
                    diagonal[node] -= flux * slope.re;
                    damping[node] += flux * slope.im / omega;
                }
                Boundary::Dirichlet | Boundary::DirichletData(_) => {
                    // The link to the known value moves to the right-hand side.
                    let link = std::mem::take(&mut links[node.min(neighbour)]);
                    boundary_load.push((neighbour, -value * link));
                    diagonal[node] = 0.0;
                    fixed.push((node, value));
                }
                Boundary::Neumann | Boundary::NeumannData(_) => {
                    boundary_load.push((node, -value * flux))
                }
            }
        }

        let overview = Overview::new(&medium, 1, 0..nodes, &Ranks::ALONE);
        let mut scales = fd::scales(radii, ORDER, &overview, &sides, omega);

        // Only the centre is a mirror: any other wall is curved. The sampler takes a PML for no mirror.
        let mirrors = Sides::all(if on_axis {
            Boundary::Neumann
        } else {
            Boundary::pml()
        })
        .with(Side::XMax, Boundary::pml());
        let sampler = Arc::new(GridSampler::new(
            radii,
            &mirrors,
            scales.points_per_wavelength,
        ));

        let damping = Damping::from_diagonal(damping);
        scales.conserves_energy = damping.is_zero();
        Ok(Self {
            grid: grid.clone(),
            omega,
            mass,
            damping,
            diagonal,
            links,
            boundary_load,
            fixed,
            sampler,
            scales,
        })
    }
}

/// `sides`, with the Neumann condition that keeps the field regular if the grid starts on the axis.
fn with_inner_condition(sides: &Sides, on_axis: bool) -> Result<Sides, DiscError> {
    match sides.get(Side::XMin) {
        Boundary::Neumann => Ok(sides.clone()),
        _ if on_axis && !sides.is_named(Side::XMin) => {
            Ok(sides.clone().with(Side::XMin, Boundary::Neumann))
        }
        inner if on_axis || inner.is_pml() => Err(DiscError::InnerRadius { on_axis }),
        _ => Ok(sides.clone()),
    }
}

/// `u'(z)/u(z)` for the outgoing wave `H₀⁽¹⁾(z)` or `exp(iz)/z`.
fn outgoing_slope(symmetry: Symmetry, z: Complex64) -> Complex64 {
    if symmetry == Symmetry::Spherical {
        return Complex64::I - z.inv();
    }

    // Steed's continued fraction, summed from the tail. It converges more slowly for a small z.
    let terms = (FEWEST_TERMS + TERMS_AT_UNIT_ARGUMENT / z.norm()).min(MOST_TERMS) as u32;
    let tail = (1..=terms)
        .rev()
        .map(f64::from)
        .fold(Complex64::ZERO, |tail, k| {
            (k - 0.5).powi(2) / (2.0 * (z + k * Complex64::I) + tail)
        });
    Complex64::I + (Complex64::I * tail - 0.5) / z
}

impl WaveOperator for RadialOperator {
    fn mass(&self) -> &[f64] {
        &self.mass
    }

    fn apply_stiffness(&self, out: &mut [f64], w: &[f64]) {
        assert_len("out", out.len(), self.size());
        assert_len("w", w.len(), self.size());

        let last = self.links.len();
        for ((out, diagonal), w) in out.iter_mut().zip(&self.diagonal).zip(w) {
            *out = diagonal * w;
        }
        for (to, from) in [(0..last, &w[1..]), (1..last + 1, &w[..last])] {
            out[to]
                .iter_mut()
                .zip(&self.links)
                .zip(from)
                .for_each(|((out, link), w)| *out -= link * w);
        }
    }

    fn for_each_stiffness_entry(&self, visit: &mut dyn FnMut(usize, usize, f64)) {
        crate::operator::stiffness_entries(self, visit);
    }

    fn damping(&self) -> &Damping {
        &self.damping
    }

    fn max_omega(&self) -> f64 {
        // Gershgorin's bound: the links of a row add up to its diagonal entry at most.
        self.diagonal
            .iter()
            .zip(&self.mass)
            .map(|(k, m)| 2.0 * k / m)
            .fold(0.0, f64::max)
            .sqrt()
    }
}

impl Helmholtz for RadialOperator {
    fn omega(&self) -> f64 {
        self.omega
    }

    fn size(&self) -> usize {
        self.mass.len()
    }

    fn apply_with<T: Real, O: Send>(
        &self,
        out: &mut [O],
        u: &[Complex<T>],
        finish: impl Fn(usize, Complex64) -> O + Sync,
    ) {
        assert_len("out", out.len(), self.size());
        assert_len("u", u.len(), self.size());
        AtFrequency::new(self, self.omega).apply_with(out, u, finish);
    }
}

impl Discretisation for RadialOperator {
    fn for_each_entry(&self, visit: &mut dyn FnMut(usize, usize, Complex64)) {
        for (node, (mass, stiffness)) in self.mass.iter().zip(&self.diagonal).enumerate() {
            visit(
                node,
                node,
                Complex64::new(
                    self.omega.powi(2) * mass - stiffness,
                    self.omega * self.damping.diagonal_at(node),
                ),
            );
        }
        for (node, &link) in self.links.iter().enumerate() {
            visit(node, node + 1, link.into());
            visit(node + 1, node, link.into());
        }
    }

    fn load(&self, sources: &[Source]) -> Result<Vec<Complex64>, DiscError> {
        let mut load = vec![Complex64::ZERO; self.size()];
        for (index, source) in sources.iter().enumerate() {
            self.sampler.spread(
                index,
                source,
                |node| self.grid.volume(node),
                |node, value| load[node] += value,
            )?;
        }

        self.boundary_load
            .iter()
            .for_each(|&(node, value)| load[node] += value);
        self.fixed
            .iter()
            .for_each(|&(node, _)| load[node] = Complex64::ZERO);
        Ok(load)
    }

    fn field(&self, mut unknowns: Vec<Complex64>) -> Vec<Complex64> {
        assert_len("unknowns", unknowns.len(), self.size());
        self.fixed
            .iter()
            .for_each(|&(node, value)| unknowns[node] = value);
        unknowns
    }

    fn sampler(&self) -> Arc<dyn Sampler> {
        self.sampler.clone()
    }

    fn scales(&self) -> Scales {
        self.scales
    }
}
