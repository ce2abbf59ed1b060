//! From a problem, or an operator of the user's, to what the layers below solve.

use std::sync::Arc;

use wh_disc::internal::{
    DynDiscretisation, DynHelmholtz, Extent, LayeredSipdg, LinkShares, Scheme,
};
use wh_disc::{Complex64, DiscError, ElasticOperator, GridOperator, RadialOperator, Sipdg, Source};
use wh_filter::strategy::{Load, LoadFault, Workers, deflating};
use wh_time::TimeError;
use wh_time::internal::Steppers;

use crate::problem::Domain;
use crate::{Error, Method, Options, Problem, Stepping, Summary, Warning};

/// A problem that is discretised at one frequency, and options that suit it.
pub(crate) struct Setup {
    pub steppers: Steppers,
    /// An operator of the user's has none, and so knows no positions.
    pub discretisation: Option<Arc<dyn DynDiscretisation>>,
    pub summary: Summary,
    pub options: Options,
    /// Of the whole problem as it was foreseen, and the most unknowns that a rank holds as a share of that.
    pub extent: Extent,
    pub share: f64,
    /// Whether the load of point sources is written only near them, as on a grid with no boundary data.
    pub keeps_loads_sparse: bool,
    /// Its directions.
    pub far_field: Vec<Vec<f64>>,
}

impl Setup {
    pub fn new(problem: &Problem, omega: f64, options: &Options) -> Result<Self, Error> {
        let options = &problem.settled(options)?;
        // How many links a medium needs shows only once it is read, so the least must fit first.
        let mut link_shares = LinkShares::default();
        let least = problem.extent_with(link_shares);
        let least = problem.bytes_on_a_rank(&least, options, problem.ranks.size());
        let admitted = options.check().and_then(|()| options.admit(least));
        problem.ranks.agree(admitted, |rank, message| {
            DiscError::OnRank { rank, message }.into()
        })?;
        if let Some(obstacle) = problem
            .obstacle_to_splitting(options)
            .filter(|_| problem.is_split())
        {
            return Err(Error::NotSplittable(obstacle));
        }

        let medium = &problem.medium;
        let mut stepping = options.step_options();
        stepping.prefers_taylor = matches!(problem.domain, Domain::Mesh(_));
        let mut doubts = Vec::new();
        let mut keeps_loads_sparse = false;
        let (discretisation, steppers, scheme): (Arc<dyn DynDiscretisation>, _, _) = match &problem
            .domain
        {
            Domain::Grid(grid) if medium.is_elastic() => {
                let scheme = problem.scheme.order(problem.grid_order());
                let operator = ElasticOperator::new(
                    grid,
                    scheme,
                    medium,
                    &problem.sides()?,
                    omega,
                    &problem.ranks,
                )?;
                doubts = Warning::about_elastic(&operator);
                link_shares = operator.link_shares();
                keeps_loads_sparse = true;
                let operator = Arc::new(operator);
                (
                    operator.clone(),
                    Steppers::tuned(operator.clone(), operator, stepping),
                    Scheme::Grid(scheme),
                )
            }
            Domain::Grid(grid) => {
                let scheme = problem.scheme.order(problem.grid_order());
                let operator = GridOperator::with_scheme(
                    grid,
                    scheme,
                    medium,
                    &problem.sides()?,
                    omega,
                    &problem.ranks,
                )?;
                doubts = Warning::about(&operator);
                link_shares = operator.link_shares();
                keeps_loads_sparse = !operator.has_boundary_data();
                let operator = Arc::new(operator);
                (
                    operator.clone(),
                    Steppers::tuned(operator.clone(), operator, stepping),
                    Scheme::Grid(scheme),
                )
            }
            Domain::Mesh(mesh) => {
                let degree = problem.mesh_degree();
                let penalty = problem.penalty;
                let sides = problem.mesh_boundaries();
                let scheme = Scheme::Mesh(degree);
                if sides.has_pml_on(mesh) {
                    let operator = LayeredSipdg::new(mesh, degree, penalty, medium, &sides, omega)?;
                    let operator = Arc::new(operator);
                    (
                        operator.clone(),
                        Steppers::plain(operator, stepping),
                        scheme,
                    )
                } else {
                    let operator = Sipdg::new(mesh, degree, penalty, medium, &sides, omega)?;
                    let operator = Arc::new(operator);
                    (
                        operator.clone(),
                        Steppers::tuned(operator.clone(), operator, stepping),
                        scheme,
                    )
                }
            }
            Domain::Radial(grid) => {
                if let Some(order) = problem.order.filter(|&order| order != 2) {
                    return Err(DiscError::RadialOrder(order).into());
                }
                let operator =
                    Arc::new(RadialOperator::new(grid, medium, &problem.sides()?, omega)?);
                (
                    operator.clone(),
                    Steppers::plain(operator, stepping),
                    Scheme::Radial,
                )
            }
        };

        // The layers' widths are known only now.
        let extent = problem.extent_with(link_shares);
        let [held] = problem.ranks.max([steppers.operator().size() as f64]);
        let share = match extent {
            Extent::Mesh { .. } => 1.0,
            _ => held / extent.unknowns(),
        };
        if !problem.far_field.is_empty() {
            discretisation
                .scatterer()?
                .surroundings()?
                .listeners(&problem.far_field)?;
        }
        let memory = options.admit((share * options.footprint().bytes(&extent)) as u64)?;
        Self {
            summary: Summary::new(problem, &*discretisation, scheme, memory)?.with_warnings(doubts),
            steppers,
            discretisation: Some(discretisation),
            extent,
            share,
            keeps_loads_sparse,
            far_field: problem.far_field.clone(),
            options: options.clone(),
        }
        .checked()
    }

