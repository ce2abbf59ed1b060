//! Axes: their ranges, ticks and numbers.

use std::ops::RangeInclusive;

/// The room left beyond the data on an automatic range, as a share of its span.
const PADDING: f64 = 0.04;

/// The allowance for rounding, as a share of a step, which keeps a tick that lies on an end.
const ROUNDING: f64 = 1e-9;

/// Ends that differ by less than this share of their size count as equal.
const EQUAL_ENDS: f64 = 1e-12;

/// Bounds on the steps between ticks along one axis. The lower one still gives two ticks, as a rule.
const FEWEST_STEPS: f64 = 2.5;
const MOST_STEPS: f64 = 10.0;

/// A logarithmic axis of fewer decades may hold no power of ten, so its ticks are evenly spaced
/// values. These crowd at the high end, so they are fewer.
const NARROW_DECADES: f64 = 0.8;
const MOST_NARROW_STEPS: f64 = 6.0;

/// A logarithmic axis of fewer decades has numbers between its powers of ten too.
const FEW_DECADES: f64 = 2.2;

/// The powers of ten at which a linear axis writes its numbers in full.
const PLAIN_EXPONENTS: RangeInclusive<i32> = -2..=6;

/// One axis of a plot. Without a [`range`](Self::range), it fits the data.
#[derive(Debug, Clone)]
pub struct Axis {
    label: String,
    log: bool,
    integer: bool,
    range: Option<(f64, f64)>,
}

impl Axis {
    /// A linear axis.
    pub fn linear(label: impl Into<String>) -> Self {
        Self {
            label: label.into(),
            log: false,
            integer: false,
            range: None,
        }
    }

    /// A linear axis with ticks at whole numbers only.
    pub fn integer(label: impl Into<String>) -> Self {
        Self {
            integer: true,
            ..Self::linear(label)
        }
    }

    /// A logarithmic axis, over any positive values.
    pub fn log(label: impl Into<String>) -> Self {
        Self {
            log: true,
            ..Self::linear(label)
        }
    }

    /// Fixes the values at the left or bottom end, and at the right or top end.
    pub fn range(self, start: f64, end: f64) -> Self {
        Self {
            range: Some((start, end)),
            ..self
        }
    }

    /// Settles the range for `values`, and chooses at most about `max_ticks` numbered ticks.
    pub(super) fn fit(&self, values: impl Iterator<Item = f64>, max_ticks: f64) -> FittedAxis {
        let warp = |value: f64| if self.log { value.log10() } else { value };
        let fixed = self.range.map(|(start, end)| (warp(start), warp(end)));
        let (start, end) = fixed
            .filter(|(start, end)| (end - start).is_normal())
            .unwrap_or_else(|| {
                let (low, high) = finite_range(values.map(warp)).unwrap_or((0.0, 1.0));
                let (low, high) = widened(low, high);
                (low - PADDING * (high - low), high + PADDING * (high - low))
            });

        let mut axis = FittedAxis {
            label: self.label.clone(),
            log: self.log,
            start,
            end,
            ticks: Vec::new(),
            minor_ticks: Vec::new(),
        };
        let low = start.min(end);
        let high = start.max(end);
        let max_ticks = max_ticks.clamp(FEWEST_STEPS, MOST_STEPS);
        if !self.log {
            axis.tick_evenly(low, high, max_ticks, self.integer);
        } else if high - low < NARROW_DECADES {
            axis.tick_evenly(
                10f64.powf(low),
                10f64.powf(high),
                max_ticks.min(MOST_NARROW_STEPS),
                false,
            );
        } else {
            axis.tick_decades(low, high, max_ticks);
        }
        axis
    }
}

/// An axis whose range is known. Ticks lie at shares of its length, from 0 to 1.
pub(super) struct FittedAxis {
    pub label: String,
    log: bool,
    start: f64,
    end: f64,
    pub ticks: Vec<(f64, String)>,
    pub minor_ticks: Vec<f64>,
}

impl FittedAxis {
    /// How far along the axis `value` lies.
    pub fn share(&self, value: f64) -> f64 {
        ((if self.log { value.log10() } else { value }) - self.start) / (self.end - self.start)
    }

