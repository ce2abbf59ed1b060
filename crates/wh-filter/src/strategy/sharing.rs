//! When nearby frequencies should share work: the modes of a closed problem, or the wave solves of an open one.

use std::f64::consts::TAU;
use std::ops::Range;

use wh_krylov::{Euclidean, InnerProduct};
use wh_time::disc::internal::DynHelmholtz;
use wh_time::internal::{Purpose, StepperPlan, Steppers};

use super::deflating;

/// The highest frequency in one wave solve is at most this times the lowest. `MultiFrequencyFilter` allows no more.
const WIDEST_RATIO: f64 = 1.4;

/// Each frequency adds two arrays to a step. That is cheap only beside a step that costs this many five-point ones.
const LEAST_STEP_COST: f64 = 8.0;

/// Past this many frequencies, their arrays cost more than the steps that they share.
const MOST_AT_ONCE: usize = 8;

/// Frequencies Δω apart take a time of `2π/Δω` to tell apart, and each pass is that much longer. Solving one
/// alone takes a pass of about this many crossings of the domain, so that is what each one that joins may add.
const CROSSINGS_SAVED: f64 = 1.5;

/// Shared waves may raise no mass, so their steps are shorter. They may cost this share of the separate ones.
const MOST_COST_SHARE: f64 = 0.5;

/// Bytes an unknown for each frequency: its operator and the vectors of its iteration, and a head start for a shot.
const FREQUENCY_BYTES: f64 = 320.0;
const HEAD_START_BYTES: f64 = 16.0;

/// What the caller has fixed.
#[derive(Debug, Clone, Copy)]
pub struct Wishes {
    /// The shots at each frequency.
    pub shots: usize,
    /// The modes to deflate.
    pub modes: Option<usize>,
    /// The most frequencies in one wave solve.
    pub at_once: Option<usize>,
}

fn span(omegas: &[f64]) -> (f64, f64) {
    let low = omegas.iter().copied().fold(f64::INFINITY, f64::min);
    let high = omegas.iter().copied().fold(0.0, f64::max);
    (low, high)
}

/// Cuts `omegas` into runs that may share work. `first` is the problem at the first of them.
pub fn groups(first: &Steppers, omegas: &[f64], wishes: Wishes) -> Vec<Range<usize>> {
    let operator = first.operator();
    let scales = operator.scales();
    let band = scales
        .conserves_energy
        .then(|| deflating::band(first, wishes.modes));
    let most = most_at_once(first, wishes);
    let can_share = |group: &[f64]| {
        let (low, high) = span(group);
        match band {
            // Modes crowd together as ω rises, so the band that they cover narrows.
            Some(band) => {
                high / low - 1.0 <= band * (operator.omega() / high).powi(scales.dim as i32)
            }
            None => group.len() <= most && high <= WIDEST_RATIO * low,
        }
    };

    let mut groups = Vec::new();
    let mut start = 0;
    for end in 1..=omegas.len() {
        if end == omegas.len() || !can_share(&omegas[start..=end]) {
            groups.push(start..end);
            start = end;
        }
    }
    groups
}

/// The memory of each frequency that shares a wave solve on `operator`, for so many `shots`.
pub fn frequency_bytes(operator: &dyn DynHelmholtz, shots: usize) -> f64 {
    operator.size() as f64 * (FREQUENCY_BYTES + HEAD_START_BYTES * shots as f64)
}

fn most_at_once(steppers: &Steppers, wishes: Wishes) -> usize {
    let operator = steppers.operator();
    let bytes = frequency_bytes(&**operator, wishes.shots);
    let affordable = (steppers.options().budget.spare_bytes() / bytes) as usize;
    // With more shots a factorisation wins in 2D, and in 3D the steps are too cheap.
    let pays = operator.scales().step_cost >= LEAST_STEP_COST && wishes.shots == 1;
    wishes
        .at_once
        .unwrap_or(if pays { MOST_AT_ONCE } else { 1 })
        .min(affordable)
}

/// A few products that are equal for two operators with the same M, C and K. It is `None` with a PML.
pub fn signature(operator: &dyn DynHelmholtz) -> Option<[f64; 4]> {
    if operator.memory().is_some() {
        return None;
    }
    // Any vector with no pattern will do. Three primes give one.
    let probe: Vec<f64> = (0..operator.size())
        .map(|i| (i % 1009 * (i % 1013) % 1019) as f64 - 500.0)
        .collect();
    let mut stiffness = vec![0.0; probe.len()];
    let mut damping = vec![0.0; probe.len()];
    operator.apply_stiffness(&mut stiffness, &probe);
    operator.damping().add_product(&mut damping, 1.0, &probe);

    let along = |vector: &[f64]| Euclidean.dot(&probe, vector);
    Some([
        probe.len() as f64,
        along(operator.mass()),
        along(&damping),
        along(&stiffness),
    ])
}

/// The frequency to search at and the number of modes, if the closed problems at `omegas` should share some.
/// `lead` is the problem at the middle one.
pub fn common_modes(lead: &Steppers, omegas: &[f64], wishes: Wishes) -> Option<(f64, usize)> {
    let (low, high) = span(omegas);
    let middle = 0.5 * (low + high);
    let count = match wishes.modes {
        Some(count) => count,
        // With several shots in 1D or 2D, each frequency does better with a factorisation.
        None if wishes.shots > 1 && lead.operator().scales().dim < 3 => 0,
        None => deflating::count_that_pays(
            lead,
            wishes.shots * omegas.len(),
            0.5 * (high - low) / middle,
        ),
    };
    (count > 0).then_some((middle, count))
}

/// The stepper for wave solves that the open problems at `omegas` should share, if they should.
pub fn common_stepper(lead: &Steppers, omegas: &[f64], wishes: Wishes) -> Option<StepperPlan> {
    let true_mass = Purpose {
        true_mass: true,
        ..Purpose::default()
    };
    if wishes.at_once.is_some() {
        return lead.choose(true_mass).ok();
    }

    let mut sorted = omegas.to_vec();
    sorted.sort_by(f64::total_cmp);
    let gap = sorted
        .windows(2)
        .map(|pair| pair[1] - pair[0])
        .fold(f64::INFINITY, f64::min);
    let saved =
        CROSSINGS_SAVED * lead.operator().scales().crossing_time * (omegas.len() - 1) as f64;
    if TAU / gap > saved {
        return None;
    }

    let shared = lead.choose(true_mass).ok()?;
    let separate = omegas.len() as f64 * lead.choose(Purpose::default()).ok()?.period_cost();
    (shared.period_cost() <= MOST_COST_SHARE * separate).then_some(shared)
}

/// Whether the waves of `lead` serve `member`. They still precondition a slightly different operator, but too
/// poorly to pay, so that has to be asked for.
pub fn fits(lead: &dyn DynHelmholtz, member: &dyn DynHelmholtz, wishes: Wishes) -> bool {
    if wishes.at_once.is_some() {
        member.size() == lead.size()
    } else {
        signature(lead).is_some_and(|own| signature(member) == Some(own))
    }
}
