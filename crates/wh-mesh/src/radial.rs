use std::f64::consts::PI;

use crate::{Grid, MeshError};

/// The symmetry that reduces a problem to the radius.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Symmetry {
    /// A plane problem that depends on the distance from a point.
    Cylindrical,
    /// A problem in space that depends on the distance from a point.
    Spherical,
}

/// A uniform grid in the radius of a disc, a ball, an annulus or a shell.
#[derive(Debug, Clone, PartialEq)]
pub struct RadialGrid {
    radii: Grid,
    symmetry: Symmetry,
}

impl RadialGrid {
    /// Takes the nodes of the 1D grid `radii` as radii.
    ///
    /// # Errors
    /// [`MeshError::NotRadial`] if `radii` has more than one axis, or starts below zero.
    pub fn new(radii: Grid, symmetry: Symmetry) -> Result<Self, MeshError> {
        if radii.dim() == 1 && radii.origin()[0] >= 0.0 {
            Ok(Self { radii, symmetry })
        } else {
            Err(MeshError::NotRadial)
        }
    }

    /// The grid of radii.
    pub fn radii(&self) -> &Grid {
        &self.radii
    }

    /// The symmetry.
    pub fn symmetry(&self) -> Symmetry {
        self.symmetry
    }

    /// Whether the first node is the centre `r = 0`.
    pub fn has_centre(&self) -> bool {
        self.radii.origin()[0] == 0.0
    }

    /// The length of the circle, or the area of the sphere, of this radius.
    pub fn area(&self, radius: f64) -> f64 {
        match self.symmetry {
            Symmetry::Cylindrical => 2.0 * PI * radius,
            Symmetry::Spherical => 4.0 * PI * radius * radius,
        }
    }

    /// The measure of the ring or shell that is nearer to `node` than to any other node.
    pub fn volume(&self, node: usize) -> f64 {
        let radius = self.radii.coordinate(0, node);
        let half = 0.5 * self.radii.spacing()[0];
        let (first, last) = self.radii.extent(0);
        let inner = (radius - half).max(first);
        let outer = (radius + half).min(last);

        // Simpson's rule is exact for both areas.
        (outer - inner)
            * (self.area(inner) + 4.0 * self.area(0.5 * (inner + outer)) + self.area(outer))
            / 6.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn volumes_add_up_to_the_annulus_and_the_shell() {
        let radii = Grid::new(&[11], &[0.1])
            .unwrap()
            .with_origin(&[1.0])
            .unwrap();
        for (symmetry, exact) in [
            (Symmetry::Cylindrical, 3.0 * PI),
            (Symmetry::Spherical, 28.0 * PI / 3.0),
        ] {
            let grid = RadialGrid::new(radii.clone(), symmetry).unwrap();
            assert!(((0..11).map(|node| grid.volume(node)).sum::<f64>() - exact).abs() < 1e-12);
        }
    }
}
