use wh_disc::internal::{Extent, LinkShares, Slabs};
use wh_disc::{
    Boundary, DiscError, GridScheme, Medium, MeshBoundaries, Penalty, Ranks, Sides, Stencil,
};
use wh_mesh::{Grid, RadialGrid, Side, TriangleMesh};

use crate::{Error, Method, Options, Stepping};

const DEFAULT_ORDER: usize = 8;
const DEFAULT_DEGREE: usize = 4;

/// A domain, its medium and its boundary conditions. The frequency and the sources come later.
#[derive(Debug, Clone)]
pub struct Problem {
    pub(crate) domain: Domain,
    pub(crate) order: Option<usize>,
    /// Its order is set from the one above.
    pub(crate) scheme: GridScheme,
    pub(crate) medium: Medium,
    pub(crate) penalty: Penalty,
    pub(crate) default_boundary: Option<Boundary>,
    /// By the name of a side or of a line group.
    pub(crate) boundaries: Vec<(String, Boundary)>,
    pub(crate) ranks: Ranks,
    pub(crate) far_field: Vec<Vec<f64>>,
}

#[derive(Debug, Clone)]
pub(crate) enum Domain {
    Grid(Grid),
    Radial(RadialGrid),
    Mesh(TriangleMesh),
}

impl Problem {
    /// Finite differences on `grid`: of order 8, and with a PML all round, unless changed.
    pub fn on_grid(grid: Grid, medium: Medium) -> Self {
        Self::on(Domain::Grid(grid), medium)
    }

    /// Finite volumes of order 2 in the radius. Unless changed, waves leave freely at the outer radius.
    pub fn on_radial_grid(grid: RadialGrid, medium: Medium) -> Self {
        Self::on(Domain::Radial(grid), medium)
    }

    /// SIPDG on `mesh`: of degree 4, and with impedance sides, unless changed. With a PML it is solved by
    /// [`Method::Direct`].
    pub fn on_mesh(mesh: TriangleMesh, medium: Medium) -> Self {
        Self::on(Domain::Mesh(mesh), medium)
    }

    fn on(domain: Domain, medium: Medium) -> Self {
        Self {
            domain,
            order: None,
            scheme: GridScheme::new(DEFAULT_ORDER),
            medium,
            penalty: Penalty::default(),
            default_boundary: None,
            boundaries: Vec::new(),
            ranks: Ranks::ALONE,
            far_field: Vec::new(),
        }
    }

    /// Sets the order of accuracy: 2, 4, 6 or 8 on a grid, and the degree plus one on a mesh.
    pub fn order(self, order: usize) -> Self {
        Self {
            order: Some(order),
            ..self
        }
    }

    /// Sets the polynomial degree on a mesh, from 1 to 8. It is the order less one.
    pub fn degree(self, degree: usize) -> Self {
        self.order(degree.saturating_add(1))
    }

    /// Sets the weights of a grid's stencil. The default is [`Stencil::Fitted`].
    pub fn stencil(mut self, stencil: Stencil) -> Self {
        self.scheme = self.scheme.stencil(stencil);
        self
    }

    /// Sets the relative error, from 1e-6 to 0.1, by which [`Boundary::pml`] chooses its width. The default is 1e-3.
    pub fn pml_error(mut self, error: f64) -> Self {
        self.scheme = self.scheme.pml_error(error);
        self
    }

    /// Sets the interior penalty, which only a mesh has.
    pub fn penalty(self, penalty: Penalty) -> Self {
        Self { penalty, ..self }
    }

    /// Sets the condition wherever [`boundary`](Self::boundary) sets none.
    pub fn default_boundary(self, boundary: Boundary) -> Self {
        Self {
            default_boundary: Some(boundary),
            ..self
        }
    }

    /// Sets the condition on a grid's [`Side`], or on a mesh's line group by its name or number.
    pub fn boundary(mut self, part: impl ToString, boundary: Boundary) -> Self {
        self.boundaries.push((part.to_string(), boundary));
        self
    }

    /// Asks for the [far field](crate::Solution::far_field) along these `directions`, which need not be unit vectors.
    /// The medium must be uniform along the open sides, as for a [plane wave](crate::Source::plane_wave).
    pub fn far_field(self, directions: &[impl AsRef<[f64]>]) -> Self {
        Self {
            far_field: directions.iter().map(|one| one.as_ref().to_vec()).collect(),
            ..self
        }
    }

