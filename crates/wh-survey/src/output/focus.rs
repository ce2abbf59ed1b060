//! `focus.png`.

use std::path::Path;

use wh_io::plot::{FocusScene, FocusSlices, mesh_focus_figure};

use super::pictures;
use super::solution::SolutionFiles;
use super::write_error::WriteError;
use crate::cluster::on_first_rank;
use crate::error::Error;
use crate::focus::nearest_node;
use crate::problem::Domain;
use crate::wording;

/// The digits of the figures in the title.
const DIGITS: usize = 3;

impl SolutionFiles<'_> {
    pub fn draw_focus(&self, path: &Path) -> Result<(), WriteError> {
        let values = self.focused.field();
        let speed = self.own_speed()?;
        let [largest] = self
            .ranks
            .max([values.iter().map(|value| value.norm()).fold(0.0, f64::max)]);
        let focus = self.solve.focus.as_ref();
        let scene = FocusScene {
            peak: focus.map_or(largest, |focus| focus.peak),
            faces: &self.file.face_points(self.id.shot, 1.0),
            is_in_si_units: self.is_in_si_units()?,
        };

        let figure = match self.file.domain() {
            Domain::Mesh(on) => {
                let amplitude: Vec<f64> = values.iter().map(|value| value.norm()).collect();
                mesh_focus_figure((&on.mesh, on.degree), &amplitude, speed, &scene)
            }
            Domain::Grid(on) => {
                let node = focus.and_then(|focus| nearest_node(&on.grid, &focus.position));
                let slices = FocusSlices {
                    grid: &on.grid,
                    through: on.grid.indices(node.unwrap_or(on.grid.node_count() / 2)),
                };
                let first = self.solution.first_node();
                let on_slices = |value: &dyn Fn(usize) -> f64| {
                    let own = |node: usize| {
                        node.checked_sub(first)
                            .filter(|&place| place < values.len())
                    };
                    let nodes = slices.nodes().into_iter();
                    self.ranks
                        .sum_arrays(nodes.map(|node| own(node).map_or(0.0, value)).collect())
                };
                let amplitude = on_slices(&|place| values[place].norm());
                slices.figure(&amplitude, &on_slices(&|place| speed[place]), &scene)
            }
        };

        let label = self.id.label(self.file);
        let title = match focus {
            Some(focus) if scene.is_in_si_units => {
                let peak = wording::rounded(1e-3 * focus.peak, DIGITS + 1);
                let [position, widths] =
                    [&focus.position, &focus.widths].map(|lengths| in_millimetres(lengths));
                let cut = if focus.cut_off.contains(&true) {
                    " (cut off)"
                } else {
                    ""
                };
                format!(
                    "{label}: a peak of {peak} kPa at ({}) mm, with -6 dB widths of {} mm{cut}",
                    position.join(", "),
                    widths.join(" × ")
                )
            }
            Some(focus) => format!(
                "{label}: a peak of {}",
                wording::rounded(focus.peak, DIGITS + 1)
            ),
            None => format!("The amplitude at {label}"),
        };
        on_first_rank(self.ranks, || {
            let figure = figure.map_err(Error::run)?.title(title);
            pictures::save(path, figure, self.file, self.solution.report()).map_err(Error::run)
        })?;
        Ok(())
    }
}

/// To a tenth of one.
fn in_millimetres(metres: &[f64]) -> Vec<String> {
    let text = |length: &f64| format!("{:.1}", (1e4 * length).round() / 10.0 + 0.0);
    metres.iter().map(text).collect()
}