    fn tick_evenly(&mut self, low: f64, high: f64, max_ticks: f64, integer: bool) {
        let step = round_step((high - low) / max_ticks).max(if integer { 1.0 } else { 0.0 });
        let magnitude = low.abs().max(high.abs()).log10().floor() as i32;
        let exponent = if PLAIN_EXPONENTS.contains(&magnitude) {
            0
        } else {
            magnitude
        };
        if exponent != 0 {
            self.label = format!("{} (×{})", self.label, power_of_ten(exponent));
        }

        let unit = 10f64.powi(exponent);
        let decimals = (-(step / unit).log10() - ROUNDING).ceil().clamp(0.0, 15.0) as usize;
        let first = (low / step - ROUNDING).ceil();
        self.ticks = (0..=max_ticks as usize + 1)
            .map(|k| (first + k as f64) * step)
            .take_while(|&value| value <= high + ROUNDING * step)
            .map(|value| {
                (
                    self.share(value),
                    format!("{:.decimals$}", value / unit).replace('-', "−"),
                )
            })
            .collect();
    }

    fn tick_decades(&mut self, low: f64, high: f64, max_ticks: f64) {
        let stride = ((high - low) / max_ticks).ceil() as i32;
        // From 0.0001 to 100000, numbers are short enough to write in full.
        let numbers_between_decades = high - low < FEW_DECADES && low > -4.0 && high < 5.0;
        for decade in low.floor() as i32..=high.ceil() as i32 {
            for digit in 1..=if stride == 1 { 9 } else { 1 } {
                let logarithm = f64::from(decade) + f64::from(digit).log10();
                let share = (logarithm - self.start) / (self.end - self.start);
                if !(-ROUNDING..=1.0 + ROUNDING).contains(&share) {
                    continue;
                }
                if numbers_between_decades && [1, 2, 5].contains(&digit) {
                    let decimals = (-decade).max(0) as usize;
                    self.ticks
                        .push((share, format!("{:.decimals$}", 10f64.powf(logarithm))));
                } else if digit == 1 && decade % stride == 0 {
                    self.ticks.push((share, power_of_ten(decade)));
                } else if digit == 2 && high - low < FEW_DECADES {
                    self.ticks
                        .push((share, format!("2×{}", power_of_ten(decade))));
                } else {
                    self.minor_ticks.push(share);
                }
            }
        }
    }
}

/// The least and the greatest finite value.
pub(super) fn finite_range(values: impl Iterator<Item = f64>) -> Option<(f64, f64)> {
    values
        .filter(|value| value.is_finite())
        .map(|value| (value, value))
        .reduce(|(low, high), (value, _)| (low.min(value), high.max(value)))
}

/// Opens up a range whose ends are equal to within rounding.
pub(super) fn widened(low: f64, high: f64) -> (f64, f64) {
    if high - low > EQUAL_ENDS * high.abs() {
        return (low, high);
    }
    let room = if high == 0.0 { 1.0 } else { 0.1 * high.abs() };
    (low - room, high + room)
}

/// The least of 1, 2 and 5 times a power of ten that is at least `least`.
fn round_step(least: f64) -> f64 {
    let unit = 10f64.powf(least.log10().floor());
    let digit = [1.0, 2.0, 5.0]
        .into_iter()
        .find(|digit| digit * unit >= least * (1.0 - ROUNDING));
    digit.unwrap_or(10.0) * unit
}

fn power_of_ten(exponent: i32) -> String {
    const RAISED: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let raise = |character: char| {
        character
            .to_digit(10)
            .map_or('⁻', |digit| RAISED[digit as usize])
    };
    format!(
        "10{}",
        exponent.to_string().chars().map(raise).collect::<String>()
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    fn numbers(axis: Axis) -> Vec<String> {
        axis.fit(std::iter::empty(), 6.0)
            .ticks
            .into_iter()
            .map(|(_, text)| text)
            .collect()
    }

    #[test]
    fn linear_ticks_are_round() {
        assert_eq!(
            numbers(Axis::linear("").range(-0.5, 0.3)),
            ["−0.4", "−0.2", "0.0", "0.2"]
        );
        assert_eq!(
            numbers(Axis::linear("").range(17000.0, 0.0)),
            ["0", "5000", "10000", "15000"]
        );
        assert_eq!(numbers(Axis::integer("").range(0.0, 2.0)), ["0", "1", "2"]);
    }

    #[test]
    fn small_values_share_a_power_of_ten() {
        let axis = Axis::linear("u")
            .range(-3e-7, 3e-7)
            .fit(std::iter::empty(), 3.0);
        assert_eq!(axis.label, "u (×10⁻⁷)");
        assert_eq!(axis.ticks[0].1, "−2");
    }

    #[test]
    fn log_ticks_reach_below_round_off() {
        assert_eq!(
            numbers(Axis::log("").range(1e-18, 1e-15)),
            ["10⁻¹⁸", "10⁻¹⁷", "10⁻¹⁶", "10⁻¹⁵"]
        );
        assert_eq!(
            numbers(Axis::log("").range(30.0, 400.0)),
            ["50", "100", "200"]
        );
    }
}
