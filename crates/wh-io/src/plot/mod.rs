//! PNG figures: rows of line plots and heat maps, drawn with a built-in font.
//!
//! This module needs the cargo feature `plot`, which is on by default.
//!
//! ```
//! use wh_io::plot::{Axis, Dash, Figure, LinePlot, Marker, Series};
//!
//! let steps = [0.1, 0.05, 0.025];
//! let errors = LinePlot::new(Axis::log("Δt"), Axis::log("error"))
//!     .title("Time error")
//!     .series(Series::new(steps.map(|dt| (dt, 3.0 * dt * dt))).label("measured").marker(Marker::Circle))
//!     .series(Series::new(steps.map(|dt| (dt, dt * dt))).label("Δt²").dash(Dash::Dashed));
//! # let folder = tempfile::tempdir()?;
//! Figure::new().row([errors]).save(folder.path().join("errors.png"))?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod axis;
mod canvas;
mod colour;
mod field;
mod figure;
mod focus;
mod frame;
mod gradient;
mod heat_map;
mod legend;
mod lettering;
mod line_plot;
mod marks;
mod mesh_field;
mod mesh_lines;
mod modes;
mod panel;
mod plane;
mod polar;
mod raster;
mod series;
mod sketch;
mod stroke;

pub use axis::Axis;
pub use colour::ColourScale;
pub use field::{field_figure, mesh_field_figure, strongest_node};
pub use figure::Figure;
#[doc(hidden)]
pub use focus::{FocusScene, FocusSlices, mesh_focus_figure};
#[doc(hidden)]
pub use gradient::{gradient_figure, mesh_gradient_figure};
pub use heat_map::HeatMap;
pub use line_plot::LinePlot;
pub use modes::{mesh_modes_figure, modes_figure};
pub use panel::Panel;
#[doc(hidden)]
pub use polar::PolarPlot;
pub use raster::{Interpolation, Raster};
pub use series::{Dash, Marker, Series};
pub use sketch::FieldSketch;
#[doc(hidden)]
pub use sketch::elastic_figure;
