//! The studies, one to a file.

mod accuracy;
mod cavity;
mod damped_1d;
mod filter;
mod impedance_decay;
mod impedance_norm;
mod radial_norm;
mod time_error;
mod wave_packet;
pub mod wedge;
mod wedge_field;
mod wedge_iterations;

use super::study::Study;
pub use accuracy::exact;

/// Every study, in the order in which they run.
pub const ALL: &[Study] = &[
    filter::STUDY,
    impedance_norm::STUDY,
    impedance_decay::STUDY,
    radial_norm::STUDY,
    time_error::STUDY,
    damped_1d::STUDY,
    wedge_iterations::STUDY,
    wedge_field::STUDY,
    cavity::STUDY,
    accuracy::STUDY,
];
