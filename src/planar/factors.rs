//! The LU factors of a matrix, made in its own memory: they are the largest thing that the solver holds but one.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::lu::partial_pivoting::factor::{lu_in_place, lu_in_place_scratch};
use faer::linalg::triangular_solve::{solve_unit_lower_triangular_in_place, solve_upper_triangular_in_place};
use faer::{Mat, Par};
use num_complex::Complex64 as Complex;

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
