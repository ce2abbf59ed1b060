use std::fmt;

use wh_disc::internal::{DynDiscretisation, NarrowLayer};
use wh_disc::{ElasticOperator, GridOperator, Source};
use wh_mesh::Side;

/// A reason to doubt a field, even a converged one.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Warning {
    /// The cells are so coarse that waves drift out of phase.
    #[non_exhaustive]
    PhaseError {
        /// The drift across the domain at the coarsest resolution.
        radians: f64,
        /// The fewest nodes that any wavelength spans.
        points_per_wavelength: f64,
        /// A spacing that would cure it.
        spacing: f64,
        /// An order that would cure it at the present spacing, if there is one.
        order: Option<usize>,
    },
    /// Nothing absorbs, and an eigenfrequency lies so near ω that its mode swamps the field.
    #[non_exhaustive]
    NearResonance {
        /// That angular frequency.
        omega: f64,
        /// Its relative distance from ω.
        gap: f64,
    },
    /// The residual meets the tolerance, but b is so badly scaled that this proves little, and the solve could not
    /// go on as far as it had to.
    #[non_exhaustive]
    Unsettled {
        /// The residual beside the field's inertia `ω²Mu`, with each row divided by its stiffness.
        backward_error: f64,
        /// The most that the tolerance allows.
        wanted: f64,
        /// Whether the iterations ran out. If not, round-off stopped them.
        ran_out: bool,
    },
    /// The field about some receivers is so weak that the iteration's error may pass 1% of it.
    #[non_exhaustive]
    UnderNoiseFloor {
        /// How many they are.
        receivers: usize,
        /// The one where the field is weakest.
        position: Vec<f64>,
        /// The size of the field about it.
        level: f64,
        /// The least size that can be trusted.
        floor: f64,
        /// A tolerance that should cure it, unless the residual is at round-off already.
        tolerance: Option<f64>,
    },
    /// The grid cannot hold a thin layer or a strong contrast.
    #[non_exhaustive]
    UnresolvedInterface {
        /// The place that needs the finest spacing.
        position: Vec<f64>,
        /// The ratio of the densities there, or for the divergence equation that of c².
        contrast: f64,
        /// The layer's thickness, if the fault is that this is under a cell.
        thickness: Option<f64>,
        /// A spacing that would cure it.
        spacing: f64,
    },
    /// The triangles are so large that waves drift out of phase.
    #[non_exhaustive]
    MeshPhaseError {
        /// The drift across the domain at the coarsest resolution.
        radians: f64,
        /// The shortest wavelength in longest edges, times the degree.
        points_per_wavelength: f64,
        /// Further uniform refinements that would cure it.
        refinements: usize,
        /// A degree that would cure it on the present mesh, if there is one.
        degree: Option<usize>,
    },
    /// A PML was given too few cells for the waves that run along it.
    #[non_exhaustive]
    NarrowLayer {
        /// The side where that is worst.
        side: Side,
        /// Its cells.
        cells: usize,
        /// A number that would cure it.
        wanted: usize,
    },
    /// The transducers lie partly in one material and partly in a much harder one, such as bone.
    #[non_exhaustive]
    TransducerAcrossInterface {
        /// The place on them where ρc is highest.
        position: Vec<f64>,
        /// Its ratio to the lowest.
        contrast: f64,
    },
    /// The grid is too coarse across a wall that has an impedance or an absorption.
    #[non_exhaustive]
    CoarseWall {
        /// The side where that is worst.
        side: Side,
        /// A spacing across it that would cure it.
        spacing: f64,
    },
    /// The grid is so coarse across the free side of a solid, or across its contact with a fluid or a far softer solid, that
    /// waves along it drift out of phase.
    #[non_exhaustive]
    CoarseSurface {
        /// The free side where that is worst, unless it is about contacts.
        side: Option<Side>,
        /// The drift along it.
        radians: f64,
        /// A spacing across it that would cure it.
        spacing: f64,
    },
    /// A plate or a layer guides a wave whose energy runs against its phase. A PML feeds such a wave, so the field is wrong,
    /// and the solve does not count as converged.
    #[non_exhaustive]
    BackwardWave {
        /// A side where it meets a PML.
        side: Side,
    },
}

