//! The step of a minimax search: a small, dense quadratic programme, by a primal-dual interior-point method.

use nalgebra::{DMatrix, DVector};

use super::products::weighted_square;

const MOST_ITERATIONS: usize = 40;
/// The share of the way to the boundary that a step may go.
const SHORT_OF_BOUNDARY: f64 = 0.99;

/// Minimise `½ dᵀ H d + gᵀ d + weight · max(floor, values + gradients · d)` with each `d` within its `step_bounds`.
pub(crate) struct Minimax<'a> {
    /// Positive definite.
    pub hessian: &'a DMatrix<f64>,
    pub gradient: &'a DVector<f64>,
    pub values: &'a DVector<f64>,
    pub gradients: &'a DMatrix<f64>,
    pub weight: f64,
    pub floor: f64,
    pub step_bounds: &'a [[f64; 2]],
}

impl Minimax<'_> {
    pub fn solve(&self) -> DVector<f64> {
        let (n, goals) = (self.step_bounds.len(), self.values.len());
        // The constraints `A z <= b` on `z = (d, t)`: each goal and the floor, which are these rows, and then each side of
        // the box.
        let (count, mut rows) = (goals + 1 + 2 * n, self.gradients.clone().resize(goals + 1, n + 1, 0.0));
        rows.column_mut(n).fill(-1.0);
        let sides = self.step_bounds.iter().flat_map(|[least, most]| [*most, -least]);
        let b =
            DVector::from_iterator(count, self.values.iter().chain([&self.floor]).map(|it| -it).chain(sides));
        let times = |z: &DVector<f64>| {
            let sides = z.iter().take(n).flat_map(|it| [*it, -it]);
            DVector::from_iterator(count, (&rows * z).iter().copied().chain(sides))
        };
        let hessian = self.hessian.clone().resize(n + 1, n + 1, 0.0);
        let gradient = self.gradient.clone().push(self.weight);
        let mut z = DVector::zeros(n + 1);
        z[n] = self.values.iter().fold(self.floor, |most, it| most.max(*it)) + 1.0;
        let mut slacks = (&b - times(&z)).map(|slack| slack.max(0.01));
        let mut duals = slacks.map(|slack| self.weight / (goals as f64 + 1.0) / slack);
        let mut shrinking = 0.3;
        for _ in 0..MOST_ITERATIONS {
            let (gap, infeasible) = (slacks.dot(&duals) / count as f64, times(&z) + &slacks - &b);
            if gap < 1e-6 && infeasible.amax() < 1e-6 {
                break;
            }
            let ratios = duals.component_div(&slacks);
            let pushes = ratios.component_mul(&infeasible) + slacks.map(|slack| shrinking * gap / slack);
            let mut matrix = &hessian + weighted_square(&rows, &ratios.as_slice()[..=goals]);
            let mut force = &hessian * &z + &gradient + rows.tr_mul(&pushes.rows(0, goals + 1));
            for (i, row) in (goals + 1..count).step_by(2).enumerate() {
                matrix[(i, i)] += ratios[row] + ratios[row + 1];
                force[i] += pushes[row] - pushes[row + 1];
            }
            let Some(factors) = matrix.cholesky() else { break };
            let dz = -factors.solve(&force);
            let rises = times(&dz);
            let (ds, dy) = (-&infeasible - &rises, &pushes - &duals + ratios.component_mul(&rises));
            let limits = slacks.iter().zip(&ds).chain(duals.iter().zip(&dy)).filter(|(_, step)| **step < 0.0);
            let length = limits.map(|(value, step)| -SHORT_OF_BOUNDARY * value / step).fold(1.0, f64::min);
            (z, slacks, duals) = (z + length * dz, slacks + length * ds, duals + length * dy);
            shrinking = (1.0 - length).powi(2).clamp(0.03, 0.5);
        }
        DVector::from_fn(n, |i, _| {
            if z[i].is_finite() { z[i].clamp(self.step_bounds[i][0], self.step_bounds[i][1]) } else { 0.0 }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The line nearest to `x²` on 0 to 1 is `x − ⅛`. With its gradient held to 0.5, it is `x/2 + 7/32`.
    #[test]
    fn it_finds_chebyshevs_line_and_obeys_a_bound() {
        let x = |row: usize| (row / 2) as f64 / 8.0;
        let sign = |row: usize| if row.is_multiple_of(2) { 1.0 } else { -1.0 };
        let values = DVector::from_fn(18, |row, _| -sign(row) * x(row).powi(2));
        let gradients = DMatrix::from_fn(18, 2, |row, column| sign(row) * x(row).powi(column as i32));
        let (hessian, gradient) = (DMatrix::identity(2, 2) * 1e-6, DVector::zeros(2));
        for (most, expected) in [(9.0, [-0.125, 1.0]), (0.5, [7.0 / 32.0, 0.5])] {
            let step_bounds = [[-9.0, 9.0], [-9.0, most]];
            let step = Minimax {
                hessian: &hessian,
                gradient: &gradient,
                values: &values,
                gradients: &gradients,
                weight: 1.0,
                floor: -9.0,
                step_bounds: &step_bounds,
            }
            .solve();
            assert!((step[0] - expected[0]).abs() < 1e-4 && (step[1] - expected[1]).abs() < 1e-4, "{step}");
        }
    }
}
