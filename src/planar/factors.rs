//! The factors of a matrix, made in its own memory: they are the largest thing that the solver holds.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::lu::partial_pivoting::factor::{lu_in_place, lu_in_place_scratch};
use faer::linalg::matmul::matmul;
use faer::linalg::triangular_solve::{
    solve_unit_lower_triangular_in_place, solve_unit_upper_triangular_in_place,
    solve_upper_triangular_in_place,
};
use faer::{Accum, Mat, Par};
use num_complex::Complex64 as Complex;

/// Those of any complex matrix.
pub(super) struct Factors {
    both: Mat<Complex>,
    /// The row of the matrix that each of theirs came from.
    rows: Vec<usize>,
}

impl Factors {
    pub fn new(mut both: Mat<Complex>) -> Self {
        let size = both.nrows();
        let (mut rows, mut inverse) = (vec![0; size], vec![0; size]);
        let mut scratch =
            MemBuffer::new(lu_in_place_scratch::<usize, Complex>(size, size, Par::Seq, Default::default()));
        lu_in_place(
            both.as_mut(),
            &mut rows,
            &mut inverse,
            Par::Seq,
            MemStack::new(&mut scratch),
            Default::default(),
        );
        Self { both, rows }
    }

    pub fn solve(&self, given: &Mat<Complex>) -> Mat<Complex> {
        let mut solved = Mat::from_fn(given.nrows(), given.ncols(), |i, j| given[(self.rows[i], j)]);
        solve_unit_lower_triangular_in_place(self.both.as_ref(), solved.as_mut(), Par::Seq);
        solve_upper_triangular_in_place(self.both.as_ref(), solved.as_mut(), Par::Seq);
        solved
    }
}

/// So many rows are held together.
const ROWS: usize = 48;

/// `L D Lᵀ` of a real symmetric matrix whose rows may begin with zeros, which the factors keep. There is no pivoting, so
/// they may lose a few digits: they are for finding corrections.
pub(super) struct BandFactors {
    /// Each [`ROWS`] of L: the first column that is held, and the part before the diagonal block and that block.
    blocks: Vec<(usize, Mat<f64>, Mat<f64>)>,
    diagonal: Vec<f64>,
}

impl BandFactors {
    /// Each of `rows` ends at the diagonal.
    pub fn new(mut rows: impl Iterator<Item = Vec<f64>>) -> Self {
        let mut factors = Self { blocks: Vec::new(), diagonal: Vec::new() };
        while let Some(some) = Some(Vec::from_iter(rows.by_ref().take(ROWS))).filter(|it| !it.is_empty()) {
            factors.push(&some);
        }
        factors
    }

    fn push(&mut self, rows: &[Vec<f64>]) {
        let start = self.diagonal.len();
        let first =
            (start..).zip(rows).map(|(i, row)| i + 1 - row.len()).fold(start, usize::min) / ROWS * ROWS;
        let mut scaled = Mat::zeros(rows.len(), start - first + rows.len());
        for (i, row) in rows.iter().enumerate() {
            (start + i + 1 - row.len() - first..).zip(row).for_each(|(j, it)| scaled[(i, j)] = *it);
        }
        // These rows of L D, from the left.
        for (column, (from, before, own)) in (first..).step_by(ROWS).zip(&self.blocks[first / ROWS..]) {
            let (done, rest) = scaled.as_mut().split_at_col_mut(column - first);
            let (mut part, shared) = (rest.subcols_mut(0, ROWS), column - first.max(*from));
            let (done, before) = (
                done.as_ref().subcols(done.ncols() - shared, shared),
                before.subcols(before.ncols() - shared, shared),
            );
            matmul(part.as_mut(), Accum::Add, done, before.transpose(), -1.0, Par::Seq);
            solve_unit_lower_triangular_in_place(own.as_ref(), part.transpose_mut(), Par::Seq);
        }
        let (mut before, mut own) = (
            scaled.subcols(0, start - first).to_owned(),
            scaled.subcols(start - first, rows.len()).to_owned(),
        );
        for (j, pivot) in self.diagonal[first..].iter().map(|it| it.recip()).enumerate() {
            before.col_as_slice_mut(j).iter_mut().for_each(|it| *it *= pivot);
        }
        matmul(
            own.as_mut(),
            Accum::Add,
            scaled.subcols(0, start - first),
            before.transpose(),
            -1.0,
            Par::Seq,
        );
        for j in 0..rows.len() {
            let column = own.col_as_slice(j).to_vec();
            let pivot = if column[j] == 0.0 { f64::EPSILON * rows[j][rows[j].len() - 1] } else { column[j] };
            for k in j + 1..rows.len() {
                let share = column[k] / pivot;
                own.col_as_slice_mut(k)[k..]
                    .iter_mut()
                    .zip(&column[k..])
                    .for_each(|(it, by)| *it -= share * by);
                own[(k, j)] = share;
            }
            self.diagonal.push(pivot);
        }
        self.blocks.push((first, before, own));
    }

    pub fn solve(&self, mut given: Mat<f64>) -> Mat<f64> {
        for (i, (first, before, own)) in self.blocks.iter().enumerate() {
            let (done, rest) = given.as_mut().split_at_row_mut(i * ROWS);
            let mut part = rest.subrows_mut(0, own.nrows());
            matmul(
                part.as_mut(),
                Accum::Add,
                before,
                done.subrows_mut(*first, before.ncols()),
                -1.0,
                Par::Seq,
            );
            solve_unit_lower_triangular_in_place(own.as_ref(), part, Par::Seq);
        }
        for column in 0..given.ncols() {
            given
                .col_as_slice_mut(column)
                .iter_mut()
                .zip(&self.diagonal)
                .for_each(|(it, pivot)| *it /= pivot);
        }
        for (i, (first, before, own)) in self.blocks.iter().enumerate().rev() {
            let (rest, done) = given.as_mut().split_at_row_mut(i * ROWS);
            let mut part = done.subrows_mut(0, own.nrows());
            solve_unit_upper_triangular_in_place(own.transpose(), part.as_mut(), Par::Seq);
            matmul(
                rest.subrows_mut(*first, before.ncols()),
                Accum::Add,
                before.transpose(),
                part,
                -1.0,
                Par::Seq,
            );
        }
        given
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn band_factors_solve_an_indefinite_matrix_with_a_ragged_edge() {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(3);
        let mut row = |i: usize| {
            let mut row: Vec<f64> =
                (0..=random.random_range(0..130).min(i)).map(|_| random.random_range(-1.0..1.0)).collect();
            *row.last_mut().unwrap() = [30.0, -30.0][i % 2];
            row
        };
        let rows: Vec<Vec<f64>> = (0..250).map(&mut row).collect();
        let entry =
            |i: usize, j: usize| rows[i.max(j)].iter().rev().nth(i.abs_diff(j)).copied().unwrap_or(0.0);
        let (whole, exact) =
            (Mat::from_fn(250, 250, entry), Mat::from_fn(250, 3, |i, j| ((i * (j + 1)) as f64).sin()));
        assert!((BandFactors::new(rows.iter().cloned()).solve(&whole * &exact) - exact).norm_max() < 1e-12);
    }
}
