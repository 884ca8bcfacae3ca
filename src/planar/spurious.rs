//! Takes the resonances out of reduced equations that the whole ones do not have.
//!
//! A loop of current stores only magnetic energy, and a fine pattern of charge only electric. So a few currents can
//! hold a mixture of the two that resonates at any frequency. The ports hardly reach it, but with no loss it would
//! still show as a spike. Unlike a true resonance, it is far from a solution of the whole equations.

use nalgebra::{DMatrix, DVector};

use super::reduce::{Reduced, needed};
use crate::numeric::Span;

/// A resonance is false if its electric and magnetic fields fail to cancel by this many times the magnetic one.
const LEAST_RESIDUAL: f64 = 1.0;
/// And if most solutions have less of it than this. The others are needed, however they are found.
const MOST_SHARE: f64 = 0.01;
/// Resonances are sought this fraction beyond the ends too, since tolerances move them.
const BEYOND: f64 = 0.05;

/// `mixtures` of the currents of a `class` with so many `waves`, less any that resonate falsely between two `ends` of its
/// `span`. Its solutions there are like these `samples`.
pub(super) fn without_false_resonances(
    mixtures: Vec<Vec<f64>>,
    (class, waves): (&Reduced, usize),
    (span, ends): (&Span, [f64; 2]),
    samples: &[Vec<f64>],
) -> Vec<Vec<f64>> {
    let (size, weights, squares) =
        (class.matrix.size, ends.map(|hz| span.weights(hz)), ends.map(|hz| hz * hz));
    let basis = DMatrix::from_fn(size, mixtures.len(), |i, j| mixtures[j][i]);
    let [low, high] = weights.map(|it| {
        let matrix = class.matrix.at(&it, size);
        DMatrix::from_fn(size, size, |i, j| matrix[(i, j)].re)
    });
    // The equations are nearly linear in the square of the frequency, and the slope is the inductance.
    let inductance = &low - high;
    let root = basis.tr_mul(&(&inductance * &basis)).cholesky().and_then(|it| it.l().try_inverse());
    let Some(basis) = root.filter(|_| !mixtures.is_empty()).map(|it| basis * it.transpose()) else {
        return mixtures;
    };
    let Some(modes) = basis.tr_mul(&(low * &basis)).try_symmetric_eigen(1e-12, 1000) else { return mixtures };
    let is_false = |mode: &DVector<f64>, part: f64| {
        let square = squares[0] + part * (squares[1] - squares[0]);
        if !(squares[0] * (1.0 - 2.0 * BEYOND)..squares[1] * (1.0 + 2.0 * BEYOND)).contains(&square) {
            return false;
        }
        let (field, mut shares) = (&inductance * mode, Vec::new());
        for pair in samples.chunks_exact(2) {
            let parts = [0, 1].map(|i| DVector::from_column_slice(&pair[i]));
            let whole: f64 = parts.iter().map(|it| it.dot(&(&inductance * it))).sum();
            shares.push(parts.iter().map(|it| it.dot(&field).powi(2)).sum::<f64>() / whole);
        }
        shares.sort_by(f64::total_cmp);
        shares[shares.len() / 2] < MOST_SHARE * MOST_SHARE && {
            let (mut residual, mut slope) = (0.0, 0.0);
            for row in 0..class.products[0].len() - waves {
                let terms = || class.products.iter().zip(mode);
                let [low, high] =
                    weights.map(|it| terms().map(|(product, by)| by * product[row].at(&it).re).sum::<f64>());
                (residual, slope) =
                    (residual + (low + part * (high - low)).powi(2), slope + (high - low).powi(2));
            }
            residual > slope * (LEAST_RESIDUAL * square / (squares[1] - squares[0])).powi(2)
        }
    };
    let all = basis * modes.eigenvectors;
    let kept = all
        .column_iter()
        .zip(&modes.eigenvalues)
        .filter(|(mode, part)| !is_false(&mode.into_owned(), **part));
    let kept: Vec<Vec<f64>> = kept.map(|(mode, _)| mode.normalize().as_slice().to_vec()).collect();
    if kept.len() == mixtures.len() { mixtures } else { needed(kept) }
}