/// Water and soft tissues differ in ρc by less than this ratio, and bone from them by more.
const MOST_CONTRAST_OVER_A_FACE: f64 = 1.6;

impl Warning {
    /// That about the transducers of `shots`. Every rank must call it.
    pub(crate) fn about_faces(
        discretisation: &dyn DynDiscretisation,
        shots: &[Vec<Source>],
    ) -> Option<Self> {
        let faces = shots.iter().flatten().filter_map(Source::as_transducer);
        let points: Vec<_> = faces
            .flat_map(|(face, _)| discretisation.admittances(face))
            .collect();
        let (position, least) = points.iter().min_by(|a, b| a.1.total_cmp(&b.1))?;
        let contrast = points
            .iter()
            .map(|point| point.1 / least)
            .fold(1.0, f64::max);
        (contrast > MOST_CONTRAST_OVER_A_FACE).then(|| Self::TransducerAcrossInterface {
            position: position.clone(),
            contrast,
        })
    }

    /// Those about a grid's interfaces, layers and walls.
    pub(crate) fn about(operator: &GridOperator) -> Vec<Self> {
        let interface = operator.strain().map(|strain| Self::UnresolvedInterface {
            position: strain.position.clone(),
            contrast: strain.contrast,
            thickness: strain.thickness,
            spacing: strain.spacing,
        });
        let layer = operator.narrow_layer().map(Self::about_layer);
        let wall = operator.coarse_wall().map(|wall| Self::CoarseWall {
            side: wall.side,
            spacing: wall.spacing,
        });
        interface.into_iter().chain(layer).chain(wall).collect()
    }

    /// Those about an elastic grid's layers and surfaces.
    pub(crate) fn about_elastic(operator: &ElasticOperator) -> Vec<Self> {
        let layer = operator.narrow_layer().map(Self::about_layer);
        let surfaces = operator
            .coarse_surfaces()
            .iter()
            .map(|surface| Self::CoarseSurface {
                side: surface.side,
                radians: surface.radians,
                spacing: surface.spacing,
            });
        layer.into_iter().chain(surfaces).collect()
    }

