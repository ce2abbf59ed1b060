//! The fields of `[medium]` that a derivative is taken with respect to.

use wh_solve::{ParameterSpace, Quantity};

use crate::error::Error;
use crate::problem::{Domain, ProblemFile};
use crate::wording;

const NAMES: [&str; 6] = [
    "speed",
    "density",
    "damping",
    "quality",
    "attenuation",
    "shear_speed",
];
const QUANTITIES: [Quantity; 6] = [
    Quantity::Speed,
    Quantity::Density,
    Quantity::Damping,
    Quantity::Quality,
    Quantity::Attenuation,
    Quantity::ShearSpeed,
];

const LOSSES: [&str; 4] = ["damping", "quality", "shear_quality", "attenuation"];

pub struct Parameter {
    pub name: &'static str,
    pub quantity: Quantity,
    pub space: ParameterSpace,
}

/// The parameters of these `names`, if `file` has a derivative.
pub fn find(file: &ProblemFile, names: &[&str]) -> Result<Vec<Parameter>, Error> {
    refuse_settings(file)?;
    if names.is_empty() {
        return Err(Error::input(format!(
            "a derivative needs a parameter; name {}",
            wording::alternatives(&NAMES)
        )));
    }

    let frequency = file.frequencies()[0];
    let problem = file.problem(frequency);
    let parameter = |(place, name): (usize, &&str)| {
        if file.is_elastic() && LOSSES.contains(name) {
            return Err(Error::input(format!(
                "the elastic equation has no derivative by `{name}`; name `speed`, `shear_speed` or `density`"
            )));
        }
        let index = NAMES
            .iter()
            .position(|known| known == name)
            .ok_or_else(|| {
                Error::input(format!(
                    "there is no parameter `{name}`; {}",
                    wording::suggestion(name, &NAMES)
                ))
            })?;
        if names[..place].contains(name) {
            return Err(Error::input(format!(
                "the parameter `{name}` is named twice; name it once"
            )));
        }
        let quantity = QUANTITIES[index];
        if quantity == Quantity::ShearSpeed && !file.is_elastic() {
            return Err(Error::input(
                "the parameter `shear_speed` is for the elastic equation only; use `equation = \"elastic\"`, or leave it out",
            ));
        }
        if matches!(quantity, Quantity::Speed | Quantity::ShearSpeed) {
            refuse_moving_nodes(file.domain())?;
        }
        Ok(Parameter {
            name: NAMES[index],
            quantity,
            space: problem
                .parameter_space(quantity)
                .map_err(|error| file.blame(frequency, &error))?,
        })
    };
    names.iter().enumerate().map(parameter).collect()
}

fn refuse_settings(file: &ProblemFile) -> Result<(), Error> {
    let fault = if file.accuracy().is_some() {
        "a derivative cannot be taken with `accuracy`, whose cells would change with the model; solve with it once, \
         and give the cells that it chooses in [grid] or [mesh]"
    } else if file.verifies() {
        "a derivative cannot be taken with `verify`; leave it out here, and verify a solve of the same problem"
    } else if file.steered_arrays().next().is_some() {
        "a derivative cannot be taken with `focus`, whose phases would change with the model; solve with it once, and \
         give its phases.csv as the `elements`"
    } else if matches!(file.domain(), Domain::Mesh(_)) && !file.faces(0).is_empty() {
        "a derivative cannot be taken with a transducer as a source on a mesh; use a grid, or point sources"
    } else if !file.scattering().incident.is_empty() {
        "a derivative cannot be taken with [incident], whose surroundings would change with the model; use point \
         sources or a transducer"
    } else if !file.scattering().far_field.is_empty() {
        "a derivative is that of the values at the receivers, so it cannot go with [far_field]; leave that out"
    } else if file.receivers().points.is_empty() {
        "a derivative is that of the values at the receivers, but there are none; add a [receivers] table"
    } else {
        return Ok(());
    };
    Err(Error::input(fault))
}

fn refuse_moving_nodes(domain: &Domain) -> Result<(), Error> {
    match domain {
        Domain::Grid(on) if on.follows_the_speed => Err(Error::input(format!(
            "a derivative by the speed cannot be taken with `points_per_wavelength`, whose nodes would move with the \
             slowest speed; give the grid `spacing = {:?}` instead",
            on.grid.spacing()
        ))),
        _ => Ok(()),
    }
}
