//! The lumped ladder that has a lowpass characteristic function, between ports of 1 Ω and with its edge at 1 rad/s.

use std::f64::consts::PI;

use super::Lowpass;
use crate::numeric::LeastSquares;

/// The function is reached from Chebyshev's in so many steps.
const STEPS: usize = 12;

#[derive(Clone, Debug)]
pub(crate) struct Prototype {
    /// Series inductors and shunt capacitors in turn, from an inductor. Without nulls it may begin with either.
    pub values: Vec<f64>,
    /// For each element: the null of a capacitor that has an inductor in series with it, or else infinity.
    pub nulls: Vec<f64>,
}

impl Prototype {
    /// `None` if that needs a negative element, as a very steep skirt with little rejection does.
    pub fn of(function: &Lowpass) -> Option<Self> {
        let (order, edge) = (function.order, function.logs[0]);
        let mut values = chebyshev(order, edge.exp());
        let mut nulls = Vec::new();
        for part in (0..=STEPS).map(|step| step as f64 / STEPS as f64) {
            let logs = function.logs.iter().map(|log| edge + part * (log - edge)).collect();
            let own: Vec<f64> = function.nulls.iter().map(|null| null / part.powf(0.25)).collect();
            let between = Lowpass::with_logs(order, logs, &own)?;
            // The lowest nulls go in the middle, or the end inductors would be negative.
            nulls = vec![f64::INFINITY; order];
            for (k, null) in own.iter().rev().enumerate() {
                nulls[2 * if k % 2 == 0 { k / 2 } else { own.len() - 1 - k / 2 } + 1] = *null;
            }
            let misses = |values: &[f64]| {
                let at = |omega: f64| reflection(values, &nulls, omega);
                let of_dc = order.is_multiple_of(2).then(|| 1e4 * at(1e-4)[1]);
                let of_edge = at(1.0)[0].hypot(at(1.0)[1]) - edge.exp();
                between.zeros.iter().flat_map(|zero| at(*zero)).chain(of_dc).chain([of_edge]).collect()
            };
            let fit =
                LeastSquares { step: 1e-7, tolerance: 1e-12, most_steps: 600 }.minimise(&values, misses);
            values = (fit.worst() < 1e-4 * edge.exp()).then_some(fit.parameters)?;
        }
        values.iter().all(|value| *value > 0.0).then_some(Self { values, nulls })
    }
}

/// The real and the imaginary part of S11 / S21.
fn reflection(values: &[f64], nulls: &[f64], omega: f64) -> [f64; 2] {
    let [mut a, mut b, mut c, mut d] = [1.0, 0.0, 0.0, 1.0];
    for (i, (value, null)) in values.iter().zip(nulls).enumerate() {
        let own = omega * value / (1.0 - (omega / null).powi(2));
        if i % 2 == 0 {
            (b, d) = (b + a * own, d - c * own);
        } else {
            (a, c) = (a - b * own, c + d * own);
        }
    }
    [0.5 * (a - d), 0.5 * (b - c)]
}

/// Matthaei, Young and Jones, 4.05-2. An even order's are for unequal ports, and are averaged with their reverse.
fn chebyshev(order: usize, ripple: f64) -> Vec<f64> {
    let (n, mut values) = (order as f64, Vec::new());
    let (gamma, a) = ((ripple.recip().asinh() / n).sinh(), |k: f64| ((2.0 * k - 1.0) * PI / (2.0 * n)).sin());
    for k in (1..=order).map(|k| k as f64) {
        let b = gamma * gamma + ((k - 1.0) * PI / n).sin().powi(2);
        values.push(values.last().map_or(2.0 * a(1.0) / gamma, |last| 4.0 * a(k - 1.0) * a(k) / (b * last)));
    }
    values.iter().zip(values.iter().rev()).map(|(a, b)| 0.5 * (a + b)).collect()
}
