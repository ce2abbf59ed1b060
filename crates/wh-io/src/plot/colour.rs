//! From values to colours.

use super::axis::{finite_range, widened};
use super::canvas::Rgb;

/// The colours in a scale. The number is odd, so that zero has the middle one of a diverging scale.
const SHADES: usize = 511;

/// How a heat map turns values into colours. Values past either end take that end's colour.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct ColourScale {
    pub(super) low: f64,
    pub(super) high: f64,
    diverging: bool,
    /// Whether values that the scale was made for, perhaps in another panel, lie past its ends.
    pub(super) clips: bool,
}

impl ColourScale {
    /// Viridis, from `low` to `high`.
    pub fn sequential(low: f64, high: f64) -> Self {
        let (low, high) = finite_range([low, high].into_iter()).unwrap_or((0.0, 1.0));
        let (low, high) = widened(low, high);
        Self {
            low,
            high,
            diverging: false,
            clips: false,
        }
    }

    /// Viridis, over the range of the finite `values`.
    pub fn spanning(values: impl IntoIterator<Item = f64>) -> Self {
        let (low, high) = finite_range(values.into_iter()).unwrap_or((0.0, 1.0));
        Self::sequential(low, high)
    }

    /// Blue at `-limit`, through white at zero, to red at `limit`.
    pub fn diverging(limit: f64) -> Self {
        Self {
            diverging: true,
            ..Self::sequential(-limit, limit)
        }
    }

    /// A diverging scale that holds `percentile` percent of the finite, non-zero `values`, so that
    /// a few large ones do not wash out the rest.
    pub fn diverging_clipped(values: impl IntoIterator<Item = f64>, percentile: f64) -> Self {
        let mut sizes: Vec<f64> = values
            .into_iter()
            .map(f64::abs)
            .filter(|size| size.is_normal())
            .collect();
        let Some(last) = sizes.len().checked_sub(1) else {
            return Self::diverging(1.0);
        };
        let rank = ((last as f64 * percentile / 100.0).round() as usize).min(last);
        let (_, &mut limit, larger) = sizes.select_nth_unstable_by(rank, f64::total_cmp);
        Self {
            clips: larger.iter().any(|&size| size > limit),
            ..Self::diverging(limit)
        }
    }

    /// The function from a value to its colour.
    pub(super) fn painter(self) -> impl Fn(f64) -> Rgb {
        let shades: Vec<Rgb> = (0..SHADES)
            .map(|shade| match shade as f64 / (SHADES - 1) as f64 {
                share if self.diverging => colorous::RED_BLUE.eval_continuous(1.0 - share),
                share => colorous::VIRIDIS.eval_continuous(share),
            })
            .map(|colour| colour.as_array())
            .collect();
        move |value| {
            let share = (value - self.low) / (self.high - self.low);
            shades[((share * SHADES as f64) as usize).min(SHADES - 1)]
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_spike_does_not_set_the_clipped_scale() {
        let values = (0..1000)
            .map(|k| f64::from(k % 5 - 2))
            .chain([1e9, f64::NAN]);
        let scale = ColourScale::diverging_clipped(values, 99.0);
        assert_eq!((scale.low, scale.high, scale.clips), (-2.0, 2.0, true));
    }
}
