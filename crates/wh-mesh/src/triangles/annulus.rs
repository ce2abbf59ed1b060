//! The mesh of a ring.

use super::mesh::TriangleMesh;
use crate::MeshError;

/// An equilateral triangle's height over its side, `√3/2`.
const EQUILATERAL_HEIGHT: f64 = 0.866;

/// Fewer sectors would not look like a circle at all.
const FEWEST_SECTORS: usize = 6;

impl TriangleMesh {
    /// The ring between two radii about the origin, in `sectors` sectors of nearly equilateral
    /// triangles, which grow outwards. Its groups are region 1 `ring`, and lines 1 `inner` and 2 `outer`.
    ///
    /// # Errors
    /// [`MeshError::Annulus`] unless `0 < inner < outer`, both are finite, and there are at least 6
    /// sectors. [`MeshError::Degenerate`] if the ring is too thin for its triangles to have an area.
    pub fn annulus([inner, outer]: [f64; 2], sectors: usize) -> Result<Self, MeshError> {
        if !(inner > 0.0
            && outer > inner
            && (outer / inner).is_finite()
            && sectors >= FEWEST_SECTORS)
        {
            return Err(MeshError::Annulus);
        }

        // In the coordinates (ln r, angle) the triangles are all alike.
        let angle = std::f64::consts::TAU / sectors as f64;
        let rings = ((outer / inner).ln() / (EQUILATERAL_HEIGHT * angle))
            .round()
            .max(1.0) as usize;
        // Each circle of points is turned half a sector from the last. In a thin ring it is not, as the
        // outer circle's straight edges would then cross the inner circle's points.
        let twist = if (outer / inner).ln() > 0.5 * angle {
            0.5
        } else {
            0.0
        };

        let point = |k: usize| {
            let ring = (k / sectors) as f64;
            let sector = (k % sectors) as f64;
            let radius = inner * (outer / inner).powf(ring / rings as f64);
            let (sin, cos) = (angle * (sector + twist * ring)).sin_cos();
            [radius * cos, radius * sin]
        };
        let next = |k: usize| k / sectors * sectors + (k + 1) % sectors;
        let triangles = (0..rings * sectors).flat_map(|k| {
            [
                [k, next(k), k + sectors],
                [next(k), next(k) + sectors, k + sectors],
            ]
        });
        let circle = |ring: usize| {
            (ring * sectors..(ring + 1) * sectors)
                .map(|k| [k, next(k)])
                .collect()
        };

        Self::builder(
            (0..(rings + 1) * sectors).map(point).collect(),
            triangles.collect(),
        )
        .region(1, Some("ring"), (0..2 * rings * sectors).collect())
        .lines(1, Some("inner"), circle(0))
        .lines(2, Some("outer"), circle(rings))
        .build()
    }
}
