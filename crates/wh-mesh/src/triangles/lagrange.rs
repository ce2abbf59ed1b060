/// The equally spaced nodes that carry a polynomial on a triangle.
///
/// The order is that of VTK's and Gmsh's Lagrange triangles: the corners, each edge's inner nodes
/// along that edge, and then the inner triangle in the same way.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct LagrangeNodes {
    degree: usize,
    /// Each node's barycentric coordinates times the degree.
    lattice: Vec<[usize; 3]>,
}

impl LagrangeNodes {
    /// The `(degree + 1)(degree + 2)/2` nodes of a degree. Degree 0 gets those of degree 1.
    pub fn new(degree: usize) -> Self {
        let degree = degree.max(1);
        let mut lattice = Vec::new();
        // Each ring is the outline of a triangle, three steps shorter than the ring around it.
        for ring in 0..=degree / 3 {
            let side = degree - 3 * ring;
            let node = |edge: usize, along: usize| {
                let mut node = [ring; 3];
                node[edge] += side - along;
                node[(edge + 1) % 3] += along;
                node
            };
            lattice.extend((0..if side == 0 { 1 } else { 3 }).map(|corner| node(corner, 0)));
            lattice.extend((0..3).flat_map(|edge| (1..side).map(move |along| node(edge, along))));
        }
        Self { degree, lattice }
    }

    /// The degree.
    pub fn degree(&self) -> usize {
        self.degree
    }

    /// Each node's barycentric coordinates.
    pub fn barycentric(&self) -> impl ExactSizeIterator<Item = [f64; 3]> + '_ {
        self.lattice
            .iter()
            .map(|node| node.map(|steps| steps as f64 / self.degree as f64))
    }

    /// Each node's weight in the polynomial's value at the point `barycentric`.
    pub fn weights(&self, barycentric: [f64; 3]) -> impl Iterator<Item = f64> + '_ {
        let factor = move |steps: usize, x: f64| {
            (0..steps).map(move |k| (x * self.degree as f64 - k as f64) / (k + 1) as f64)
        };
        self.lattice.iter().map(move |node| {
            node.iter()
                .zip(barycentric)
                .flat_map(|(&steps, x)| factor(steps, x))
                .product()
        })
    }
}
