//! The keys that give a transducer its shape, and its copies at a list of positions.

use wh_solve::Transducer;

use super::domain::Domain;
use super::positions::Positions;
use crate::syntax::{Entry, InputError, Keys, Table};
use crate::wording;

/// The keys that only a transducer has, in a source, the shots or the receivers.
pub const KEYS: Keys = &[
    "direction",
    "diameter",
    "inner_diameter",
    "radius_of_curvature",
    "size",
    "side_direction",
    "elements",
    "focus",
];

const MILLIMETRES_IN_A_METRE: f64 = 1e3;
pub const MILLIMETRES: &str =
    "its lengths look like millimetres; give them in metres, as the grid's are";

/// So many points across a face show whether it is inside. The solver then tries all of its own.
const POINTS_ACROSS: f64 = 64.0;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Bowl,
    Disc,
    Ring,
    Rectangle,
    Arc,
    Line,
}

const KINDS: [(&str, Kind); 6] = [
    ("bowl", Kind::Bowl),
    ("disc", Kind::Disc),
    ("ring", Kind::Ring),
    ("rectangle", Kind::Rectangle),
    ("arc", Kind::Arc),
    ("line", Kind::Line),
];

/// Refuses any of `keys` in a table that has no transducer.
pub fn refuse_keys(table: &Table, keys: &[&str]) -> Result<(), InputError> {
    match keys.iter().find_map(|key| table.get(key)) {
        Some(entry) => Err(entry
            .invalid("is for a transducer only")
            .help("add `transducer = \"disc\"` or another shape, or leave it out")),
        None => Ok(()),
    }
}

/// The face that `table` describes under the key `kind`, at the point zero.
fn shape(table: &Table, kind: &Entry, dim: usize) -> Result<Transducer, InputError> {
    let name = kind.text()?;
    let choice = kind.choice(&KINDS)?;
    let own_dim = if matches!(choice, Kind::Arc | Kind::Line) {
        2
    } else {
        3
    };
    if own_dim != dim {
        let cure = "use \"bowl\", \"disc\", \"ring\" or \"rectangle\" in 3D, and \"arc\" or \"line\" in 2D";
        return Err(kind
            .error(format!(
                "a {name} is for {own_dim}D, but the domain is {dim}D"
            ))
            .help(cure));
    }
    let needless: &[&str] = match choice {
        Kind::Bowl | Kind::Arc => &["size", "side_direction"],
        Kind::Disc | Kind::Ring | Kind::Line => &["size", "side_direction", "radius_of_curvature"],
        Kind::Rectangle => &["diameter", "inner_diameter", "radius_of_curvature"],
    };
    if let Some(entry) = needless.iter().find_map(|key| table.get(key)) {
        let cure =
            "a rectangle has a `size`, any other a `diameter`, and only a bowl or an arc is curved";
        return Err(entry
            .invalid(format!("does not apply to a {name}"))
            .help(cure));
    }

    let length = |key: &str| {
        table
            .require(key, &format!("`{key} = 0.064`, say"))?
            .positive_number()
    };
    let face = match choice {
        Kind::Bowl => Transducer::bowl(length("diameter")?, length("radius_of_curvature")?),
        Kind::Arc => Transducer::arc(length("diameter")?, length("radius_of_curvature")?),
        Kind::Disc => Transducer::disc(length("diameter")?),
        Kind::Ring => {
            Transducer::disc(length("diameter")?).with_inner_diameter(length("inner_diameter")?)
        }
        Kind::Line => Transducer::line(length("diameter")?),
        Kind::Rectangle => {
            let size = table.require("size", "`size = [0.01, 0.002]`, say")?;
            let sides = size.list(Entry::positive_number)?.try_into();
            Transducer::rectangle(sides.map_err(|_| size.expected("the lengths of two sides"))?)
        }
    };
    let face = match table.read("inner_diameter", Entry::number)? {
        Some(inner) => face.with_inner_diameter(inner),
        None => face,
    };
    Ok(
        match table.read("side_direction", |entry| entry.coordinates(dim))? {
            Some(direction) => face.with_side_along(&direction),
            None => face,
        },
    )
}

/// A copy of the face of `table` at each of the `places`, each of which `what` names. It looks where its row says, or
/// else along `direction`, or else at `focus`.
pub fn copies(
    table: &Table,
    kind: &Entry,
    places: &Positions,
    domain: &Domain,
    what: &str,
) -> Result<Vec<Transducer>, InputError> {
    let face = shape(table, kind, domain.dim())?;
    let direction = table.read("direction", |entry| entry.coordinates(domain.dim()))?;
    let focus = table.read("focus", |entry| entry.coordinates(domain.dim()))?;

    let mut faces = Vec::new();
    for (index, (position, drive)) in places.points.iter().zip(&places.drives).enumerate() {
        let towards = |focus: &Vec<f64>| {
            focus
                .iter()
                .zip(position)
                .map(|(to, from)| to - from)
                .collect()
        };
        let direction = drive.direction.clone().or(direction.clone());
        let Some(direction) = direction.or(focus.as_ref().map(towards)) else {
            let example = "the `direction` in which the transducer looks, with a number for each axis, or a `focus`";
            return Err(table.missing("`direction`", example));
        };
        let face = face.clone().at(position).facing(&direction);
        let subject = match places.points.len() {
            1 => "the transducer".to_owned(),
            _ => format!("{what} {index}, at {position:?},"),
        };
        check_inside(&face, &subject, kind, domain)?;
        faces.push(face);
    }
    Ok(faces)
}

fn check_inside(
    face: &Transducer,
    subject: &str,
    kind: &Entry,
    domain: &Domain,
) -> Result<(), InputError> {
    let spacing = domain.spacing().max(face.span() / POINTS_ACROSS);
    let rule = face.quadrature(spacing).map_err(|error| match error {
        wh_solve::DiscError::Transducer { reason, .. } => {
            kind.error(format!("{subject} cannot be used: {reason}"))
        }
        other => kind.error(other),
    })?;
    if rule.iter().all(|(point, _)| domain.contains(point)) {
        return Ok(());
    }

    let bounds = (0..domain.dim()).map(|axis| {
        let along = rule.iter().map(|(point, _)| point[axis]);
        along.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), x| {
            (low.min(x), high.max(x))
        })
    });
    let diagonal = domain
        .bounds()
        .fold(0.0, |sum, (low, high)| (high - low).hypot(sum));
    let is_in_millimetres =
        (diagonal * 2.0..diagonal * MILLIMETRES_IN_A_METRE).contains(&face.span());
    let cure = match is_in_millimetres {
        true => MILLIMETRES,
        false => "move it or widen the domain; it may touch a side, but not cross it",
    };
    let message = format!(
        "{subject} reaches outside the domain: it spans about {}, and the domain {}",
        wording::extent(bounds),
        domain.extent()
    );
    Err(kind.error(message).help(cure))
}

/// Whether `position` would be inside `domain` if it were in millimetres, though it is far from it.
pub fn looks_like_millimetres(position: &[f64], domain: &Domain) -> bool {
    let scaled: Vec<f64> = position
        .iter()
        .map(|x| x / MILLIMETRES_IN_A_METRE)
        .collect();
    let is_far =
        |(x, (low, high)): (&f64, (f64, f64))| (x - 0.5 * (low + high)).abs() > 4.0 * (high - low);
    let is_small = domain.bounds().all(|(low, high)| high - low < 1.0);
    is_small && domain.contains(&scaled) && position.iter().zip(domain.bounds()).any(is_far)
}
