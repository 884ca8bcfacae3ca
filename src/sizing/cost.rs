//! What the misses of a list of goals cost, and the step that lowers that most if they are linear.
//!
//! The unit is a point of yield. The cost has four parts: the worst miss of a limit, the squares of the wishes,
//! whatever has a price, and each group's risk. A risk is a smooth form of "all is lost if any goal is missed".

use nalgebra::{DMatrix, DVector};

use super::goal::Goal;
use crate::numeric::{Minimax, weighted_square};

/// What a dB of the worst miss costs. It is more than missing a limit can save, so a limit that can be met is.
const MISS_COST: f64 = 20.0;
/// The worst miss is worth lowering down to this, in dB: just past the limit.
const ENOUGH_DB: f64 = -0.01;
/// A group's worst miss is rounded off over this many dB, which is about what the sampling of a lobe hides.
const SOFTNESS_DB: f64 = 0.2;
/// A group that misses by this has lost half its points. The tail beyond lets a failed board still pull.
const HALF_LOST_DB: f64 = 0.5;
/// The most Newton steps on the risks. They need no response, and so cost next to nothing.
const NEWTON_STEPS: usize = 8;

#[derive(Clone, Copy, Debug)]
pub(super) struct Score {
    /// The worst weighted miss of a limit, in dB.
    pub worst: f64,
    /// The cost of the limits and the wishes alone.
    pub shortfall: f64,
    /// What is made least.
    pub cost: f64,
}

/// One group of goals at risk.
struct Risk {
    /// The points that it has lost, and their gradient against its worst miss.
    lost: f64,
    gradient: f64,
    /// Each goal's place, and its share in that miss.
    shares: Vec<(usize, f64)>,
}

/// A group's goals are neighbours in the list.
fn risks<'a>(goals: &'a [Goal], misses: &'a [f64]) -> impl Iterator<Item = Risk> + 'a {
    let mut end = 0;
    goals.chunk_by(|a, b| a.risk == b.risk).filter_map(move |group| {
        let places = end..end + group.len();
        end = places.end;
        let (points, _) = group[0].risk?;
        let top = misses[places.clone()].iter().copied().fold(0.0, f64::max);
        let term = |miss: f64| ((miss - top) / SOFTNESS_DB).exp();
        let mut shares: Vec<(usize, f64)> = places.map(|i| (i, term(misses[i]))).collect();
        let sum = term(0.0) + shares.iter().map(|(_, it)| it).sum::<f64>();
        shares.iter_mut().for_each(|(_, it)| *it /= sum);
        let miss = top + SOFTNESS_DB * sum.ln();
        let gradient = points * HALF_LOST_DB / (miss + HALF_LOST_DB).powi(2);
        Some(Risk { lost: points * miss / (miss + HALF_LOST_DB), gradient, shares })
    })
}

/// Of `goals` with these `misses`. `strayed` is the sum of any further squared wishes.
pub(super) fn score(goals: &[Goal], misses: &[f64], strayed: f64) -> Score {
    let (mut worst, mut squares, mut priced) = (ENOUGH_DB, strayed, 0.0);
    for (goal, miss) in goals.iter().zip(misses) {
        worst = if goal.weight > 0.0 { worst.max(goal.weight * miss) } else { worst };
        squares += (goal.pull * miss).powi(2);
        priced += goal.price * miss;
    }
    let shortfall = MISS_COST * worst + 0.5 * squares;
    Score { worst, shortfall, cost: shortfall + priced + risks(goals, misses).map(|it| it.lost).sum::<f64>() }
}

/// Goals whose misses are linear in a step.
pub(super) struct Linear<'a> {
    pub goals: &'a [Goal],
    pub jacobian: DMatrix<f64>,
    /// Each variable's own wish: its miss now, and its gradient.
    pub anchors: [DVector<f64>; 2],
    /// The least and the greatest step of each.
    pub step_bounds: Vec<[f64; 2]>,
}

