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

/// The first pass gains this many factors of e, at the cost of so many crossings of a later one: its load is sparse,
/// and its tiles sleep until the waves come. They are fitted to surveys in 2D at orders 2 to 8.
const GAIN_OF_THE_FIRST_PASS: f64 = 7.0;
const COST_OF_THE_FIRST_PASS: f64 = 0.9;

/// A pass that gained poorly makes the next this many times longer.
const GROWTH: f64 = 1.5;

/// Passes that have grown to this many crossings show that waves are trapped.
const TRAPPED: f64 = 3.0;

/// The floor that rounding sets is known only roughly. The first pass has met it within the first of these
/// factors, and aims under it by the second.
const NEAR_FLOOR: f64 = 2.0;
const UNDER_FLOOR: f64 = 3.0;

/// A tolerance under the floor needs a restart anyway. Prolonging gains little within this factor of the floor, where
/// rounding is already much of the residual. It took the fewest steps on fifteen small problems.
const NEAR_FLOOR_BEFORE_A_RESTART: f64 = 6.0;

/// At the floor the residual is mostly rough noise, of which the shortest pass removes this factor.
const NOISE_GAIN: f64 = 10.0;

/// The longest ramp of the first pass, in crossings, and the goal that needs it. A ramp delays the field by half
/// its length, but the slow waves that it excites leave a residual that falls about as its length to this power.
const FULL_RAMP: f64 = 0.75;
const GOAL_OF_A_FULL_RAMP: f64 = 1e-4;
const SLOW_WAVES_POWER: f64 = 1.5;

/// A ramp of fewer periods excites waves far from ω, which the grid carries badly.
const SHORTEST_RAMP: f64 = 6.0;

/// From the middle of its ramp, the first pass of an open problem takes this many journeys, and this many more for
/// each factor of e that the residual is to lose. They are fitted to Marmousi2, a 3D wedge and a skull.
const JOURNEYS_TO_SET_OUT: f64 = 0.45;
const JOURNEYS_FOR_A_GAIN: f64 = 0.15;

/// A first pass that falls short is taken to decay this many times slower than the fit.
const SLOWER_DECAY: f64 = 2.0;

/// The shortest prolongation, in journeys.
const SHORTEST_PROLONGATION: f64 = 0.1;

/// The ramp's share of a pass on a residual. The first such pass has no decay to go by. Trapped waves never settle,
/// and only a ramp over the whole pass keeps them from being excited.
const FIRST_RAMP: f64 = 0.5;
const LATER_RAMP: f64 = 0.2;
const TRAPPED_RAMP: f64 = 1.0;

/// The next stretch of the first pass.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Pass {
    /// Apply this filter to the load.
    Start(SmoothFilter),
    /// [Prolong](SmoothFilter::prolong) it by this many periods.
    Prolong(usize),
}

/// Plans the passes of a [`SmoothFilter`] from the decay that earlier ones gave.
///
/// The first pass is forced by the load itself. That is usually sparse, which makes its steps the
/// cheapest, so it goes on for as long as it gains and rounding allows.
#[derive(Debug, Clone)]
pub(crate) struct PassPlanner {
    crossing: f64,
    /// The periods in which the load's waves reach the farthest point, or die.
    journey: f64,
    /// The length of a pass that is known to gain well.
    periods: f64,
    /// How the first pass ended, until the pass after it is planned.
    handover: Option<Handover>,
    /// The residual that the last pass started from, and its periods.
    last: Option<(f64, f64)>,
    /// `ln(residual before / residual after)` for each period of the last pass. The first pass starts from b,
    /// most of which goes as soon as the waves set out, so its rate says nothing of the later decay.
    rate: Option<f64>,
    passes: usize,
}

/// Why the first pass was not prolonged.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Handover {
    AtTheFloor,
    Stalled,
}

impl PassPlanner {
    /// For waves that cross the domain in `crossing` periods, have `share` of that way to go from the load, and
    /// whose amplitude damping alone lowers by `exp(-decay)` in each period.
    pub fn new(crossing: f64, share: f64, decay: f64) -> Self {
        let lasting = |periods: f64| periods.min(DECAYED / decay).max(FEWEST_PERIODS);
        Self {
            crossing: lasting(crossing),
            journey: lasting(share * crossing),
            periods: lasting(crossing),
            handover: None,
            last: None,
            rate: None,
            passes: 0,
        }
    }

    /// A guess at the periods of a whole solve: a first pass, and then enough crossings.
    pub fn expected_periods(&self, tolerance: f64) -> f64 {
        self.crossing * (LONGEST - tolerance.ln() / GAIN_IN_A_CROSSING)
    }

    /// A guess at the cost of a whole solve for a point source, in periods of a pass on a residual.
    pub fn expected_cost(&self, tolerance: f64) -> f64 {
        let later_gain = (-tolerance.ln() - GAIN_OF_THE_FIRST_PASS).max(0.0);
        self.crossing * (COST_OF_THE_FIRST_PASS + later_gain / GAIN_IN_A_CROSSING)
    }

