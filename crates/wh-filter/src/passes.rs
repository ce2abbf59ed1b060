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

/// The next wave solve of an outer iteration.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Pass {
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
pub struct PassPlanner {
    crossing: f64,
    periods: f64,
    may_prolong: bool,
    /// The residual that the last pass started from, and its periods.
    last: Option<(f64, f64)>,
    /// Factors of e in each period. The first pass flatters it, so it is unknown until the second.
    rate: Option<f64>,
    passes: usize,
}

impl PassPlanner {
    /// For waves that cross the domain in `crossing` periods, and whose amplitude damping alone
    /// lowers by `exp(-decay)` in each period.
    pub fn new(crossing: f64, decay: f64) -> Self {
        let crossing = crossing.min(6.0 / decay).max(FEWEST_PERIODS);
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

    /// A guess at the periods of a whole solve: a crossing gains about three factors of e.
    pub fn expected_periods(&self, tolerance: f64) -> f64 {
        self.crossing * (LONGEST - tolerance.ln() / 3.0)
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
        let at_floor = self.may_prolong && self.passes > 0 && residual < 2.0 * floor;
        if at_floor {
            self.may_prolong = false;
        } else if let Some((before, periods)) = self.last {
            let gain = (before / residual).ln();
            if gain < POOR_GAIN * periods / self.periods {
                self.rate = None;
                if !std::mem::take(&mut self.may_prolong) {
                    self.periods = (1.5 * self.periods).min(MOST_GROWTH * self.crossing);
                }
            } else if self.passes > 1 {
                self.rate = Some(gain / periods);
            }
        }
        let goal = if self.may_prolong {
            tolerance.max(floor / 3.0)
        } else {
            tolerance
        };
        let shortest = SHORTEST * self.periods;
        let periods = match self.rate {
            _ if self.passes == 0 => LONGEST * self.periods,
            _ if at_floor && residual < 10.0 * tolerance => shortest,
            None => self.periods,
            Some(rate) => {
                (MARGIN * (residual / goal).ln() / rate).clamp(shortest, LONGEST * self.periods)
            }
        };
        let periods = periods.max(FEWEST_PERIODS).ceil();
        (self.last, self.passes) = (Some((residual, periods)), self.passes + 1);
        if self.may_prolong && self.passes > 1 {
            Pass::Prolong(periods as usize)
        } else {
            // The first pass will be prolonged, so it can afford a long ramp.
            Pass::Restart(
                SmoothFilter::new(periods as usize).with_ramp(match self.passes {
                    1 => 0.5,
                    // Trapped waves never settle, and only a long ramp keeps them from being excited.
                    _ if self.periods > 3.0 * self.crossing => 1.0,
                    _ => 0.2,
                }),
            )
        }
    }
}
