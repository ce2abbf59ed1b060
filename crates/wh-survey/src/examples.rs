//! The built-in problems.

use crate::error::Error;
use crate::wording;

/// A problem file that is part of the library.
pub struct Example {
    /// What it is asked for by.
    pub name: &'static str,
    /// Its TOML.
    pub text: &'static str,
}

/// Every one, in the order of a listing.
pub const ALL: [Example; 8] = [
    Example {
        name: "wedge",
        text: include_str!("../problems/wedge.toml"),
    },
    Example {
        name: "slab-1d",
        text: include_str!("../problems/slab-1d.toml"),
    },
    Example {
        name: "lens-3d",
        text: include_str!("../problems/lens-3d.toml"),
    },
    Example {
        name: "wedge-mesh",
        text: include_str!("../problems/wedge-mesh.toml"),
    },
    Example {
        name: "disc",
        text: include_str!("../problems/disc.toml"),
    },
    Example {
        name: "scattering",
        text: include_str!("../problems/scattering.toml"),
    },
    Example {
        name: "room",
        text: include_str!("../problems/room.toml"),
    },
    Example {
        name: "skull",
        text: include_str!("../problems/skull.toml"),
    },
];

impl Example {
    /// The example called `name`.
    ///
    /// # Errors
    ///
    /// If there is none of that name.
    pub fn named(name: &str) -> Result<Self, Error> {
        ALL.into_iter()
            .find(|example| example.name == name)
            .ok_or_else(|| {
                let cure = wording::suggestion(name, &ALL.map(|example| example.name));
                Error::input(format!("there is no example `{name}`; {cure}"))
            })
    }

    /// The comment on its first line.
    pub fn summary(&self) -> &str {
        self.text
            .lines()
            .next()
            .unwrap_or_default()
            .trim_start_matches("# ")
    }
}
