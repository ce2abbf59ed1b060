//! The faces of transducers, and quadrature over them.

use std::f64::consts::TAU;

use wh_mesh::Point;

use crate::DiscError;
use crate::polynomial::gauss_legendre;

/// A Gauss rule is π/2 times sparser in its middle than on average, so it takes this many nodes for each spacing.
const NODES_IN_A_SPACING: f64 = 1.5;

/// With so many more, a face that is smaller than the spacing has its area and its second moments right.
const EXTRA_NODES: usize = 2;
const EXTRA_NODES_ON_A_CIRCLE: usize = 4;

/// A longer line is cut into panels of this many spacings, since finding a rule takes the square of its nodes.
const LONGEST_PANEL: f64 = 64.0;

/// No face spans more cells than this, on any grid that fits in memory.
const MOST_CELLS: f64 = 1e8;

/// Two directions are parallel if the sine of their angle is under this.
const PARALLEL: f64 = 1e-6;

/// The face of a transducer: its shape, the position of its centre, and the direction in which it looks.
///
/// It starts at the point zero and looks along x. Its numbers are checked when it is used.
///
/// ```
/// use wh_disc::Transducer;
///
/// let bowl = Transducer::bowl(0.064, 0.064).at(&[0.0, 0.01, 0.0]).facing(&[1.0, 0.0, 1.0]);
/// let area: f64 = bowl.quadrature(5e-4)?.iter().map(|(_, weight)| weight).sum();
/// let depth = 0.064 * (1.0 - 0.75_f64.sqrt());
/// assert!((area / (std::f64::consts::TAU * 0.064 * depth) - 1.0).abs() < 1e-12);
/// # Ok::<(), wh_disc::DiscError>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Transducer {
    shape: Shape,
    position: Vec<f64>,
    direction: Vec<f64>,
    side_direction: Option<Vec<f64>>,
    inner_diameter: f64,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Shape {
    /// A curve in 2D, or the surface that it sweeps out in 3D. A flat one has an infinite radius.
    Round {
        dim: usize,
        diameter: f64,
        radius: f64,
    },
    Rectangle([f64; 2]),
}

impl Transducer {
    fn new(shape: Shape, dim: usize) -> Self {
        Self {
            shape,
            position: vec![0.0; dim],
            direction: [1.0, 0.0, 0.0][..dim].to_vec(),
            side_direction: None,
            inner_diameter: 0.0,
        }
    }

    fn round(dim: usize, diameter: f64, radius: f64) -> Self {
        let shape = Shape::Round {
            dim,
            diameter,
            radius,
        };
        Self::new(shape, dim)
    }

    /// A spherical cap, whose centre of curvature lies ahead of it. Its position is that of its deepest point.
    pub fn bowl(diameter: f64, radius_of_curvature: f64) -> Self {
        Self::round(3, diameter, radius_of_curvature)
    }

    /// A flat disc.
    pub fn disc(diameter: f64) -> Self {
        Self::bowl(diameter, f64::INFINITY)
    }

    /// A flat rectangle. Its first side lies along the first axis that is not nearest its direction, as far as it can.
    pub fn rectangle(size: [f64; 2]) -> Self {
        Self::new(Shape::Rectangle(size), 3)
    }

    /// In 2D, an arc whose ends are `width` apart.
    pub fn arc(width: f64, radius_of_curvature: f64) -> Self {
        Self::round(2, width, radius_of_curvature)
    }

    /// In 2D, a straight line.
    pub fn line(width: f64) -> Self {
        Self::arc(width, f64::INFINITY)
    }

    /// Leaves out the middle of any face but a rectangle, which makes a ring of a disc.
    pub fn with_inner_diameter(self, inner_diameter: f64) -> Self {
        Self {
            inner_diameter,
            ..self
        }
    }

    /// Turns a rectangle about its direction, so that its first side lies along `direction`, as far as it can.
    pub fn with_side_along(self, direction: &[f64]) -> Self {
        Self {
            side_direction: Some(direction.to_vec()),
            ..self
        }
    }

    /// Moves its centre to `position`.
    pub fn at(self, position: &[f64]) -> Self {
        Self {
            position: position.to_vec(),
            ..self
        }
    }

    /// Turns it to look along `direction`, which may have any length.
    pub fn facing(self, direction: &[f64]) -> Self {
        Self {
            direction: direction.to_vec(),
            ..self
        }
    }

    /// The position of its centre.
    pub fn position(&self) -> &[f64] {
        &self.position
    }

    /// The direction in which it looks.
    pub fn direction(&self) -> &[f64] {
        &self.direction
    }

    pub(crate) fn dim(&self) -> usize {
        match self.shape {
            Shape::Round { dim, .. } => dim,
            Shape::Rectangle(_) => 3,
        }
    }

    /// The distance across it.
    #[doc(hidden)]
    pub fn span(&self) -> f64 {
        match self.shape {
            Shape::Round { diameter, .. } => diameter,
            Shape::Rectangle([a, b]) => a.hypot(b),
        }
    }

    /// Points on its face that are at most about `spacing` apart, each with its share of the area.
    ///
    /// # Errors
    /// [`DiscError::Transducer`] if its numbers describe no face, or it spans too many spacings.
    pub fn quadrature(&self, spacing: f64) -> Result<Vec<(Vec<f64>, f64)>, DiscError> {
        let dim = self.dim();
        let axes = self.axes().and_then(|axes| {
            self.check_lengths(spacing)?;
            Ok(axes)
        });
        let axes = axes.map_err(|reason| DiscError::Transducer {
            index: None,
            reason: reason.to_owned(),
        })?;
        let placed = |(local, weight): (Point, f64)| {
            let along = |axis: usize| self.position[axis] + dot(local, axes.map(|own| own[axis]));
            ((0..dim).map(along).collect(), weight)
        };
        Ok(self.own_rule(spacing).into_iter().map(placed).collect())
    }

