//! The slab's static Green's functions as sums of Gaussians.
//!
//! The inverse of a distance r is `2/√π ∫ exp(−t²r²) dt`, and the trapezoidal rule in the logarithm of t converges
//! exponentially. A Gaussian is a product of one in x and one in y, so its mean between two rectangles is too.

use std::f64::consts::{FRAC_2_SQRT_PI, PI, TAU};
use std::sync::LazyLock;

use num_complex::Complex64 as Complex;

use crate::line::Medium;
use crate::planar::mesh::Extent;
use crate::units::{EPS0, MU0};

pub(super) const COUNT: usize = 16;
/// The table of [`Gaussians::integrals`] has so many steps to a unit, and ends where the function is a straight line.
const STEPS: f64 = 64.0;
const END: f64 = 5.0;

/// A value for each Gaussian.
pub(super) type Each = [f64; COUNT];

/// Hermite's cubics for what the second integral of `exp(−s²)` has beyond its asymptote.
static CUBICS: LazyLock<Vec<[f64; 4]>> = LazyLock::new(|| {
    let node = |i: usize| {
        let (s, slope) = (i as f64 / STEPS, -libm::erfc(i as f64 / STEPS) / FRAC_2_SQRT_PI);
        (0.5 * (-s * s).exp() + s * slope, slope / STEPS)
    };
    let cubic = |((a, p), (b, q)): ((f64, f64), (f64, f64))| {
        [a, p, 3.0 * (b - a) - 2.0 * p - q, 2.0 * (a - b) + p + q]
    };
    (0..=(END * STEPS) as usize).map(|i| cubic((node(i), node(i + 1)))).collect()
});

pub(super) struct Gaussians {
    /// The values of t, rising, and the step in their logarithm.
    rates: Each,
    step: f64,
}

impl Gaussians {
    /// They reach from within the thinnest of `cells` to well beyond the longest, and beyond the slab's `height`. So
    /// what they leave of the far field is smooth across a cell.
    pub fn new(cells: &[Extent], height: f64) -> Self {
        let sides = || cells.iter().flatten().map(|[low, high]| high - low);
        let least = 0.5 / sides().fold(4.0 * height, f64::max);
        let most = 4.0 / sides().fold(height, f64::min).max(0.02 * height);
        let step = (most / least).ln() / (COUNT - 1) as f64;
        Self { rates: std::array::from_fn(|i| least * (step * i as f64).exp()), step }
    }

    /// How much of each is in the vector potential's function, and in the scalar one's at the centre frequency.
    pub fn weights(&self, medium: &Medium) -> [Each; 2] {
        let er = medium.permittivity(medium.center_hz).re;
        let (depth, reflection) = (2.0 * medium.height(), (er - 1.0) / (er + 1.0));
        // Silvester's images; in air only the first is left.
        let of_slab = |t: f64, reflection: f64| {
            let image = |n: i32| (-reflection).powi(n - 1) * (-(f64::from(n) * depth * t).powi(2)).exp();
            1.0 - (1.0 + reflection) * (1..).map(image).take_while(|it| it.abs() > 1e-14).sum::<f64>()
        };
        [(MU0 / (4.0 * PI), 0.0), ((TAU * EPS0 * (1.0 + er)).recip(), reflection)].map(
            |(scale, reflection)| {
                let mut weights =
                    self.rates.map(|t| scale * FRAC_2_SQRT_PI * self.step * t * of_slab(t, reflection));
                // Those beyond the last are narrower than any cell, so their means fall as a geometric series.
                weights[COUNT - 1] /= 1.0 - (-self.step).exp();
                weights
            },
        )
    }

    /// What the two sums are multiplied by at `hz`, to have the singularities of the tabulated functions.
    pub fn factors(medium: &Medium, hz: f64) -> [Complex; 2] {
        let centre = medium.permittivity(medium.center_hz).re;
        [(-(TAU * hz).powi(2)).into(), (1.0 + centre) / (1.0 + medium.permittivity(hz))]
    }

    /// The sum with these `weights` at a `distance`.
    pub fn at(&self, weights: &Each, distance: f64) -> f64 {
        self.rates.iter().zip(weights).map(|(t, weight)| weight * (-(t * distance).powi(2)).exp()).sum()
    }

    /// Each one's second integral, from `line` to each of `lines`. Its second difference is a double integral.
    #[inline(always)]
    pub fn integrals(&self, line: f64, lines: &[f64]) -> Vec<Each> {
        let (cubics, mut all) = (&CUBICS[..], Vec::with_capacity(lines.len()));
        let (slopes, scales) =
            (self.rates.map(|t| (FRAC_2_SQRT_PI * t).recip()), self.rates.map(|t| t.powi(-2)));
        for other in lines {
            let (distance, mut values) = ((line - other).abs(), slopes);
            values.iter_mut().for_each(|value| *value *= distance);
            for ((value, t), scale) in values.iter_mut().zip(&self.rates).zip(&scales) {
                let place = STEPS * t * distance;
                let Some([a, b, c, d]) = cubics.get(place as u32 as usize) else { break };
                let part = place - f64::from(place as u32);
                *value += scale * (a + part * (b + part * (c + part * d)));
            }
            all.push(values);
        }
        all
    }
}
