//! The derivative of the links along one axis with respect to `1/a` at the nodes.

use std::sync::Arc;

use rayon::prelude::*;

use crate::derivative::{LinearMap, Tape, Traced};
use crate::fd::axes::{domain_node, face, stride};
use crate::fd::lines::Line;
use crate::fd::operator::GridOperator;
use crate::sampled_medium::SampledMedium;

/// The lines that are differentiated in parallel, before their results are added up in order.
const LINES_AT_ONCE: usize = 256;

/// From the nodes of the user's grid to the links of each unknown, by their length.
pub(super) struct LinkMap<'a> {
    pub operator: &'a GridOperator,
    pub medium: Arc<SampledMedium<'a>>,
    pub slot: usize,
}

/// Where one line's nodes and links lie in their arrays.
struct Places {
    nodes: Vec<usize>,
    links: Vec<usize>,
}

impl LinkMap<'_> {
    fn places(&self, first: [usize; 3]) -> Places {
        let axes = &self.operator.axes;
        let axis = &axes[self.slot];
        let node = |along: usize| {
            let mut at = first;
            at[self.slot] = along;
            domain_node(axes, at)
        };
        let links_of = |along: usize| {
            let unknown = self.operator.index(first) + along * stride(axes, self.slot);
            unknown * axis.reach..(unknown + 1) * axis.reach
        };
        Places {
            nodes: (0..axis.nodes).map(node).collect(),
            links: (0..axis.nodes).flat_map(links_of).collect(),
        }
    }

    /// Adds what `sweep` makes of each line's tape and links to `sums`, at the places that it names.
    fn add_lines(
        &self,
        sums: &mut [f64],
        sweep: impl Fn(&Tape, &[Traced], Places) -> (Vec<usize>, Vec<f64>) + Sync,
    ) {
        let operator = self.operator;
        let axis = &operator.axes[self.slot];
        let differentiate = |&first: &[usize; 3]| {
            let a = |index| operator.stiffness.at(index);
            let line = Line::new(&operator.axes, self.slot, first, a, &self.medium);
            let tape = Tape::new();
            let links = line.links_of(axis, &tape.inputs(&line.resistivity));
            let links: Vec<Traced> = links
                .iter()
                .flat_map(|links| &links[..axis.reach])
                .copied()
                .collect();
            sweep(&tape, &links, self.places(first))
        };

        let lines: Vec<[usize; 3]> = face(&operator.axes, self.slot, 0).collect();
        for batch in lines.chunks(LINES_AT_ONCE) {
            let results: Vec<_> = batch.par_iter().map(differentiate).collect();
            for (places, values) in results {
                for (place, value) in places.into_iter().zip(values) {
                    sums[place] += value;
                }
            }
        }
    }
}

fn gathered(values: &[f64], places: &[usize]) -> Vec<f64> {
    places.iter().map(|&place| values[place]).collect()
}

impl LinearMap for LinkMap<'_> {
    fn add_image(&self, image: &mut [f64], x: &[f64]) {
        self.add_lines(image, |tape, links, places| {
            (
                places.links,
                tape.forward(&gathered(x, &places.nodes), links),
            )
        });
    }

    fn add_transposed(&self, x: &mut [f64], image: &[f64]) {
        self.add_lines(x, |tape, links, places| {
            let slopes = tape.backward(&gathered(image, &places.links), links, places.nodes.len());
            (places.nodes, slopes)
        });
    }
}
