//! The width and the profile of one side's PML, from the waves that can reach it.
//!
//! A wave whose phase across the side is θ a cell comes back weakened by about `exp(-θ ∫σ)`, where `σ = d/ω` and the
//! depth is in cells. So the smallest θ that matters sets the integral. The largest sets how gently σ must start,
//! because the grid reflects a wave that the stretching has made too short before it has died. In between, σ grows
//! exponentially, so that each wave dies at its own depth, and the width grows only with the logarithm of the range.
//!
//! The constants were fitted to the reflection of the discrete layer in one dimension, at orders 2 to 8.

use super::central::round_up;
use super::stencil;
use crate::limits::PML_CELLS;

/// `κ/ω`. The shift keeps static fields from growing. Near one it stretches the real axis as much as the imaginary,
/// which is what weakens grazing and evanescent waves.
pub(crate) const SHIFT: f64 = 0.8;

/// The cells for each factor of e off the error: these, plus these for each factor of e in the range of θ.
const CELLS_FOR_ONE_WAVE: f64 = 1.4;
const CELLS_FOR_THE_RANGE: f64 = 0.25;

/// Those cells are multiplied by this, plus this for each radian a cell of the steepest wave.
const FINE_GRID_FACTOR: f64 = 0.8;
const COARSE_GRID_FACTOR: f64 = 0.25;

/// For the steepest wave, `σθ` starts as this times a power of the depth over the width. A kink reflects, so the
/// power rises by one for each so many factors of e off the error.
const ONSET: f64 = 2.5;
const DECAY_FOR_A_POWER: f64 = 3.2;

/// Past this power a layer's first cells would do nothing.
const HIGHEST_POWER: f64 = 6.0;

/// At the range L along the side, the layer leaves the error `exp(-4κ k W²/(ωL))` of a complex image, where W is its
/// imaginary width. That asks for as much as a wave with this times `√(ln(1/error) k/L)` across the side.
const GRAZING: f64 = 1.09;

/// Between two walls a mode may be as near its cut-off as it likes. The layer serves those whose wavenumber along
/// the duct is over this share of k, which leaves out a relative 5e-5 in frequency around each cut-off.
const DUCT_SHARE: f64 = 0.01;

/// A source's near field has evanescent waves that matter up to this many radians over the side's length, and up to
/// this many radians a cell.
const NEAR_FIELD: f64 = 20.0;
const STEEPEST_NEAR_FIELD: f64 = 0.7;

/// A layer of a given width gives up grazing waves before it lets steep ones lose fewer factors of e than this.
const LEAST_DECAY: f64 = 5.5;

/// Midpoints for the integral of σ, and bisections for its rate of growth, which lies under this for each cell.
const QUADRATURE_POINTS: u32 = 64;
const BISECTIONS: usize = 50;
const FASTEST_GROWTH: f64 = 50.0;

/// The waves at one side. Lengths are in its cells, and wavenumbers in radians a cell.
#[derive(Debug, Clone, Copy)]
pub(super) struct SideWaves {
    /// `ω/c` for the fastest and for the slowest speed on the side.
    pub wavenumbers: [f64; 2],
    /// The side's diagonal, which is zero in one dimension.
    pub length: f64,
    /// Whether the side runs from one wall to another.
    pub ends_a_duct: bool,
}

impl SideWaves {
    /// The smallest and the largest θ that are to lose so many factors of e.
    fn phases(&self, decay: f64) -> [f64; 2] {
        let [longest, shortest] = self.rounded();
        if self.length == 0.0 {
            return [longest, shortest];
        }
        let grazing = GRAZING * (decay * longest / self.length).sqrt();
        let guided = if self.ends_a_duct {
            DUCT_SHARE * longest
        } else {
            longest
        };
        let near_field = (NEAR_FIELD / self.length).min(STEEPEST_NEAR_FIELD);
        [grazing.min(guided), shortest.max(near_field)]
    }