    /// The periods still needed to bring `residual` down to `tolerance`, at the rate of the last pass.
    /// It is `None` until a pass has shown that rate.
    pub fn remaining_periods(&self, residual: f64, tolerance: f64) -> Option<f64> {
        let (before, periods) = self.last.filter(|_| self.passes > 2)?;
        Some(periods * (residual / tolerance).ln() / (before / residual).ln().max(0.0))
    }

    /// Whether passes have gained so poorly that they had to grow, as they do where waves are trapped.
    pub fn has_grown(&self) -> bool {
        self.periods > self.crossing
    }

    /// How the first pass starts or goes on, given the relative residual now, the one to be reached, and the `floor`
    /// at which rounding stops it. It is `None` once restarts gain more.
    pub fn next_under_the_load(
        &mut self,
        residual: f64,
        tolerance: f64,
        floor: f64,
    ) -> Option<Pass> {
        let goal = tolerance.max(floor / UNDER_FLOOR);
        if self.passes == 0 {
            return Some(Pass::Start(self.first_filter(residual, goal)));
        }

        // A pass that has met the floor shows nothing of the decay, and leaves mostly noise.
        let near = match tolerance < floor {
            true => NEAR_FLOOR_BEFORE_A_RESTART,
            false => NEAR_FLOOR,
        };
        if residual < near * floor {
            self.handover = Some(Handover::AtTheFloor);
            return None;
        }
        if !self.learn(residual) {
            self.handover = Some(Handover::Stalled);
            return None;
        }
        let guess = 1.0 / (SLOWER_DECAY * JOURNEYS_FOR_A_GAIN * self.journey);
        let periods = match self.rate {
            // To fall short of the floor costs a long restart, whose steps are dearer.
            None if goal > tolerance => self.periods,
            rate => MARGIN * (residual / goal).ln() / rate.unwrap_or(guess),
        };
        let periods = periods.clamp(SHORTEST_PROLONGATION * self.journey, LONGEST * self.periods);
        Some(Pass::Prolong(self.begin(residual, periods)))
    }

    /// The next pass on the residual, given its relative norm and the one to be reached.
    pub fn next_restart(&mut self, residual: f64, tolerance: f64) -> SmoothFilter {
        let handover = self.handover.take();
        if handover.is_none() && !self.learn(residual) {
            self.periods = (GROWTH * self.periods).min(MOST_GROWTH * self.crossing);
        }

        let shortest = SHORTEST * self.periods;
        let gain = (residual / tolerance).ln();
        let for_the_gain = shortest + self.periods * gain / GAIN_IN_A_CROSSING;
        let periods = match (handover, self.rate) {
            _ if self.passes == 0 => LONGEST * self.periods,
            (Some(Handover::AtTheFloor), _) if residual < NOISE_GAIN * tolerance => shortest,
            (Some(Handover::AtTheFloor), _) => for_the_gain.min(LONGEST * self.periods),
            (Some(Handover::Stalled), _) => for_the_gain.min(self.periods),
            (_, None) => self.periods,
            (_, Some(rate)) => (MARGIN * gain / rate).clamp(shortest, LONGEST * self.periods),
        };
        let ramp = match self.passes {
            0 => FIRST_RAMP,
            _ if self.periods > TRAPPED * self.crossing => TRAPPED_RAMP,
            _ => LATER_RAMP,
        };
        SmoothFilter::new(self.begin(residual, periods)).with_ramp(ramp)
    }

    /// Under a loose `goal` it lasts until the top of its ramp has made the journey, since such a goal can be met
    /// while a far corner is still at rest.
    fn first_filter(&mut self, residual: f64, goal: f64) -> SmoothFilter {
        let full = FULL_RAMP * self.crossing;
        let share = (GOAL_OF_A_FULL_RAMP / goal).powf(1.0 / SLOW_WAVES_POWER);
        let ramp = (share * full).max(SHORTEST_RAMP).min(full);
        let gain = -goal.ln();
        let settling = self.journey * (JOURNEYS_TO_SET_OUT + JOURNEYS_FOR_A_GAIN * gain);
        let unrecorded = (0.5 * ramp + settling).max(ramp + self.journey);
        let periods = self.begin(residual, (unrecorded + 1.0).min(LONGEST * self.crossing));
        SmoothFilter::new(periods).with_ramp(ramp / (periods - 1) as f64)
    }

    /// Takes the rate of decay from the `residual` that the last pass left, and tells whether that gained enough.
    fn learn(&mut self, residual: f64) -> bool {
        let Some((before, periods)) = self.last else {
            return true;
        };
        let gain = (before / residual).ln();
        if gain < POOR_GAIN * periods / self.periods {
            self.rate = None;
            return false;
        }
        if self.passes > 1 {
            self.rate = Some(gain / periods);
        }
        true
    }

    /// Notes a pass from `residual` of about so many `periods`, and gives their whole number.
    fn begin(&mut self, residual: f64, periods: f64) -> usize {
        let periods = periods.max(FEWEST_PERIODS).ceil();
        self.last = Some((residual, periods));
        self.passes += 1;
        periods as usize
    }
}
