//! Sets the operator up from a grid, a medium and the sides.

use std::sync::Arc;

use num_complex::Complex64;
use rayon::prelude::*;
use wh_mesh::{Grid, Side};

use super::guides::guide_ends;
use super::layers::Tuning;
use super::medium::{self, Array, Averaged, Setting};
use super::memory::Relaxation;
use super::operator::ElasticOperator;
use super::patches::Patches;
use super::places::{At, Place, moduli_count, moved, place_of_modulus};
use super::refusal;
use super::rows::Rows;
use super::scales::scales;
use super::staggered::{Frame, Staggered};
use super::stencil::Stencil;
use super::surfaces::coarse_surfaces;
use super::zones::Zones;
use crate::fd::{Slabs, interpolation_band};
use crate::kernel::Buffer;
use crate::limits::INERTIA;
use crate::{Boundary, Damping, DiscError, Field, GridScheme, Medium, Ranks, Sides};

impl ElasticOperator {
    /// Discretises an [elastic](Medium::elastic) `medium` on `grid` at the angular frequency `omega`.
    ///
    /// For one process, pass [`Ranks::ALONE`]. Otherwise each rank gets its slab of planes along x. All must then call
    /// this with the same arguments, and likewise the methods that give a load, a kernel or the highest frequency.
    ///
    /// # Errors
    /// If the grid has one axis or too few nodes; if the scheme, `omega` or the medium is out of range; if the medium's loss
    /// is no quality factor; or if a side is not free, rigid or a PML.
    pub fn new(
        grid: &Grid,
        scheme: GridScheme,
        medium: &Medium,
        sides: &Sides,
        omega: f64,
        ranks: &Ranks,
    ) -> Result<Self, DiscError> {
        check(grid, scheme, sides, omega)?;
        let infinite = Field::constant(f64::INFINITY);
        let fields = medium::fields(medium, &infinite)?;
        let uniform_loss = medium::uniform_loss(&fields).unwrap_or(0.0);
        let slabs = Slabs::new(grid, scheme.order, medium, sides);
        let slab = slabs.slab(ranks)?;
        let setting = Setting::new(grid, &slab, scheme.order / 2, sides);
        let averaged = medium
            .stopwatch()
            .time(|| Averaged::of(medium, fields, setting, &slab))?;

        let guide_ends = guide_ends(&averaged, &slab, sides);
        let tuning = Tuning::new(&averaged, scheme, sides, omega, &slab, &guide_ends);
        let sides = &tuning.sides(sides);
        let slab = slabs.with_layers(slab, sides);
        let frame = Frame::new(tuning.axes(grid, sides, &slab));
        let scales = scales(&averaged, &slab, sides, omega);
        let ends = |test: fn(&Boundary) -> bool| {
            let pairs = grid.sides().chunks(2);
            pairs
                .map(|pair| [0, 1].map(|end| test(sides.get(pair[end]))))
                .collect()
        };

        let mass = mass(&frame, &averaged.densities);
        let staggered = Staggered {
            grid: grid.clone(),
            omega,
            volumes: free_volumes(&frame, &averaged.phases.solid),
            moduli: extended(&frame, &averaged.moduli),
            losses: (!averaged.losses.is_empty()).then(|| extended(&frame, &averaged.losses)),
            load_factor: Complex64::new(1.0, uniform_loss),
            patches: Patches::all(&frame, &averaged.breaks),
            phases: averaged.phases.clone(),
            admittance: averaged.admittance.clone(),
            is_open: ends(Boundary::is_pml),
            is_free: ends(|side| matches!(side, Boundary::Neumann)),
            band: interpolation_band(scales.points_per_wavelength),
            slab,
            frame,
        };
        let largest = averaged.moduli[0]
            .values
            .par_iter()
            .copied()
            .reduce(|| 0.0, f64::max);
        let [typical_modulus] = ranks.max([largest]);
        let in_range = |mass: &f64| INERTIA.contains(&(mass * omega * omega));
        if ranks.any(!(mass.par_iter().all(in_range) && INERTIA.contains(&typical_modulus))) {
            return Err(DiscError::Overflow);
        }
        let damping = damping(&staggered, &mass);
        Ok(Self {
            with_sponge: staggered.with_sponge(
                &damping,
                &mass,
                &guide_ends,
                scales.mean_damping / omega,
            ),
            damping,
            guide_ends,
            relaxation: Relaxation::new(&staggered),
            zones: Zones::new(&staggered.frame),
            narrow_layer: tuning.narrow_layer(),
            coarse_surfaces: coarse_surfaces(&averaged, &staggered.slab, sides, omega),
            setting: averaged.setting.clone(),
            staggered: Arc::new(staggered),
            mass,
            typical_modulus,
            scales,
        })
    }
}

