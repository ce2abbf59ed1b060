//! The graph of a symmetric matrix.

use rayon::prelude::*;

/// Vertices, each of which stands for some unknowns, and their neighbours.
#[derive(Debug)]
pub(super) struct Graph {
    /// Where each vertex's neighbours start, and then where the last one's end.
    starts: Vec<usize>,
    neighbours: Vec<u32>,
    /// The unknowns of each vertex.
    pub weights: Vec<u32>,
}

impl Graph {
    fn empty() -> Self {
        Self {
            starts: vec![0],
            neighbours: Vec::new(),
            weights: Vec::new(),
        }
    }

    fn push(&mut self, weight: u32, neighbours: impl IntoIterator<Item = u32>) {
        self.neighbours.extend(neighbours);
        self.starts.push(self.neighbours.len());
        self.weights.push(weight);
    }

    /// The graph of `size` unknowns with these `edges`, and the vertex of each unknown.
    ///
    /// Unknowns with the same neighbours, such as those of one element, share a vertex (Ashcraft, 1995).
    pub fn compressed(
        size: usize,
        edges: impl Iterator<Item = [u32; 2]> + Clone,
    ) -> (Self, Vec<u32>) {
        let mut counts = vec![1; size];
        edges
            .clone()
            .flatten()
            .for_each(|end| counts[end as usize] += 1);
        let with_itself = |(&count, unknown): (&usize, u32)| {
            let mut list = Vec::with_capacity(count);
            list.push(unknown);
            list
        };
        let mut lists: Vec<Vec<u32>> = counts.iter().zip(0..).map(with_itself).collect();
        for [a, b] in edges {
            lists[a as usize].push(b);
            lists[b as usize].push(a);
        }
        lists.par_iter_mut().for_each(|list| {
            list.sort_unstable();
            list.dedup();
        });

        let first_twin = |list: &Vec<u32>| {
            let mut others = list.iter().map(|&other| other as usize);
            others.find(|&other| lists[other] == *list)
        };
        let twins: Vec<usize> = lists.par_iter().filter_map(first_twin).collect();

        let mut vertices = vec![0; size];
        let mut weights = Vec::new();
        for (unknown, &twin) in twins.iter().enumerate() {
            if twin == unknown {
                vertices[unknown] = weights.len() as u32;
                weights.push(0);
            }
            vertices[unknown] = vertices[twin];
            weights[vertices[twin] as usize] += 1;
        }

        let mut graph = Self::empty();
        let is_first = |&unknown: &usize| twins[unknown] == unknown;
        for (unknown, weight) in (0..size).filter(is_first).zip(weights) {
            let others = lists[unknown].iter().map(|&other| other as usize);
            let others = others.filter(|other| *other != unknown && is_first(other));
            graph.push(weight, others.map(|other| vertices[other]));
        }
        (graph, vertices)
    }

    pub fn len(&self) -> usize {
        self.weights.len()
    }

    pub fn neighbours(&self, vertex: usize) -> &[u32] {
        &self.neighbours[self.starts[vertex]..self.starts[vertex + 1]]
    }

    /// The graph on `members` alone, which numbers them in that order.
    pub fn part(&self, members: &[u32]) -> Self {
        let mut places = vec![u32::MAX; self.len()];
        for (&member, place) in members.iter().zip(0..) {
            places[member as usize] = place;
        }
        let mut part = Self::empty();
        for member in members.iter().map(|&member| member as usize) {
            let others = self.neighbours(member).iter();
            let others = others.map(|&other| places[other as usize]);
            part.push(
                self.weights[member],
                others.filter(|&place| place != u32::MAX),
            );
        }
        part
    }

    /// Sets the number of edges from `start` to each vertex whose distance is still negative, and gives those that it
    /// reaches, the farthest last.
    pub fn search(&self, start: usize, distances: &mut [i32]) -> Vec<u32> {
        let mut queue = vec![start as u32];
        distances[start] = 0;
        let mut next = 0;
        while let Some(&vertex) = queue.get(next) {
            let distance = distances[vertex as usize] + 1;
            for &other in self.neighbours(vertex as usize) {
                if distances[other as usize] < 0 {
                    distances[other as usize] = distance;
                    queue.push(other);
                }
            }
            next += 1;
        }
        queue
    }
}
