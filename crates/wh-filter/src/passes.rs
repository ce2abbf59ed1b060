use crate::SmoothFilter;

/// The shortest pass worth the vector work that follows it.
const FEWEST_PERIODS: f64 = 4.0;

/// How far a pass may outgrow the first one.
const MOST_GROWTH: f64 = 16.0;

/// Chooses the length of each pass of a [`SmoothFilter`] from the decay that earlier ones gave.
#[derive(Debug, Clone)]
pub struct PassPlanner {
    first: f64,
    periods: f64,
    /// The residual that the last pass started from.
    residual: Option<f64>,
}

impl PassPlanner {
    /// For waves that cross the domain in `crossing` periods, and whose amplitude damping alone
    /// lowers by `exp(-decay)` in each period.
    pub fn new(crossing: f64, decay: f64) -> Self {
        let periods = crossing.min(6.0 / decay).max(FEWEST_PERIODS);
        Self {
            first: periods,
            periods,
            residual: None,
        }
    }

    /// The filter for the next pass, given the residual now and the one to be reached.
    pub fn next_filter(&mut self, residual: f64, tolerance: f64) -> SmoothFilter {
        let mut periods = self.periods;
        if let Some(before) = self.residual.replace(residual) {
            let gain = (before / residual).ln();
            if gain < 0.7 {
                self.periods = (1.5 * self.periods).min(MOST_GROWTH * self.first);
                periods = self.periods;
            } else {
                periods *= (1.3 * (residual / tolerance).ln() / gain).clamp(0.3, 1.0);
            }
        }
        SmoothFilter::new(periods.max(FEWEST_PERIODS).ceil() as usize)
    }
}