fn check(grid: &Grid, scheme: GridScheme, sides: &Sides, omega: f64) -> Result<(), DiscError> {
    let order = scheme.order;
    if grid.dim() == 1 {
        return Err(refusal(
            "elastic waves need a 2D or 3D grid; in 1D each wave obeys the acoustic equation",
        ));
    }
    if ![2, 4, 6, 8].contains(&order) {
        return Err(DiscError::Order(order));
    }
    if !(omega > 0.0 && omega.is_finite()) {
        return Err(DiscError::Frequency(omega));
    }
    scheme.check()?;
    sides.check(grid.dim())?;

    let needed = Stencil::fewest_nodes(order / 2);
    if let Some(axis) = grid.shape().iter().position(|&nodes| nodes < needed) {
        return Err(DiscError::TooFewNodes {
            axis: Side::ALL[2 * axis].axis_name(),
            nodes: grid.shape()[axis],
            needed,
            order,
        });
    }
    let is_offered =
        |side: &Boundary| side.is_pml() || matches!(side, Boundary::Neumann | Boundary::Dirichlet);
    match grid
        .sides()
        .iter()
        .find(|&&side| !is_offered(sides.get(side)))
    {
        Some(side) => Err(refusal(format!(
            "{side} has a condition that elastic waves do not offer; make it free, rigid or a PML"
        ))),
        None => Ok(()),
    }
}

/// The moduli of `arrays` on the extended grid. Those that stand for nothing are zero.
pub(super) fn extended(frame: &Frame, arrays: &[Array<f64>]) -> Rows<f64> {
    Rows::new(
        frame.shape,
        moduli_count(frame.dim()),
        |row, lines: &mut [f64]| {
            for (number, line) in lines.chunks_mut(frame.width()).enumerate() {
                let place = place_of_modulus(frame.dim(), number);
                frame.read_line(
                    &mut line[..frame.columns(place, row)],
                    &arrays[number],
                    place,
                    row,
                );
            }
        },
    )
}

/// M, for the `densities` of the components.
pub(super) fn mass(frame: &Frame, densities: &[Array<f64>]) -> Buffer<f64> {
    let mut mass = Buffer::zeroed(frame.rows() * frame.row_len());
    mass.par_chunks_mut(frame.width())
        .enumerate()
        .for_each(|(number, line)| {
            let row = number / frame.dim();
            let component = number % frame.dim();
            let place = Place::face(component);
            frame.read_line(line, &densities[component], place, row);
            let mut at = frame.at(row, 0);
            for (column, mass) in line.iter_mut().enumerate() {
                at[frame.last()] = column;
                *mass *= frame.volume(place, at);
            }
        });
    mass
}

/// The volume of each unknown that is not held at zero. A rigid side holds a solid, and lets a fluid slide.
fn free_volumes(frame: &Frame, solid: &Array<f64>) -> Rows<f64> {
    let is_held = |component: usize, at: At| {
        let mut across = (0..frame.dim()).filter(|&axis| axis != component);
        let is_solid =
            |by: isize| solid.at(frame.in_medium(Place::NODE, moved(at, component, by))) >= 0.5;
        across.any(|axis| frame.axes[axis].side_at(at[axis]) == Some(true))
            && (is_solid(0) || is_solid(1))
    };
    Rows::new(frame.shape, frame.dim(), |row, lines: &mut [f64]| {
        for (component, line) in lines.chunks_mut(frame.width()).enumerate() {
            let place = Place::face(component);
            let mut at = frame.at(row, 0);
            for (column, volume) in line[..frame.columns(place, row)].iter_mut().enumerate() {
                at[frame.last()] = column;
                *volume = if is_held(component, at) {
                    0.0
                } else {
                    frame.volume(place, at)
                };
            }
        }
    })
}

/// C: a uniform Q's `ωM/Q`.
fn damping(staggered: &Staggered, mass: &[f64]) -> Damping {
    match staggered.omega * staggered.load_factor.im {
        0.0 => Damping::default(),
        rate => Damping::from_diagonal(mass.par_iter().map(|mass| rate * mass).collect()),
    }
}
