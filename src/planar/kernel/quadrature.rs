//! Gauss–Legendre rules, and the window that truncates oscillating integrals.

use std::f64::consts::PI;
use std::sync::LazyLock;

/// A Gauss–Legendre rule on the unit interval.
pub struct Gauss(Vec<(f64, f64)>);

/// Exact to degree 5.
pub static GAUSS_3: LazyLock<Gauss> = LazyLock::new(|| Gauss::new(3));
/// Exact to degree 7.
pub static GAUSS_4: LazyLock<Gauss> = LazyLock::new(|| Gauss::new(4));
/// Exact to degree 31.
pub static GAUSS_16: LazyLock<Gauss> = LazyLock::new(|| Gauss::new(16));

/// The rule of so many `points`, from 1 to 8.
pub fn gauss(points: usize) -> &'static Gauss {
    static RULES: LazyLock<Vec<Gauss>> = LazyLock::new(|| (1..=8).map(Gauss::new).collect());
    &RULES[points - 1]
}

impl Gauss {
    /// Finds the zeros of the Legendre polynomial by Newton's method, to rounding error.
    fn new(order: u32) -> Self {
        let n = f64::from(order);
        let legendre_and_slope = |x: f64| {
            let (below, value) = (2..=order)
                .map(f64::from)
                .fold((1.0, x), |(p, q), k| (q, ((2.0 * k - 1.0) * x * q - (k - 1.0) * p) / k));
            (value, n * (x * value - below) / (x * x - 1.0))
        };
        let point = |i: u32| {
            let mut x = -(PI * (f64::from(i) + 0.75) / (n + 0.5)).cos();
            for _ in 0..6 {
                let (value, slope) = legendre_and_slope(x);
                x -= value / slope;
            }
            let slope = legendre_and_slope(x).1;
            (0.5 * (1.0 + x), 1.0 / ((1.0 - x * x) * slope * slope))
        };
        Self((0..order).map(point).collect())
    }

    /// The abscissas, from `a` to `b`, and their weights.
    pub fn on(&self, a: f64, b: f64) -> impl Iterator<Item = (f64, f64)> {
        self.0.iter().map(move |&(x, w)| (a + (b - a) * x, (b - a) * w))
    }
}

/// Falls smoothly from 1 at `x <= 0` to 0 at `x >= 1`.
///
/// An integrand that turns through Φ radians under the window is left with a truncation error near
/// `exp(−(Φ / 2 steepness)²)`; cutting the window's own tails adds `erfc(steepness / 2) / 2`.
pub fn fade(x: f64, steepness: f64) -> f64 {
    if x <= 0.0 {
        1.0
    } else if x >= 1.0 {
        0.0
    } else {
        0.5 * libm::erfc(steepness * (x - 0.5))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rules_are_exact_to_their_degree() {
        for (rule, degree) in [(&GAUSS_4, 7), (&GAUSS_16, 31)] {
            let sum: f64 = rule.on(0.0, 1.0).map(|(x, w)| w * x.powi(degree)).sum();
            assert!((sum * f64::from(degree + 1) - 1.0).abs() < 1e-13);
        }
    }
}
