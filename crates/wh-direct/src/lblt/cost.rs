//! What `L B Lᵀ` takes: rough times on one core in nanoseconds, and bytes.

/// The analysis, for each unknown and for each entry of the whole matrix.
const ORDERING_TIME: f64 = 2000.0;
const ASSEMBLY_TIME: f64 = 70.0;

/// One complex multiplication and addition in a dense product, and the upkeep of one entry of a front.
const MULTIPLICATION_TIME: f64 = 0.17;
const FRONT_TIME: f64 = 5.0;

/// A solve, for each entry of the factor, where memory sets the pace, and for each unknown.
const READING_TIME: f64 = 2.5;
const GATHERING_TIME: f64 = 200.0;

/// A complex value.
const VALUE_BYTES: f64 = 16.0;

/// For each entry of the lower triangle: its value and row, and during the analysis also a triplet and the graph.
const LOWER_BYTES: f64 = 20.0;
const ANALYSIS_BYTES: f64 = 56.0;

/// For each unknown: its factor, its place, its pivot, its rows in the fronts, and its share of their upkeep.
const UNKNOWN_BYTES: f64 = 120.0;

/// The dense matrices that are alive at one time, in largest fronts.
const LIVE_FRONTS: f64 = 4.0;

/// An allocator holds on to blocks of each size that the small fronts have had: about the factor again, up to this.
const IDLE_BYTES: f64 = 70e6;

/// The factor's entries for each unknown, before it is ordered. The leaves of the tree give the first. In 2D each halving of
/// the shorter side adds the second, times the square of the stencil's reach. In 3D each node along it adds the third.
const LEAF_FILL: f64 = 16.0;
const PLANE_FILL: f64 = 3.75;
const VOLUME_FILL: f64 = 4.5;

/// On a DG mesh each doubling of the triangles adds this, times the unknowns of one.
const MESH_FILL: f64 = 1.8;

/// The nodes across a leaf for each unit of reach, and the triangles under which a mesh is like a leaf.
const LEAF_WIDTH: f64 = 3.5;
const LEAF_TRIANGLES: f64 = 36.0;

/// The entries of the largest front and of all fronts, for each entry of the factor.
const FRONT_SHARE: f64 = 0.12;
const ALL_FRONTS: f64 = 6.0;

/// The multiplications for each entry of the factor, over the mean entries of an unknown.
const UPDATES: f64 = 1.3;

/// The sizes of a factorisation, in complex entries.
#[derive(Debug, Clone, Copy, Default)]
pub struct LbltCost {
    pub(super) unknowns: f64,
    pub(super) lower_entries: f64,
    pub(super) factor_entries: f64,
    pub(super) multiplications: f64,
    /// Of all fronts, and of the largest.
    pub(super) front_entries: f64,
    pub(super) largest_front: f64,
}

impl LbltCost {
    /// A guess, for a star stencil of `order` on a grid of this `shape`.
    pub fn on_grid(shape: &[usize], order: usize) -> Self {
        let reach = 0.5 * order as f64;
        let thinnest = shape.iter().copied().min().unwrap_or(1) as f64;
        let separators = match shape.len() {
            1 => 0.0,
            2 => PLANE_FILL * (thinnest / (LEAF_WIDTH * reach)).log2().max(1.0),
            _ => VOLUME_FILL * thinnest,
        };
        Self::guessed(
            shape.iter().map(|&nodes| nodes as f64).product(),
            1.0 + reach * shape.len() as f64,
            LEAF_FILL + reach * reach * separators,
        )
    }

    /// The same on a DG mesh of so many `unknowns`, of which each triangle has `in_a_triangle`.
    pub fn on_mesh(unknowns: f64, in_a_triangle: f64) -> Self {
        let doublings = (unknowns / in_a_triangle / LEAF_TRIANGLES).log2().max(2.0);
        Self::guessed(
            unknowns,
            2.0 * in_a_triangle,
            MESH_FILL * in_a_triangle * doublings,
        )
    }

    fn guessed(unknowns: f64, in_a_row: f64, fill: f64) -> Self {
        Self {
            unknowns,
            lower_entries: unknowns * in_a_row,
            factor_entries: unknowns * fill,
            largest_front: FRONT_SHARE * unknowns * fill,
            front_entries: ALL_FRONTS * unknowns * fill,
            multiplications: UPDATES * unknowns * fill * fill,
        }
    }

    /// The time to analyse a matrix of so many `unknowns`, with so many `entries` in both triangles.
    pub fn analysis_time(unknowns: f64, entries: f64) -> f64 {
        ORDERING_TIME * unknowns + ASSEMBLY_TIME * entries
    }

    /// The memory of that analysis.
    pub fn analysis_bytes(unknowns: f64, entries: f64) -> f64 {
        UNKNOWN_BYTES * unknowns + ANALYSIS_BYTES * 0.5 * entries
    }

    /// The time of the factorisation with its trial, and of so many `solves`.
    pub fn time(&self, solves: usize) -> f64 {
        let one_solve = READING_TIME * self.factor_entries + GATHERING_TIME * self.unknowns;
        MULTIPLICATION_TIME * self.multiplications
            + FRONT_TIME * self.front_entries
            + (solves + 1) as f64 * one_solve
    }

    /// The peak memory, from the analysis on.
    pub fn bytes(&self) -> f64 {
        let values = self.factor_entries + LIVE_FRONTS * self.largest_front;
        let factorising = VALUE_BYTES * values + LOWER_BYTES * self.lower_entries;
        UNKNOWN_BYTES * self.unknowns
            + IDLE_BYTES.min(factorising)
            + factorising.max(ANALYSIS_BYTES * self.lower_entries)
    }
}