    fn check_lengths(&self, spacing: f64) -> Result<(), &'static str> {
        let is_length = |length: f64| length > 0.0 && length.is_finite();
        let inner = self.inner_diameter;
        Err(match self.shape {
            Shape::Rectangle(size) if !size.into_iter().all(is_length) => {
                "its sides must be positive and finite"
            }
            Shape::Rectangle(_) if inner != 0.0 => {
                "a rectangle has no inner diameter; leave it out"
            }
            Shape::Round { diameter, .. } if !is_length(diameter) => {
                "its diameter must be positive and finite"
            }
            Shape::Round {
                diameter, radius, ..
            } if radius.is_nan() || diameter > 2.0 * radius => {
                "its radius of curvature is under half its diameter, and no sphere is so wide; raise the radius"
            }
            Shape::Round { diameter, .. } if !(0.0..diameter).contains(&inner) => {
                "its inner diameter must be under its diameter, and not negative"
            }
            _ if !is_length(spacing)
                || (self.span() / spacing).powi(self.dim() as i32 - 1) > MOST_CELLS =>
            {
                "it spans too many cells; give its size in the unit of the spacing"
            }
            _ => return Ok(()),
        })
    }

    /// Unit vectors: its direction, and two across it.
    fn axes(&self) -> Result<[Point; 3], &'static str> {
        let vector = |values: &[f64]| {
            let is_sound = values.len() == self.dim() && values.iter().all(|x| x.is_finite());
            let at = |axis: usize| values.get(axis).copied().unwrap_or(0.0);
            is_sound
                .then(|| [0, 1, 2].map(at))
                .ok_or("its position and its directions need a finite number for each axis")
        };
        vector(&self.position)?;
        let ahead =
            unit(vector(&self.direction)?).ok_or("its direction is zero; give any other")?;

        // Of two axes that are as near, the later counts.
        let nearest = (0..3).max_by(|&a, &b| ahead[a].abs().total_cmp(&ahead[b].abs()));
        let wanted = match &self.side_direction {
            Some(direction) => vector(direction)?,
            None if nearest == Some(0) => [0.0, 1.0, 0.0],
            None => [1.0, 0.0, 0.0],
        };
        let across = unit(wanted).map(|wanted| cross(ahead, wanted));
        let second = across
            .filter(|&across| dot(across, across) > PARALLEL * PARALLEL)
            .and_then(unit)
            .ok_or("its side cannot lie along its own direction; give the side another")?;
        Ok([ahead, cross(second, ahead), second])
    }

    /// The quadrature in the coordinates of its [`axes`](Self::axes).
    fn own_rule(&self, spacing: f64) -> Vec<(Point, f64)> {
        let (dim, diameter, radius) = match self.shape {
            Shape::Round {
                dim,
                diameter,
                radius,
            } => (dim, diameter, radius),
            Shape::Rectangle(size) => {
                let [first, second] = size.map(|side| along(-0.5 * side, 0.5 * side, spacing));
                let row = |&(y, dy): &(f64, f64)| {
                    let point = move |&(z, dz): &(f64, f64)| ([0.0, y, z], dy * dz);
                    second.iter().map(point)
                };
                return first.iter().flat_map(row).collect();
            }
        };

        // The rule goes by the length s along the face from its centre.
        let is_flat = radius.is_infinite();
        let [inner, outer] = [self.inner_diameter, diameter].map(|diameter| match is_flat {
            true => 0.5 * diameter,
            false => radius * (0.5 * diameter / radius).asin(),
        });
        let mut rule = Vec::new();
        for (s, ds) in along(inner, outer, spacing) {
            let [height, r] = match is_flat {
                true => [0.0, s],
                false => {
                    [2.0 * (0.5 * s / radius).sin().powi(2), (s / radius).sin()].map(|x| x * radius)
                }
            };
            if dim == 2 {
                rule.extend([r, -r].map(|y| ([height, y, 0.0], ds)));
                continue;
            }
            // A multiple of four has the mirrors of a grid.
            let count =
                ((TAU * r / spacing).ceil() as usize + EXTRA_NODES_ON_A_CIRCLE).next_multiple_of(4);
            let step = TAU / count as f64;
            rule.extend((0..count).map(|node| {
                let (sine, cosine) = (step * (node as f64 + 0.5)).sin_cos();
                ([height, r * cosine, r * sine], r * step * ds)
            }));
        }
        rule
    }
}

/// Gauss nodes and weights from `low` to `high`.
fn along(low: f64, high: f64, spacing: f64) -> Vec<(f64, f64)> {
    let panels = ((high - low) / spacing / LONGEST_PANEL).ceil().max(1.0);
    let width = (high - low) / panels;
    let rule = gauss_legendre((NODES_IN_A_SPACING * width / spacing).ceil() as usize + EXTRA_NODES);
    let in_panel = |panel: usize| {
        let middle = low + width * (panel as f64 + 0.5);
        let scaled =
            move |&(xi, weight): &(f64, f64)| (middle + 0.5 * width * xi, 0.5 * width * weight);
        rule.iter().map(scaled)
    };
    (0..panels as usize).flat_map(in_panel).collect()
}

fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

fn cross(a: Point, b: Point) -> Point {
    [[1, 2], [2, 0], [0, 1]].map(|[i, j]| a[i] * b[j] - a[j] * b[i])
}

fn unit(vector: Point) -> Option<Point> {
    let length = vector[0].hypot(vector[1]).hypot(vector[2]);
    (length > 0.0).then(|| vector.map(|x| x / length))
}