    fn about_layer(layer: NarrowLayer) -> Self {
        Self::NarrowLayer {
            side: layer.side,
            cells: layer.cells,
            wanted: layer.wanted,
        }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let drift = |f: &mut fmt::Formatter<'_>, radians: &f64, points: &f64| {
            write!(
                f,
                "at {points:.1} points a wavelength the phase error across the domain is up to {radians:.1} radians; "
            )
        };
        match self {
            Self::PhaseError {
                radians,
                points_per_wavelength,
                spacing,
                order,
            } => {
                drift(f, radians, points_per_wavelength)?;
                let decimals = decimals_for(3, *spacing);
                write!(f, "use a spacing of {spacing:.decimals$} or less")?;
                order.map_or(Ok(()), |order| write!(f, ", or order {order}"))
            }
            Self::CoarseSurface {
                side,
                radians,
                spacing,
            } => {
                let decimals = decimals_for(3, *spacing);
                match side {
                    Some(side) => write!(
                        f,
                        "surface waves drift out of phase by about {radians:.1} radians along the free side {side}; use a \
                         spacing of {spacing:.decimals$} or less across it"
                    ),
                    None => write!(
                        f,
                        "waves along a solid's contact with a fluid or a far softer solid drift out of phase by up to \
                         {radians:.1} radians; for sources and receivers near it, use a spacing of {spacing:.decimals$} or less, or verify the error"
                    ),
                }
            }
            Self::BackwardWave { side } => write!(
                f,
                "a guided wave whose energy runs against its phase meets the PML at {side}, which feeds it, so the field is \
                 wrong; change the frequency, or end the guide with rigid sides behind zones in which Q falls to about 2"
            ),
            Self::MeshPhaseError {
                radians,
                points_per_wavelength,
                refinements,
                degree,
            } => {
                drift(f, radians, points_per_wavelength)?;
                write!(f, "refine the mesh {refinements} more time(s)")?;
                degree.map_or(Ok(()), |degree| write!(f, ", or use degree {degree}"))
            }
            Self::Unsettled {
                backward_error,
                wanted,
                ran_out,
            } => {
                let cure = if *ran_out {
                    "the iterations ran out, so raise max_iterations"
                } else {
                    "round-off allows no less, so widen the thinnest cells or lower the largest contrast"
                };
                write!(
                    f,
                    "the residual meets the tolerance, but the field may still be wrong: beside the field the residual \
                     is {backward_error:.1e}, and should be under {wanted:.1e}; {cure}"
                )
            }
            Self::UnderNoiseFloor {
                receivers,
                position,
                level,
                floor,
                tolerance,
            } => {
                write!(
                    f,
                    "{receivers} receiver(s) lie under the solve's noise floor of {floor:.1e}, and may be wrong: the \
                     weakest is at {position:?}, where the field came out as {level:.1e}; "
                )?;
                match tolerance {
                    Some(tolerance) => write!(f, "set the tolerance to {tolerance:.0e} or less"),
                    None => write!(
                        f,
                        "round-off allows no lower floor, so move it nearer to a source"
                    ),
                }
            }
            Self::UnresolvedInterface {
                position,
                contrast,
                thickness,
                spacing,
            } => {
                let decimals = decimals_for(3, *spacing);
                write!(f, "the grid cannot hold the ")?;
                match thickness {
                    Some(thickness) => write!(f, "layer of thickness {thickness:.decimals$}")?,
                    None => write!(f, "interface")?,
                }
                write!(
                    f,
                    " at {position:.decimals$?}, whose contrast is {contrast:.1} to 1, so waves that meet it may be \
                     wrong by 5% or more; use a spacing of {spacing:.decimals$} or less"
                )
            }
            Self::NarrowLayer {
                side,
                cells,
                wanted,
            } => write!(
                f,
                "the PML of {cells} cells at {side} reflects waves that run along that side, so the field near it may be \
                 wrong by 10% or more; use {wanted} cells, or \"pml\" for a fitted width"
            ),
            Self::CoarseWall { side, spacing } => {
                let decimals = decimals_for(3, *spacing);
                write!(
                    f,
                    "the grid is too coarse for the wall at {side}, so its reflection may be wrong by 1% or more; use a \
                     spacing of {spacing:.decimals$} or less"
                )
            }
            Self::TransducerAcrossInterface { position, contrast } => {
                let largest = position
                    .iter()
                    .fold(0.0, |largest: f64, x| largest.max(x.abs()));
                let decimals = decimals_for(3, largest);
                write!(
                    f,
                    "a transducer cuts through bone or another hard material at {position:.decimals$?}, where ρc is \
                     {contrast:.1} times its least on the faces; move it clear, or check its position and direction"
                )
            }
            Self::NearResonance {
                omega: eigenfrequency,
                gap,
            } => {
                let decimals = decimals_for(9, *eigenfrequency);
                write!(
                    f,
                    "the frequency is at or near a resonance: the nearest eigenfrequency is omega = {eigenfrequency:.decimals$} \
                     ({:.decimals$} Hz), a relative gap of {gap:.1e}; move the frequency, or add damping or an absorbing side",
                    eigenfrequency / std::f64::consts::TAU
                )
            }
        }
    }
}

/// The decimals that show so many significant `digits` of `value`, up to thirty.
fn decimals_for(digits: u8, value: f64) -> usize {
    (f64::from(digits - 1) - value.log10().floor()).clamp(0.0, 30.0) as usize
}