impl Linear<'_> {
    fn strayed(&self, step: &DVector<f64>) -> DVector<f64> {
        &self.anchors[0] + self.anchors[1].component_mul(step)
    }

    pub fn cost(&self, misses: &DVector<f64>, step: &DVector<f64>) -> f64 {
        score(self.goals, (misses + &self.jacobian * step).as_slice(), self.strayed(step).norm_squared()).cost
    }

    /// The best step from these `misses`, if its squared length costs half of `damping`.
    pub fn step(&self, misses: &DVector<f64>, damping: f64) -> DVector<f64> {
        let mut step = DVector::zeros(self.step_bounds.len());
        if self.goals.iter().all(|goal| goal.risk.is_none()) {
            return self.newton(misses, &step, damping);
        }
        let cost = |step: &DVector<f64>| self.cost(misses, step) + 0.5 * damping * step.norm_squared();
        for _ in 0..NEWTON_STEPS {
            let (change, before) = (self.newton(misses, &step, damping), cost(&step));
            let mut shorter = (0..8).map(|halvings| &step + &change * 0.5f64.powi(halvings));
            let Some(next) = shorter.find(|next| cost(next) < before - 1e-3) else { break };
            step = next;
        }
        step
    }

    /// The further step after `step`, with the risks taken as quadratic.
    fn newton(&self, misses: &DVector<f64>, step: &DVector<f64>, damping: f64) -> DVector<f64> {
        let (goals, jacobian, misses) = (self.goals, &self.jacobian, misses + &self.jacobian * step);
        // The gradient and the curvature of the cost against each miss.
        let mut gradients =
            DVector::from_fn(goals.len(), |i, _| goals[i].pull.powi(2) * misses[i] + goals[i].price);
        let mut bends: Vec<f64> = goals.iter().map(|goal| goal.pull.powi(2)).collect();
        let mut hessian = DMatrix::from_diagonal(&self.anchors[1].map(|it| it * it + damping));
        for Risk { gradient, shares, .. } in risks(goals, misses.as_slice()) {
            let mut mean = DVector::zeros(step.len());
            for (i, share) in shares {
                gradients[i] += gradient * share;
                bends[i] += gradient * share / SOFTNESS_DB;
                mean.iter_mut().zip(&jacobian.row(i)).for_each(|(sum, it): (&mut f64, _)| *sum += share * it);
            }
            hessian.ger(-gradient / SOFTNESS_DB, &mean, &mean, 1.0);
        }
        hessian += weighted_square(jacobian, &bends);
        let limits: Vec<usize> = (0..goals.len()).filter(|&i| goals[i].weight > 0.0).collect();
        let step_bounds: Vec<[f64; 2]> =
            self.step_bounds.iter().zip(step).map(|(ends, it)| ends.map(|end| end - it)).collect();
        Minimax {
            hessian: &hessian,
            gradient: &(jacobian.tr_mul(&gradients)
                + self.strayed(step).component_mul(&self.anchors[1])
                + step * damping),
            values: &DVector::from_iterator(
                limits.len(),
                limits.iter().map(|&i| goals[i].weight * misses[i]),
            ),
            gradients: &DMatrix::from_fn(limits.len(), step.len(), |i, j| {
                goals[limits[i]].weight * jacobian[(limits[i], j)]
            }),
            weight: MISS_COST,
            floor: ENOUGH_DB,
            step_bounds: &step_bounds,
        }
        .solve()
    }
}

#[cfg(test)]
mod tests {
    use super::super::goal::Measure;
    use super::*;

    fn any() -> Goal {
        Goal::at(Measure::Rejection { db: 0.0 }, 1.0)
    }

    /// The best step of one variable, for goals with a miss and a gradient each.
    fn best(rows: &[(Goal, f64, f64)]) -> f64 {
        let goals: Vec<Goal> = rows.iter().map(|it| it.0).collect();
        let linear = Linear {
            goals: &goals,
            jacobian: DMatrix::from_fn(rows.len(), 1, |i, _| rows[i].2),
            anchors: [DVector::zeros(1), DVector::zeros(1)],
            step_bounds: vec![[-10.0, 10.0]],
        };
        linear.step(&DVector::from_fn(rows.len(), |i, _| rows[i].1), 1e-3)[0]
    }

    #[test]
    fn a_group_loses_its_points_once_however_many_of_its_goals_miss() {
        let goal = Goal { risk: Some((10.0, 0)), ..any() };
        let lost = |misses: &[f64]| {
            let found = score(&vec![goal; misses.len()], misses, 0.0);
            found.cost - found.shortfall
        };
        assert!(lost(&[-3.0, -3.0]) < 1e-4);
        assert!((lost(&[100.0, -3.0]) - 10.0).abs() < 0.1 && (lost(&[100.0, 100.0]) - 10.0).abs() < 0.1);
    }

    #[test]
    fn a_step_goes_midway_between_two_boards_that_fail_on_opposite_sides() {
        let board = |group: usize| Goal { risk: Some((50.0, group)), ..any() };
        // They pass for steps above 1, and below 2.
        assert!((best(&[(board(0), 1.0, -1.0), (board(1), -2.0, 1.0)]) - 1.5).abs() < 0.02);
    }

    #[test]
    fn a_price_is_followed_up_to_a_limit_and_no_further() {
        let rows = [(Goal { price: 3.0, ..any() }, 0.0, -1.0), (Goal { weight: 1.0, ..any() }, -2.0, 1.0)];
        assert!((best(&rows) - 2.0).abs() < 0.02);
    }
}
