//! The tree of fronts: which unknowns each eliminates, and which later ones that changes.

use std::ops::Range;

use super::cost::LbltCost;
use super::dissection::Dissection;
use super::graph::Graph;
use super::panel::PANEL_WIDTH;

/// The rows of one dense matrix. Unknowns go by their places in the order of elimination.
#[derive(Debug)]
pub(super) struct Front {
    /// The unknowns that it eliminates.
    pub own: Range<usize>,
    /// Those, and then the later ones that they or its children are coupled to, in rising order.
    pub rows: Vec<u32>,
    pub children: Option<Box<[Front; 2]>>,
}

impl Front {
    /// The tree for a compressed `graph`, and the place of each unknown, whose vertex is in `vertices`.
    pub fn tree(graph: &Graph, vertices: &[u32]) -> (Self, Vec<u32>) {
        let dissection = Dissection::new(graph, (0..graph.len() as u32).collect());
        let mut firsts = vec![0; graph.len()];
        number(&dissection, graph, &mut firsts, &mut 0);
        let root = Self::new(&dissection, graph, &firsts, 0);

        let place = |&vertex: &u32| {
            firsts[vertex as usize] += 1;
            firsts[vertex as usize] - 1
        };
        (root, vertices.iter().map(place).collect())
    }

    /// For a `dissection` whose unknowns begin at `start`, and vertices whose unknowns begin at `firsts`.
    fn new(dissection: &Dissection, graph: &Graph, firsts: &[u32], start: usize) -> Self {
        let children = dissection.parts.as_deref().map(|[first, second]| {
            let first = Self::new(first, graph, firsts, start);
            let second = Self::new(second, graph, firsts, first.own.end);
            Box::new([first, second])
        });
        let start = children.as_ref().map_or(start, |pair| pair[1].own.end);

        let separator = dissection.separator.iter();
        let near = separator
            .clone()
            .flat_map(|&v| graph.neighbours(v as usize));
        let mut vertices: Vec<usize> = separator.chain(near).map(|&v| v as usize).collect();
        vertices.retain(|&vertex| firsts[vertex] as usize >= start);
        vertices.sort_unstable_by_key(|&vertex| firsts[vertex]);
        vertices.dedup();

        let unknowns = |&vertex: &usize| firsts[vertex]..firsts[vertex] + graph.weights[vertex];
        let mut rows: Vec<u32> = vertices.iter().flat_map(unknowns).collect();
        for child in children.iter().flat_map(|pair| pair.iter()) {
            rows.extend(child.later_rows());
        }
        rows.sort();
        rows.dedup();
        rows.shrink_to_fit();

        let weights = dissection.separator.iter();
        let count: u32 = weights.map(|&vertex| graph.weights[vertex as usize]).sum();
        Self {
            own: start..start + count as usize,
            rows,
            children,
        }
    }

    /// The rows that it leaves to its parent.
    pub fn later_rows(&self) -> &[u32] {
        &self.rows[self.own.len()..]
    }

    /// The columns of each of its panels.
    pub fn panels(&self) -> impl Iterator<Item = Range<usize>> + use<> {
        let columns = self.own.len();
        let count = columns.div_ceil(PANEL_WIDTH);
        (0..count).map(move |panel| panel * columns / count..(panel + 1) * columns / count)
    }

    /// Adds those of this front, and of all below it, to `counts`.
    pub fn count(&self, counts: &mut LbltCost) {
        for child in self.children.iter().flat_map(|pair| pair.iter()) {
            child.count(counts);
        }
        for columns in self.panels() {
            let width = columns.len() as f64;
            let below = (self.rows.len() - columns.end) as f64;
            counts.factor_entries += width * (width + below);
            counts.multiplications += width * (width * (width / 3.0 + below) + 0.5 * below * below);
        }
        let entries = (self.rows.len() as f64).powi(2);
        counts.front_entries += entries;
        counts.largest_front = counts.largest_front.max(entries);
    }
}

/// Gives each vertex the `next` free places, with a separator after its parts.
fn number(dissection: &Dissection, graph: &Graph, firsts: &mut [u32], next: &mut u32) {
    for part in dissection.parts.iter().flat_map(|pair| pair.iter()) {
        number(part, graph, firsts, next);
    }
    for &vertex in &dissection.separator {
        firsts[vertex as usize] = *next;
        *next += graph.weights[vertex as usize];
    }
}
