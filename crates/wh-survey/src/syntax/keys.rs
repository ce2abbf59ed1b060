//! The keys of the tables that occur once, so that a misplaced key can be sent home.

/// The keys that a table may have.
pub type Keys = &'static [&'static str];

pub const ROOT: Keys = &[
    "equation",
    "frequency",
    "omega",
    "time_convention",
    "accuracy",
    "grid",
    "mesh",
    "fields",
    "medium",
    "boundary",
    "source",
    "shots",
    "incident",
    "far_field",
    "receivers",
    "solver",
    "output",
];

pub const GRID: Keys = &[
    "shape",
    "size",
    "spacing",
    "points_per_wavelength",
    "origin",
    "order",
    "stencil",
    "geometry",
];

pub const MESH: Keys = &[
    "file",
    "rectangle",
    "layers",
    "annulus",
    "degree",
    "refine",
    "penalty",
];

/// All but `file`, which other tables have too.
const MESH_ONLY: Keys = MESH.split_at(1).1;

pub const MEDIUM: Keys = &[
    "speed",
    "shear_speed",
    "density",
    "damping",
    "quality",
    "shear_quality",
    "attenuation",
    "attenuation_unit",
    "attenuation_power",
];

pub const SOLVER: Keys = &[
    "tolerance",
    "verify",
    "method",
    "max_iterations",
    "stepping",
    "steps_per_period",
    "deflation",
    "frequencies_at_once",
    "simd",
];

pub const OUTPUT: Keys = &[
    "formats",
    "field",
    "quantities",
    "focus_region",
    "checkpoint_seconds",
];

/// Says where `key` belongs, when it is a real key in the wrong table.
pub fn home_of(key: &str) -> Option<String> {
    if key == "order" {
        return Some("`order` belongs under [grid]; a [mesh] has `degree`".to_owned());
    }
    let homes = [
        ("at the top of the file, before any table", ROOT),
        ("under [grid]", GRID),
        ("under [mesh]", MESH_ONLY),
        ("under [medium]", MEDIUM),
        ("under [solver]", SOLVER),
        ("under [output]", OUTPUT),
    ];
    let (home, _) = homes.iter().find(|(_, keys)| keys.contains(&key))?;
    Some(format!("`{key}` belongs {home}"))
}
