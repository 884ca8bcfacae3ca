//! A lowpass characteristic function with a chosen level at the edge and at each lobe, and nulls where they are wanted.
//!
//! With the passband's edge at `Ω = 1`, `K = C Ω^p Π(Ω² − r²) / Π(1 − Ω²/z²)`, and `|S21|² = 1 / (1 + K²)`. `p` is 1 for
//! an odd order. For an even one it is 2, which gives up one lobe to keep the two ports' impedances equal.

use std::f64::consts::FRAC_PI_2;

use nalgebra::{DMatrix, DVector};

use crate::numeric::{bisect, linspace};

/// A stopband is sampled this often in the search for its nulls, which leaves each lobe's level within 0.002 dB.
const SAMPLES: usize = 300;
/// The nulls are placed one at a time, in at most so many rounds.
const ROUNDS: usize = 200;

#[derive(Clone, Debug)]
pub(crate) struct Lowpass {
    pub order: usize,
    log_scale: f64,
    /// The positive reflection zeros, from the edge down.
    pub(super) zeros: Vec<f64>,
    /// Rising.
    pub nulls: Vec<f64>,
    /// `ln |K|` at the edge, and then at each lobe toward DC.
    pub(super) logs: Vec<f64>,
}

impl Lowpass {
    /// `levels_db` are the return losses at the edge and then at each lobe; the last serves for any that are missing.
    pub fn new(order: usize, levels_db: &[f64], nulls: &[f64]) -> Option<Self> {
        let log = |k: usize| -0.5 * (10f64.powf(levels_db[k.min(levels_db.len() - 1)] / 10.0) - 1.0).ln();
        Self::with_logs(order, (0..=Self::most_nulls(order)).map(log).collect(), nulls)
    }

    pub(super) fn with_logs(order: usize, logs: Vec<f64>, nulls: &[f64]) -> Option<Self> {
        let zeros = (1..logs.len()).map(|i| (FRAC_PI_2 * (2 * i - 1) as f64 / order as f64).cos()).collect();
        Self { order, log_scale: 0.0, zeros, nulls: nulls.to_vec(), logs }.solved()
    }

    /// A ladder that begins with an inductor has a null for each capacitor between two of them.
    pub fn most_nulls(order: usize) -> usize {
        (order - 1) / 2
    }

    fn power(&self) -> f64 {
        (2 - self.order % 2) as f64
    }

    /// `ln |K|`.
    fn log(&self, at: f64) -> f64 {
        let above: f64 = self.zeros.iter().map(|r| (at - r) * (at + r)).product();
        let below: f64 = self.nulls.iter().map(|z| 1.0 - (at / z).powi(2)).product();
        self.log_scale + self.power() * at.ln() + (above / below).abs().ln()
    }

    pub fn rejection_db(&self, at: f64) -> f64 {
        10.0 * (2.0 * self.log(at)).min(100.0).exp().ln_1p() / std::f64::consts::LN_10
    }

    /// Where it passes half the power.
    pub fn cutoff(&self) -> f64 {
        bisect(
            self.zeros.first().copied().unwrap_or(0.0),
            self.nulls.first().copied().unwrap_or(1e3),
            60,
            |at| self.log(at) < 0.0,
        )
    }

