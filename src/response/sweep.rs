//! The frequencies at which a response is written out.

use std::f64::consts::TAU;

use super::Sample;
use crate::numeric::linspace;
use crate::requirement::Mask;
use crate::units::significant;

/// Evenly spaced frequencies, in hertz.
#[derive(Clone, Copy, Debug, serde::Serialize, serde::Deserialize)]
pub(crate) struct Sweep {
    pub start: f64,
    pub stop: f64,
    pub points: usize,
}

impl Sweep {
    pub const POINTS: std::ops::RangeInclusive<usize> = 2..=100_001;

    /// From well below a passband to beyond the first spurious one, around three times its middle.
    pub fn wide([low, high]: [f64; 2]) -> Self {
        if low == 0.0 {
            return Self { start: 0.0125 * high, stop: 4.0 * high, points: 1277 };
        }
        let middle = significant(0.5 * (low + high), 13);
        // A narrow band gets at least 60 points.
        let steps = 1400 * significant(0.15 * middle / (high - low), 9).ceil() as usize;
        Self { start: 0.1 * middle, stop: 3.6 * middle, points: steps + 1 }
    }

    /// [`wide`](Self::wide), and on past the last stopband in the same steps. Several passbands have no spurious one
    /// to show, and the notch between two has 40 points or more.
    pub fn of_mask(mask: &Mask) -> Self {
        let Self { start, stop, points } = Self::wide(mask.passed());
        let stop = if mask.gaps().next().is_some() { 1.5 * mask.passed()[1] } else { stop };
        let step = (stop - start) / (points - 1) as f64;
        let split = mask.gaps().map(|[low, high]| (40.0 * step / (high - low)).ceil()).fold(1.0, f64::max);
        let more = ((1.02 * mask.highest() - stop) / step).ceil().max(0.0);
        let points = (((points - 1) as f64 + more) * split) as usize + 1;
        Self { start, stop: stop + more * step, points: points.min(*Self::POINTS.end()) }
    }

    /// A passband and its skirts.
    pub fn close([low, high]: [f64; 2]) -> Self {
        let skirt = 0.3 * (high - low);
        Self {
            start: if low == 0.0 { 0.0125 * high } else { (low - skirt).max(0.5 * low) },
            stop: high + skirt,
            points: 401,
        }
    }

    pub fn frequencies(&self) -> impl Iterator<Item = f64> + Clone + use<> {
        linspace(self.start, self.stop, self.points)
    }
}

/// The group delay in seconds between each two neighbouring samples, at their mean frequency.
pub(crate) fn group_delay(samples: &[Sample]) -> impl Iterator<Item = (f64, f64)> + '_ {
    samples.windows(2).map(|pair| {
        let turn = (pair[0].s21 * pair[1].s21.conj()).arg();
        (0.5 * (pair[0].hz + pair[1].hz), turn / (TAU * (pair[1].hz - pair[0].hz)))
    })
}
