//! Nested dissection (George, 1973): a small separator parts the graph, and is eliminated after both parts.
//!
//! The distances from four vertices that lie far apart serve as coordinates. The separator is the best level line of
//! one of them, or of a difference of two. That takes a few searches, and suits the graphs of grids and meshes.

use super::graph::Graph;

/// A part of so few unknowns is one dense block. Smaller blocks would save entries, but not time.
const LEAF_UNKNOWNS: u32 = 16;

/// The vertices from which distances are taken, and the coordinates that are made of those.
const LANDMARKS: usize = 4;
const COORDINATES: usize = 8;

/// The vertices that are eliminated together, and the parts that come before them.
#[derive(Debug)]
pub(super) struct Dissection {
    pub separator: Vec<u32>,
    pub parts: Option<Box<[Dissection; 2]>>,
}

/// Two parts that no edge joins, and the vertices between them.
type Split = ([Vec<u32>; 2], Vec<u32>);

impl Dissection {
    /// For a `graph` whose vertices have these `names`.
    pub fn new(graph: &Graph, names: Vec<u32>) -> Self {
        let is_large = graph.weights.iter().sum::<u32>() > LEAF_UNKNOWNS;
        let Some(([first, second], separator)) = is_large.then(|| split(graph)).flatten() else {
            return Self {
                separator: names,
                parts: None,
            };
        };
        let named = |members: &[u32]| members.iter().map(|&v| names[v as usize]).collect();
        let of_part = |members: Vec<u32>| Self::new(&graph.part(&members), named(&members));
        let parts = rayon::join(|| of_part(first), || of_part(second));
        Self {
            separator: named(&separator),
            parts: Some(Box::new(parts.into())),
        }
    }
}

fn split(graph: &Graph) -> Option<Split> {
    let mut distances = vec![-1; graph.len()];
    let reached = graph.search(0, &mut distances);
    if reached.len() == graph.len() {
        return level_line(graph, &coordinates(graph, *reached.last()? as usize));
    }

    // Each further piece of a graph that falls apart joins the smaller half.
    let mut halves = [reached, Vec::new()];
    for start in 0..graph.len() {
        if distances[start] < 0 {
            let smaller = usize::from(halves[1].len() < halves[0].len());
            halves[smaller].extend(graph.search(start, &mut distances));
        }
    }
    halves.iter_mut().for_each(|half| half.sort_unstable());
    Some((halves, Vec::new()))
}

/// The coordinates of each vertex of a connected graph. Each landmark after the `first` is farthest from those before.
fn coordinates(graph: &Graph, first: usize) -> Vec<[i32; COORDINATES]> {
    let mut landmark = first;
    let mut nearest = vec![i32::MAX; graph.len()];
    let [a, b, c, d] = [(); LANDMARKS].map(|()| {
        let mut distances = vec![-1; graph.len()];
        graph.search(landmark, &mut distances);
        for (nearest, &distance) in nearest.iter_mut().zip(&distances) {
            *nearest = distance.min(*nearest);
        }
        let farthest = (0..graph.len()).max_by_key(|&vertex| nearest[vertex]);
        landmark = farthest.unwrap_or(first);
        distances
    });
    let at = |vertex: usize| {
        let [a, b, c, d] = [&a, &b, &c, &d].map(|distances| distances[vertex]);
        [a, b, a - b, a - c, a - d, b - c, b - d, c - d]
    };
    (0..graph.len()).map(at).collect()
}

/// The split with the least `separator/(first · second)` in unknowns, among those at a level of a coordinate.
///
/// The separator is the vertices up to that level which have a neighbour above it.
fn level_line(graph: &Graph, coordinates: &[[i32; COORDINATES]]) -> Option<Split> {
    let highest_near = |vertex: usize| {
        let others = graph.neighbours(vertex).iter();
        others.fold(coordinates[vertex], |highest, &other| {
            std::array::from_fn(|k| highest[k].max(coordinates[other as usize][k]))
        })
    };
    let highest: Vec<_> = (0..graph.len()).map(highest_near).collect();
    let total = f64::from(graph.weights.iter().sum::<u32>());

    let mut best: Option<(f64, usize, i32)> = None;
    for k in 0..COORDINATES {
        // The unknowns that leave the second part at each level, and those that join the first.
        let levels = coordinates.iter().map(|own| own[k]);
        let lowest = levels.clone().min()?;
        let mut changes = vec![[0.0; 2]; (levels.max()? - lowest) as usize + 1];
        for ((own, highest), &weight) in coordinates.iter().zip(&highest).zip(&graph.weights) {
            changes[(own[k] - lowest) as usize][0] += f64::from(weight);
            changes[(highest[k] - lowest) as usize][1] += f64::from(weight);
        }
        let mut first = 0.0;
        let mut second = total;
        for (level, [leaving, joining]) in (lowest..).zip(changes) {
            first += joining;
            second -= leaving;
            let cost = (total - first - second) / (first * second);
            if cost.is_finite() && best.is_none_or(|(least, ..)| cost < least) {
                best = Some((cost, k, level));
            }
        }
    }

    let (_, k, level) = best?;
    let [mut first, mut separator, mut second] = [(); 3].map(|()| Vec::new());
    for ((own, highest), vertex) in coordinates.iter().zip(&highest).zip(0..) {
        match (own[k] > level, highest[k] > level) {
            (true, _) => second.push(vertex),
            (false, true) => separator.push(vertex),
            (false, false) => first.push(vertex),
        }
    }
    Some(([first, second], separator))
}
