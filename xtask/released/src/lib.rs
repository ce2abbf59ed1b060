//! Frozen programs of release 0.1.0 (commit e82f785), which must compile against today's crates.
//!
//! Never edit one: if it stops compiling, mend the crate that broke it. They are modules, and not
//! examples, so that nothing is linked and no name clashes with today's examples.

#![allow(dead_code, deprecated, clippy::all)]

/// The files of `crates/*/examples/`.
#[rustfmt::skip]
mod examples {
    mod dispersion;
    mod first_solve;
    mod fixed_point;
    mod mesh_picture;
    mod meshes;
    mod own_operator;
    mod plucked_string;
    mod rod;
    mod speed_profile;
}

/// The program in the README of each library.
#[rustfmt::skip]
mod readmes {
    mod wh_disc;
    mod wh_filter;
    mod wh_io;
    mod wh_krylov;
    mod wh_mesh;
    mod wh_solve;
    mod wh_time;
}