    /// Shares a 2D or 3D grid among `ranks`, in slabs along x.
    ///
    /// Every rank must then make the same calls with the same arguments. An error or a cancellation on
    /// one ends the call on all. Give the medium as functions or [by planes](crate::Field::by_planes), and no
    /// rank holds all of it.
    pub fn split_over(self, ranks: &Ranks) -> Self {
        Self {
            ranks: ranks.clone(),
            ..self
        }
    }

    pub(crate) fn is_split(&self) -> bool {
        self.ranks.size() > 1
    }

    /// The most that its medium could need.
    pub(crate) fn extent(&self) -> Extent {
        self.extent_with(LinkShares::ALL)
    }

    pub(crate) fn extent_with(&self, shares: LinkShares) -> Extent {
        match &self.domain {
            Domain::Grid(grid) => Extent::of_grid(
                grid,
                self.grid_order(),
                &self.medium,
                &self.sides().unwrap_or_default(),
                shares,
            ),
            Domain::Radial(grid) => Extent::Plain(grid.radii().node_count()),
            Domain::Mesh(mesh) => Extent::of_mesh(
                mesh,
                self.mesh_degree(),
                &self.medium,
                &self.mesh_boundaries(),
            ),
        }
    }

    pub(crate) fn slabs(&self) -> Option<Slabs> {
        let Domain::Grid(grid) = &self.domain else {
            return None;
        };
        Some(Slabs::new(
            grid,
            self.grid_order(),
            &self.medium,
            &self.sides().ok()?,
        ))
    }

    pub(crate) fn obstacle_to_splitting(&self, options: &Options) -> Option<&'static str> {
        match &self.domain {
            Domain::Mesh(_) => Some("a mesh"),
            Domain::Radial(_) => Some("a 1D grid"),
            Domain::Grid(grid) if grid.dim() == 1 => Some("a 1D grid"),
            _ if options.method != Method::Auto => Some("a method other than the automatic one"),
            _ if options.stepping == Stepping::Implicit => Some("the implicit stepper"),
            _ if options.deflation > Some(0) => Some("deflation"),
            _ if options.frequencies_at_once > Some(1) => {
                Some("a wave solve of several frequencies")
            }
            _ => None,
        }
    }

    /// `options`, with the direct method where only that will do.
    pub(crate) fn settled(&self, options: &Options) -> Result<Options, Error> {
        if !matches!(&self.domain, Domain::Mesh(mesh) if self.mesh_boundaries().has_pml_on(mesh)) {
            return Ok(options.clone());
        }
        let needs_waves = options.stepping != Stepping::Auto
            || options.steps_per_period.is_some()
            || options.frequencies_at_once > Some(1);
        match options.method {
            Method::Direct => Ok(options.clone()),
            Method::Auto if !needs_waves => Ok(options.clone().method(Method::Direct)),
            _ => Err(DiscError::PmlOnMesh.into()),
        }
    }

    /// Whether M or K depends on ω by way of a wall, so that the problem has no modes.
    pub(crate) fn has_wall_impedance(&self) -> bool {
        let named = self.boundaries.iter().map(|part| &part.1);
        let mut all = named.chain(&self.default_boundary);
        all.any(|side| matches!(side, Boundary::WallImpedance(_)))
    }

    pub(crate) fn grid_order(&self) -> usize {
        self.order.unwrap_or(DEFAULT_ORDER)
    }

    pub(crate) fn mesh_degree(&self) -> usize {
        self.order
            .map_or(DEFAULT_DEGREE, |order| order.saturating_sub(1))
    }

    pub(crate) fn sides(&self) -> Result<Sides, Error> {
        let start = self
            .default_boundary
            .clone()
            .map_or_else(Sides::default, Sides::all);
        self.boundaries
            .iter()
            .try_fold(start, |sides, (name, boundary)| {
                let side = Side::ALL.into_iter().find(|side| side.to_string() == *name);
                Ok(sides.with(
                    side.ok_or_else(|| Error::NoSuchSide(name.clone()))?,
                    boundary.clone(),
                ))
            })
    }

    pub(crate) fn mesh_boundaries(&self) -> MeshBoundaries {
        let start = self
            .default_boundary
            .clone()
            .map_or_else(MeshBoundaries::default, MeshBoundaries::all);
        self.boundaries.iter().fold(start, |all, (name, boundary)| {
            all.with(name, boundary.clone())
        })
    }
}
