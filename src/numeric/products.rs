//! Products of nalgebra's matrices by faer, which is several times as fast.

use faer::linalg::matmul::matmul;
use faer::traits::ComplexField;
use faer::{Accum, MatMut, MatRef, Par};
use nalgebra::{DMatrix, Scalar};

fn view<T: Scalar>(matrix: &DMatrix<T>) -> MatRef<'_, T> {
    MatRef::from_column_major_slice(matrix.as_slice(), matrix.nrows(), matrix.ncols())
}

fn of_views<T: ComplexField + Scalar + From<f64>>(a: MatRef<'_, T>, b: MatRef<'_, T>) -> DMatrix<T> {
    let mut result = DMatrix::from_element(a.nrows(), b.ncols(), T::from(0.0));
    let own = MatMut::from_column_major_slice_mut(result.as_mut_slice(), a.nrows(), b.ncols());
    matmul(own, Accum::Replace, a, b, T::from(1.0), Par::Seq);
    result
}

pub(crate) fn product<T: ComplexField + Scalar + From<f64>>(a: &DMatrix<T>, b: &DMatrix<T>) -> DMatrix<T> {
    of_views(view(a), view(b))
}

/// `Aᵀ W A`, where the diagonal W has the `weights` of A's rows.
pub(crate) fn weighted_square(a: &DMatrix<f64>, weights: &[f64]) -> DMatrix<f64> {
    let mut weighted = a.clone();
    for column in weighted.as_mut_slice().chunks_exact_mut(a.nrows().max(1)) {
        column.iter_mut().zip(weights).for_each(|(it, weight)| *it *= weight);
    }
    of_views(view(a).transpose(), view(&weighted))
}