    /// For an operator of the user's.
    pub fn around(steppers: Steppers, options: &Options) -> Result<Self, Error> {
        options.check()?;
        let operator = steppers.operator();
        wh_time::Period::new(operator.omega(), wh_time::Period::MIN_STEPS)?;
        let extent = Extent::Plain(operator.size());
        let memory = options.admit(options.footprint().bytes(&extent) as u64)?;
        Self {
            summary: Summary::bare(operator.size(), &operator.scales(), memory),
            steppers,
            discretisation: None,
            extent,
            share: 1.0,
            keeps_loads_sparse: false,
            far_field: Vec::new(),
            options: options.clone(),
        }
        .checked()
    }

    /// Refuses options that do not suit the operator.
    fn checked(self) -> Result<Self, Error> {
        let operator = self.operator();
        let is_closed = operator.scales().conserves_energy;
        if self.options.method == Method::Cg && !is_closed {
            return Err(Error::NotSymmetric);
        }
        if self.options.stepping == Stepping::Implicit && operator.memory().is_some() {
            return Err(TimeError::Memory.into());
        }
        if let Some(count @ 1..) = self.options.deflation {
            if !is_closed {
                return Err(Error::NotClosed);
            }
            self.options
                .admit(deflating::search_bytes(operator.size(), count) as u64)?;
        }
        Ok(self)
    }

    pub fn operator(&self) -> &dyn DynHelmholtz {
        &**self.steppers.operator()
    }

    /// How many of so many `shots` are solved at one time.
    pub fn workers(&self, shots: usize) -> usize {
        let summary = &self.summary;
        Workers::count(
            &self.steppers,
            shots,
            summary.unknowns(),
            summary.memory_bytes(),
        )
    }

    /// `None` for plane waves that nothing scatters.
    pub fn load_of(&self, sources: &[Source]) -> Result<Option<Load>, Error> {
        let discretisation = self.discretisation.as_ref().ok_or(Error::NoPositions)?;
        match self.load(discretisation.load(sources)?) {
            Err(Error::NoSource) if sources.iter().any(Source::is_plane_wave) => Ok(None),
            load => load.map(Some),
        }
    }

    pub fn load(&self, values: Vec<Complex64>) -> Result<Load, Error> {
        let given = values.len();
        let needed = self.operator().size();
        Load::new(self.operator(), values).map_err(|fault| match fault {
            LoadFault::Length => Error::LoadLength { given, needed },
            LoadFault::Zero => Error::NoSource,
            LoadFault::Range => Error::SourceRange,
        })
    }
}
