//! Gmsh's numbering of element types.

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Shape {
    Point,
    Line,
    Triangle,
    Quadrilateral,
    Tetrahedron,
    Hexahedron,
    Prism,
    Pyramid,
}

impl Shape {
    pub fn dim(self) -> usize {
        match self {
            Self::Point => 0,
            Self::Line => 1,
            Self::Triangle | Self::Quadrilateral => 2,
            _ => 3,
        }
    }

    pub fn is_supported(self) -> bool {
        self <= Self::Triangle
    }

    /// The name for `count` of them.
    pub fn name(self, count: usize) -> &'static str {
        let names = match self {
            Self::Point => ["vertex", "vertices"],
            Self::Line => ["line", "lines"],
            Self::Triangle => ["triangle", "triangles"],
            Self::Quadrilateral => ["quadrilateral", "quadrilaterals"],
            Self::Tetrahedron => ["tetrahedron", "tetrahedra"],
            Self::Hexahedron => ["hexahedron", "hexahedra"],
            Self::Prism => ["prism", "prisms"],
            Self::Pyramid => ["pyramid", "pyramids"],
        };
        names[usize::from(count != 1)]
    }
}

/// An element type. The corners come first among its nodes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Kind {
    pub shape: Shape,
    pub nodes: usize,
    /// Those inside each edge, if it is a triangle.
    pub edge_nodes: usize,
}

/// Runs of type numbers: the first of them, their shape, and the nodes of each.
const TYPES: &[(i64, Shape, &[usize])] = &[
    (1, Shape::Line, &[2]),
    (2, Shape::Triangle, &[3]),
    (3, Shape::Quadrilateral, &[4]),
    (4, Shape::Tetrahedron, &[4]),
    (5, Shape::Hexahedron, &[8]),
    (6, Shape::Prism, &[6]),
    (7, Shape::Pyramid, &[5]),
    (8, Shape::Line, &[3]),
    (9, Shape::Triangle, &[6]),
    (10, Shape::Quadrilateral, &[9]),
    (11, Shape::Tetrahedron, &[10]),
    (12, Shape::Hexahedron, &[27]),
    (13, Shape::Prism, &[18]),
    (14, Shape::Pyramid, &[14]),
    (15, Shape::Point, &[1]),
    (16, Shape::Quadrilateral, &[8]),
    (17, Shape::Hexahedron, &[20]),
    (18, Shape::Prism, &[15]),
    (19, Shape::Pyramid, &[13]),
    (20, Shape::Triangle, &[9, 10, 12, 15, 15, 21]),
    (26, Shape::Line, &[4, 5, 6]),
    (29, Shape::Tetrahedron, &[20, 35, 56, 22, 28]),
    (36, Shape::Quadrilateral, &[16, 25, 36, 12, 16, 20]),
    (42, Shape::Triangle, &[28, 36, 45, 55, 66]),
    (47, Shape::Quadrilateral, &[49, 64, 81, 100, 121]),
    (52, Shape::Triangle, &[18, 21, 24, 27, 30]),
    (57, Shape::Quadrilateral, &[24, 28, 32, 36, 40]),
    (62, Shape::Line, &[7, 8, 9, 10, 11]),
    (71, Shape::Tetrahedron, &[84, 120, 165, 220, 286]),
    (90, Shape::Prism, &[40, 75]),
    (92, Shape::Hexahedron, &[64, 125, 216, 343, 512, 729, 1000]),
    (118, Shape::Pyramid, &[30, 55, 91, 140, 204, 285, 385]),
];

impl Kind {
    pub fn of_type(number: i64) -> Option<Self> {
        TYPES.iter().find_map(|&(first, shape, nodes)| {
            let &nodes = nodes.get(usize::try_from(number.checked_sub(first)?).ok()?)?;
            Some(Self {
                shape,
                nodes,
                edge_nodes: Self::edge_nodes(number, shape, nodes),
            })
        })
    }

    /// Whether a point, line or triangle has nodes besides its corners.
    pub fn is_high_order(self) -> bool {
        self.nodes > self.shape.dim() + 1
    }

    /// The nodes inside each edge of an element of the type `number`. They follow its corners.
    fn edge_nodes(number: i64, shape: Shape, nodes: usize) -> usize {
        let has_no_interior = matches!(number, 20 | 22 | 24 | 52..=56);
        match shape {
            Shape::Triangle if has_no_interior => nodes / 3 - 1,
            // An order p has (p + 1)(p + 2)/2 nodes.
            Shape::Triangle => (2 * nodes).isqrt() - 2,
            _ => 0,
        }
    }

    /// meshio's name for a point, line or triangle.
    pub fn name(self) -> String {
        let shape = self.shape.name(1);
        if self.is_high_order() {
            format!("{shape}{}", self.nodes)
        } else {
            shape.to_owned()
        }
    }
}
