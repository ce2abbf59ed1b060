use crate::SmoothFilter;

/// The shortest pass worth the vector work that follows it.
const FEWEST_PERIODS: f64 = 4.0;

/// How far a pass may outgrow the first one.
const MOST_GROWTH: f64 = 256.0;

/// A pass that does not lower the residual by this many factors of e is too short.
const POOR_GAIN: f64 = 0.7;

/// The range of a pass's length, in the length that is known to gain well.
const SHORTEST: f64 = 0.15;
const LONGEST: f64 = 1.5;

/// Decay slows down as the trapped waves take over, so a prediction gets this much more time.
const MARGIN: f64 = 1.1;

/// Damping ends a wave's journey once it has taken this many factors of e off its amplitude.
const DECAYED: f64 = 6.0;

/// The factors of e that the residual of an open problem loses in each crossing.
const GAIN_IN_A_CROSSING: f64 = 3.0;

/// A pass that gained poorly makes the next this many times longer.
const GROWTH: f64 = 1.5;

/// Passes that have grown to this many crossings show that waves are trapped.
const TRAPPED: f64 = 3.0;

/// The floor that rounding sets is known only roughly. The first pass has met it within the first of these
/// factors, and aims under it by the second.
const NEAR_FLOOR: f64 = 2.0;
const UNDER_FLOOR: f64 = 3.0;

/// At the floor the residual is mostly rough noise, of which the shortest pass removes this factor.
const NOISE_GAIN: f64 = 10.0;

/// The ramp's share of a pass. The first will be prolonged, so it can afford a long one. Trapped waves never
/// settle, and only a ramp over the whole pass keeps them from being excited.
const FIRST_RAMP: f64 = 0.5;
const LATER_RAMP: f64 = 0.2;
const TRAPPED_RAMP: f64 = 1.0;

/// The next wave solve of an outer iteration.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Pass {
    /// Apply this filter to the residual.
    Restart(SmoothFilter),
    /// [Prolong](SmoothFilter::prolong) the first pass by this many periods.
    Prolong(usize),
}

/// Plans the passes of a [`SmoothFilter`] from the decay that earlier ones gave.
///
/// The first pass is forced by the load itself. That is usually sparse, which makes its steps the
/// cheapest, so it goes on for as long as it gains and rounding allows.
#[derive(Debug, Clone)]
pub(crate) struct PassPlanner {
    crossing: f64,
    /// The length of a pass that is known to gain well.
    periods: f64,
    may_prolong: bool,
    /// The residual that the last pass started from, and its periods.
    last: Option<(f64, f64)>,
    /// `ln(residual before / residual after)` for each period of the last pass. The first pass starts from b,
    /// most of which goes as soon as the waves set out, so its rate says nothing of the later decay.
    rate: Option<f64>,
    passes: usize,
}

impl PassPlanner {
    /// For waves that cross the domain in `crossing` periods, and whose amplitude damping alone
    /// lowers by `exp(-decay)` in each period.
    pub fn new(crossing: f64, decay: f64) -> Self {
        let crossing = crossing.min(DECAYED / decay).max(FEWEST_PERIODS);
        Self {
            crossing,
            periods: crossing,
            may_prolong: true,
            last: None,
            rate: None,
            passes: 0,
        }
    }

    /// Plans restarts only, as an iteration that does not start from zero must.
    pub fn restarts_only(self) -> Self {
        Self {
            may_prolong: false,
            ..self
        }
    }

    /// A guess at the periods of a whole solve: a first pass, and then enough crossings.
    pub fn expected_periods(&self, tolerance: f64) -> f64 {
        self.crossing * (LONGEST - tolerance.ln() / GAIN_IN_A_CROSSING)
    }

    /// The periods still needed to bring `residual` down to `tolerance`, at the rate of the last pass.
    /// It is `None` until a pass has shown that rate.
    pub fn remaining_periods(&self, residual: f64, tolerance: f64) -> Option<f64> {
        let (before, periods) = self.last.filter(|_| self.passes > 2)?;
        Some(periods * (residual / tolerance).ln() / (before / residual).ln().max(0.0))
    }

    /// The next pass, given the relative residual now, the one to be reached, and the `floor` at
    /// which rounding stops the first pass.
    pub fn next_pass(&mut self, residual: f64, tolerance: f64, floor: f64) -> Pass {
        // A prolonged pass that has met the floor shows nothing of the decay, and leaves mostly noise.
        let at_floor = self.may_prolong && self.passes > 0 && residual < NEAR_FLOOR * floor;
        if at_floor {
            self.may_prolong = false;
        } else if let Some((before, periods)) = self.last {
            let gain = (before / residual).ln();
            if gain < POOR_GAIN * periods / self.periods {
                self.rate = None;
                if !std::mem::take(&mut self.may_prolong) {
                    self.periods = (GROWTH * self.periods).min(MOST_GROWTH * self.crossing);
                }
            } else if self.passes > 1 {
                self.rate = Some(gain / periods);
            }
        }

        let goal = if self.may_prolong {
            tolerance.max(floor / UNDER_FLOOR)
        } else {
            tolerance
        };
        let shortest = SHORTEST * self.periods;
        let periods = match self.rate {
            _ if self.passes == 0 => LONGEST * self.periods,
            _ if at_floor && residual < NOISE_GAIN * tolerance => shortest,
            None => self.periods,
            Some(rate) => {
                (MARGIN * (residual / goal).ln() / rate).clamp(shortest, LONGEST * self.periods)
            }
        };
        let periods = periods.max(FEWEST_PERIODS).ceil();
        self.last = Some((residual, periods));
        self.passes += 1;

        if self.may_prolong && self.passes > 1 {
            return Pass::Prolong(periods as usize);
        }
        let ramp = match self.passes {
            1 => FIRST_RAMP,
            _ if self.periods > TRAPPED * self.crossing => TRAPPED_RAMP,
            _ => LATER_RAMP,
        };
        Pass::Restart(SmoothFilter::new(periods as usize).with_ramp(ramp))
    }
}
