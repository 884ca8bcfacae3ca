//! Lobe levels to impedances, after Gao and Sun, for any symmetric cascade of quarter-wave lines and stubs.
//!
//! Synthesis first finds the characteristic function that has the wanted levels, then the impedances
//! whose cascade has that function.

mod cascade;
mod characteristic;
mod coupling;
mod ladder;
mod lowpass;

use crate::error::{Error, ErrorKind};
use crate::filter::Filter;
use crate::numeric::{LeastSquares, linspace};
use crate::units::{Frequency, significant};
pub(crate) use cascade::{Cascade, Element};
pub(crate) use characteristic::Characteristic;
use characteristic::Levels;
pub(crate) use coupling::Coupling;
pub(crate) use ladder::Prototype;
pub(crate) use lowpass::Lowpass;

/// A family of cascades, by the logarithms of their free impedances.
pub(crate) struct Family<'a> {
    pub cascade: &'a dyn Fn(&[f64]) -> Cascade,
    /// A bandwidth at which `guess` is near a Chebyshev filter.
    pub easy_bandwidth: f64,
    pub guess: Vec<f64>,
    /// Where there are more impedances than conditions, the rest of the freedom makes these small.
    pub wishes: &'a dyn Fn(&[f64]) -> Vec<f64>,
}

impl Family<'_> {
    /// The member that has `filter`'s return loss at both band edges and at every lobe. It is checked
    /// against its own cascade.
    pub fn solve(&self, filter: &Filter) -> Result<Vec<f64>, Error> {
        self.follow(&Levels::of(filter)).ok_or_else(|| {
            let cause = format!(
                "no positive impedances were found that give {} poles these lobes over {}% bandwidth",
                filter.poles,
                significant(100.0 * filter.bandwidth, 4)
            );
            Error::new(ErrorKind::Synthesis, cause).help(
                "bring the lobe levels closer to the return loss, move the bandwidth toward 100%, \
                 or use fewer poles",
            )
        })
    }

    /// Narrow filters of high order spread their impedances over many decades, too far for any fixed
    /// first guess. So this starts from a wide Chebyshev filter and moves toward the goal in steps,
    /// shortening a step when it fails.
    fn follow(&self, goal: &Levels) -> Option<Vec<f64>> {
        const MOST_STEPS: usize = 400;
        let easy = Levels::of(&Filter::chebyshev(Frequency::ghz(1.0), self.easy_bandwidth, goal.poles, 15.0));
        let mut function = Characteristic::solve(&easy, None)?;
        let mut logs = self.fit(&function, &self.guess)?;
        let (mut done, mut stride) = (0.0, 0.25_f64);
        for _ in 0..MOST_STEPS {
            let next = (done + stride).min(1.0);
            let step = Characteristic::solve(&easy.toward(goal, next), Some(&function))
                .and_then(|function| Some((self.fit(&function, &logs)?, function)));
            match step {
                Some(found) if next == 1.0 => return Some(found.0),
                Some(found) => ((logs, function), done, stride) = (found, next, 1.5 * stride),
                None if stride < 1e-4 => break,
                None => stride *= 0.4,
            }
        }
        None
    }

    /// Adjusts `logs` until the cascade's characteristic function is `function`, or its negative.
    fn fit(&self, function: &Characteristic, logs: &[f64]) -> Option<Vec<f64>> {
        let points = function.control_points();
        // Far below the band the stubs decide the sign.
        let sign = ((self.cascade)(logs).characteristic(0.999_999) * function.at(0.999_999)).signum();
        let misses = |logs: &[f64]| {
            let cascade = (self.cascade)(logs);
            points
                .iter()
                .map(|&x| sign * cascade.characteristic(x) / function.at(x) - 1.0)
                .collect::<Vec<f64>>()
        };
        let mut logs = logs.to_vec();
        for weight in [1.0, 0.03].into_iter().filter(|_| !(self.wishes)(&self.guess).is_empty()) {
            let both = |logs: &[f64]| {
                misses(logs).into_iter().chain((self.wishes)(logs).iter().map(|it| weight * it)).collect()
            };
            logs =
                LeastSquares { step: 1e-7, tolerance: 1e-6, most_steps: 60 }.minimise(&logs, both).parameters;
        }
        // With freedom to spare, only a pull toward the start keeps the last steps short.
        let is_free = logs.len() > points.len();
        let exact = |now: &[f64]| {
            let pulls = now.iter().zip(&logs).filter(|_| is_free).map(|(now, then)| 1e-4 * (now - then));
            misses(now).into_iter().chain(pulls).collect()
        };
        let fit = LeastSquares { step: 1e-8, tolerance: 1e-13, most_steps: 60 }.minimise(&logs, exact);
        // The fit used a few points; the check covers the passband. 1e-5 is 0.0001 dB.
        let (cascade, smallest) = (
            (self.cascade)(&fit.parameters),
            points.iter().map(|&x| function.at(x).abs()).fold(f64::MAX, f64::min),
        );
        let agrees = |x: f64| (sign * cascade.characteristic(x) - function.at(x)).abs() < 1e-5 * smallest;
        linspace(0.0, points[0], 50).all(agrees).then_some(fit.parameters)
    }
}
