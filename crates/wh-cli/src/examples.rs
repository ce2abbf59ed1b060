//! The built-in problems.

use crate::failure::Failure;
use crate::wording;

pub struct Example {
    pub name: &'static str,
    pub text: &'static str,
}

pub const ALL: [Example; 6] = [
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
        name: "room",
        text: include_str!("../problems/room.toml"),
    },
];

impl Example {
    pub fn named(name: &str) -> Result<Self, Failure> {
        ALL.into_iter()
            .find(|example| example.name == name)
            .ok_or_else(|| {
                let cure = wording::suggestion(name, &ALL.map(|example| example.name));
                Failure::input(format!("there is no example `{name}`; {cure}"))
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