    /// The reflection zeros on each side of each lobe, from the edge down.
    pub fn lobes(&self) -> impl Iterator<Item = [f64; 2]> + '_ {
        (0..self.zeros.len()).map(|i| [self.zeros.get(i + 1).copied().unwrap_or(0.0), self.zeros[i]])
    }

    /// Newton's method on the zeros. A lobe is stationary, so its own movement does not change its level.
    fn solved(mut self) -> Option<Self> {
        let size = self.logs.len();
        for _ in 0..80 {
            let rises = |at: f64| self.log(at * (1.0 + 1e-9)) > self.log(at);
            let peaks = self.lobes().map(|[low, high]| bisect(low, high, 24, rises));
            let points: Vec<f64> = [1.0].into_iter().chain(peaks).collect();
            let error = DVector::from_fn(size, |k, _| self.logs[k] - self.log(points[k]));
            if error.iter().all(|it| it.abs() < 1e-9) {
                return Some(self);
            }
            let slope =
                |k: usize, i: usize| self.zeros.get(i).map_or(1.0, |r| 2.0 * r / (r * r - points[k].powi(2)));
            let step = DMatrix::from_fn(size, size, slope).lu().solve(&error)?;
            let moved = |part: f64| {
                let zeros: Vec<f64> =
                    self.zeros.iter().zip(&step).map(|(r, change)| r + part * change).collect();
                let is_ordered = [&1.0].into_iter().chain(&zeros).chain(&[0.0]).is_sorted_by(|a, b| a > b);
                is_ordered.then_some((zeros, self.log_scale + part * step[size - 1]))
            };
            (self.zeros, self.log_scale) = (0..40).find_map(|halvings| moved(0.5f64.powi(halvings)))?;
        }
        None
    }

    /// Its least margin in dB over `stopbands`, each a band above the edge and the rejection that it needs.
    pub fn margin_db(&self, stopbands: &[([f64; 2], f64)]) -> f64 {
        samples(stopbands).iter().map(|(at, db)| self.rejection_db(*at) - db).fold(f64::MAX, f64::min)
    }

    /// With all the nulls that it can have, where they leave `stopbands` the most margin: each has the same least margin
    /// on both sides of it. For one level from some frequency on, that is Cauer's elliptic function.
    pub fn with_nulls_for(&self, stopbands: &[([f64; 2], f64)]) -> Option<Self> {
        let (samples, count) = (samples(stopbands), Self::most_nulls(self.order));
        let (first, last) = (samples.first()?.0, samples.last()?.0);
        let spread = |i: usize| first * (last / first).min(2.0).powf((i as f64 + 0.3) / count as f64);
        let mut function = Self { nulls: (0..count).map(spread).collect(), ..self.clone() }.solved()?;
        for _ in 0..ROUNDS {
            let before = function.nulls.clone();
            for i in 0..count {
                let low = if i == 0 { first } else { function.nulls[i - 1] };
                let high = function.nulls.get(i + 1).copied().unwrap_or(last);
                let factor = |at: f64, null: f64| 20.0 * (1.0 - (at / null).powi(2)).abs().max(1e-12).log10();
                // What each sample between the two neighbours would have without this null.
                let near = samples.iter().filter(|it| (low..=high).contains(&it.0));
                let others = |&(at, db): &(f64, f64)| {
                    (at, function.rejection_db(at) + factor(at, function.nulls[i]) - db)
                };
                let bare: Vec<(f64, f64)> = near.map(others).collect();
                function.nulls[i] = bisect(low, high, 24, |null| {
                    let margins = bare.iter().map(|&(at, db)| (db - factor(at, null), at));
                    margins.min_by(|a, b| a.0.total_cmp(&b.0)).is_some_and(|worst| worst.1 > null)
                })
                .max(low * (1.0 + 1e-6));
            }
            function = function.solved()?;
            if before.iter().zip(&function.nulls).all(|(a, b)| (a / b - 1.0).abs() < 1e-5) {
                break;
            }
        }
        Some(function)
    }
}

/// Rising frequencies in `stopbands`, each with the rejection that it needs. They crowd toward the passband, as the lobes do.
fn samples(stopbands: &[([f64; 2], f64)]) -> Vec<(f64, f64)> {
    let of_one = |&([from, to], db): &([f64; 2], f64)| {
        let ends = [from, to].map(|at| (at - 1.0).max(1e-6).ln());
        linspace(ends[0], ends[1], SAMPLES.div_ceil(stopbands.len())).map(move |it| (1.0 + it.exp(), db))
    };
    let mut all: Vec<(f64, f64)> = stopbands.iter().flat_map(of_one).collect();
    all.sort_by(|a, b| a.0.total_cmp(&b.0));
    all
}
