//! The mesh of a ring.

use super::mesh::TriangleMesh;
use crate::MeshError;

/// An equilateral triangle's height over its side, `√3/2`.
const EQUILATERAL_HEIGHT: f64 = 0.866;

/// Fewer sectors would not look like a circle at all.
const FEWEST_SECTORS: usize = 6;

/// The degree of the polynomial for an arc. A sixth of a circle is then off by 2e-10 of its radius.
const ARC_DEGREE: usize = 8;

impl TriangleMesh {
    /// The ring between two radii about the origin, in `sectors` sectors of nearly equilateral
    /// triangles, which grow outwards. The edges on its two circles are curved,
    /// unless the ring is too thin for so few sectors.
    /// Its groups are region 1 `ring`, and lines 1 `inner` and 2 `outer`.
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
        // Each circle of points is turned half a sector from the last. In a thin ring it is not, and there the
        // diagonals are curved too, as straight ones would cut the inner circle.
        let is_thin = (outer / inner).ln() <= 0.5 * angle;
        let twist = if is_thin { 0.0 } else { 0.5 };

        let at = |ring: f64, sector: f64| {
            let radius = inner * (outer / inner).powf(ring / rings as f64);
            let (sin, cos) = (angle * (sector + twist * ring)).sin_cos();
            [radius * cos, radius * sin]
        };
        let point = |k: usize| at((k / sectors) as f64, (k % sectors) as f64);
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

        let mut builder = Self::builder(
            (0..(rings + 1) * sectors).map(point).collect(),
            triangles.collect(),
        )
        .region(1, Some("ring"), (0..2 * rings * sectors).collect())
        .lines(1, Some("inner"), circle(0))
        .lines(2, Some("outer"), circle(rings));

        let straight = builder.clone();
        for k in 0..sectors {
            // Each curve's ends, and its ring at each of them.
            let last = rings * sectors + k;
            let circles = [([k, next(k)], [0, 0]), ([last, next(last)], [rings, rings])];
            let diagonal = is_thin.then_some(([last, next(k)], [rings, 0]));
            for (ends, [from, to]) in circles.into_iter().chain(diagonal) {
                let steps = (1..ARC_DEGREE).map(|step| step as f64 / ARC_DEGREE as f64);
                let along = |t: f64| at((1.0 - t) * from as f64 + t * to as f64, k as f64 + t);
                builder = builder.curve(ends, &steps.map(along).collect::<Vec<_>>());
            }
        }
        match builder.build() {
            Err(MeshError::Folded { .. }) => straight.build(),
            curved => curved,
        }
    }
}