    fn rounded(&self) -> [f64; 2] {
        [
            1.0 / round_up(1.0 / self.wavenumbers[0]),
            round_up(self.wavenumbers[1]),
        ]
    }

    /// The cells that keep the error near `error`, under a stencil of this `reach`.
    pub fn cells_for(&self, error: f64, reach: usize) -> usize {
        let decay = -error.ln();
        let width = (decay * cells_for_each_decay(self.phases(decay))).ceil() as usize;
        width
            .saturating_add(2 * margin(reach))
            .clamp(*PML_CELLS.start(), *PML_CELLS.end())
    }

    /// The error that `profile` leaves in a wave which has run along the whole side.
    pub fn grazing_error(&self, profile: &Profile) -> f64 {
        let [longest, _] = self.wavenumbers;
        (-4.0 * SHIFT * longest * profile.integral().powi(2) / self.length).exp()
    }

    /// The best profile that so many `cells` can have.
    pub fn profile(&self, cells: usize, reach: usize) -> Profile {
        let width = (cells - 2 * margin(reach)) as f64;

        // The smallest θ depends on the decay, but so weakly that two rounds settle both.
        let affordable = |decay: f64| width / cells_for_each_decay(self.phases(decay));
        let decay = affordable(affordable(LEAST_DECAY)).max(LEAST_DECAY);
        let [needed, steepest] = self.phases(decay);
        let range = ((width / (decay * grid_factor(steepest)) - CELLS_FOR_ONE_WAVE)
            / CELLS_FOR_THE_RANGE)
            .exp();
        let shallowest = (steepest / range).max(needed).min(self.rounded()[0]);

        let shape = Profile {
            width,
            margin: margin(reach) as f64,
            onset: ONSET / steepest,
            power: (decay / DECAY_FOR_A_POWER).min(HIGHEST_POWER),
            growth: 0.0,
        };
        shape.with_integral(decay / shallowest)
    }
}

fn grid_factor(steepest: f64) -> f64 {
    FINE_GRID_FACTOR + COARSE_GRID_FACTOR * steepest.min(std::f64::consts::PI)
}

fn cells_for_each_decay([shallowest, steepest]: [f64; 2]) -> f64 {
    (CELLS_FOR_ONE_WAVE + CELLS_FOR_THE_RANGE * (steepest / shallowest).ln())
        * grid_factor(steepest)
}

/// The cells at each end of a layer over which σ is constant, so that each staggered difference stays inside.
fn margin(reach: usize) -> usize {
    stencil::staggered(reach).len() / 2 - 1
}

/// `σ = onset · (y/width)^power · exp(growth · y)`, at the depth y past the margin.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Profile {
    width: f64,
    margin: f64,
    onset: f64,
    power: f64,
    growth: f64,
}

impl Profile {
    /// The same with the growth that makes its integral `total`, or with a gentler onset if that alone gives more.
    fn with_integral(mut self, total: f64) -> Self {
        self.onset *= (total / self.integral()).min(1.0);
        let [mut low, mut high] = [0.0, FASTEST_GROWTH];
        for _ in 0..BISECTIONS {
            self.growth = 0.5 * (low + high);
            if self.integral() < total {
                low = self.growth;
            } else {
                high = self.growth;
            }
        }
        self
    }

    /// σ, so many cells from the domain's edge.
    pub fn at(&self, depth: f64) -> f64 {
        let y = (depth - self.margin).clamp(0.0, self.width);
        self.onset * (y / self.width).powf(self.power) * (self.growth * y).exp()
    }

    fn integral(&self) -> f64 {
        let step = self.width / f64::from(QUADRATURE_POINTS);
        let depths = (0..QUADRATURE_POINTS).map(|k| self.margin + (f64::from(k) + 0.5) * step);
        step * depths.map(|depth| self.at(depth)).sum::<f64>()
    }
}
