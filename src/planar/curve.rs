//! The reduced equations of a layout: its S-parameters at any frequency, in microseconds.

use std::sync::Arc;

use nalgebra::Matrix2;
use num_complex::Complex64 as Complex;

use super::mesh::Geometry;
use super::pieces::Piece;
use super::system::{Feeds, Packed};
use crate::numeric::{Lanes, NODES, Span, linspace, vectorised};

/// The relative step of the search for peaks. Copper and radiation leave no resonance this narrow, and
/// a lossless one is still seen by its flanks.
const PEAK_STEP: f64 = 2e-4;

/// How the coefficients of one piece of a span are arranged: for each feed the root of its impedance and its
/// propagation from the cut to the reference plane, then each class's matrix.
#[derive(Clone, Debug)]
struct Part {
    span: Span,
    /// The piece of it that they serve.
    ends: [f64; 2],
    first: usize,
    sizes: Vec<usize>,
}

/// A response across some spans of frequency.
///
/// Its [`coefficients`](Self::coefficients) change smoothly with the layout and the board, even where the
/// response does not. So those of [nearby](super::Solution::near) curves may be blended.
#[derive(Clone, Debug, Default)]
pub(crate) struct Curve {
    parts: Arc<Vec<Part>>,
    pub coefficients: Vec<Lanes>,
}

impl Curve {
    pub(super) fn new(
        (span, pieces): (Span, &[Piece]),
        geometry: &Geometry,
        feeds: &Feeds,
        matrices: &[Packed],
    ) -> Self {
        let mut coefficients = Vec::new();
        for (port, feed) in feeds.feeds.iter().enumerate() {
            let lead = (geometry.ports[port].plane - geometry.cut(port)) * if port == 0 { 1.0 } else { -1.0 };
            coefficients.extend([Lanes::from_fn(|node| feed.impedance.node(node).sqrt()), feed.gamma * lead]);
        }
        Self::joined(pieces.iter().map(|piece| {
            let matrices = piece.of(matrices);
            let part =
                Part { span, ends: piece.ends, first: 0, sizes: matrices.iter().map(|it| it.size).collect() };
            let entries = coefficients.iter().chain(matrices.iter().flat_map(|it| &it.entries));
            Self { parts: Arc::new(vec![part]), coefficients: entries.copied().collect() }
        }))
    }

    /// `curves` as one. Where their spans overlap, the first counts.
    pub fn joined(curves: impl IntoIterator<Item = Self>) -> Self {
        let (mut parts, mut coefficients) = (Vec::new(), Vec::new());
        for curve in curves {
            parts.extend(
                curve
                    .parts
                    .iter()
                    .map(|part| Part { first: part.first + coefficients.len(), ..part.clone() }),
            );
            coefficients.extend(curve.coefficients);
        }
        Self { parts: Arc::new(parts), coefficients }
    }

    /// The lowest and the highest frequency, in hertz.
    pub fn ends(&self) -> [f64; 2] {
        let ends = self.parts.iter().map(|part| part.ends);
        ends.fold([f64::MAX, 0.0], |[low, high], [from, to]| [low.min(from), high.max(to)])
    }

    /// `[S11, S21, S22]` between the reference planes, for ports of `port_ohm`. The time dependence is
    /// `exp(jωt)`. Beyond its [`ends`](Self::ends) the curve stays as it is there. Where the equations are
    /// singular the values are not finite.
    pub fn at(&self, hz: f64, port_ohm: f64) -> [Complex; 3] {
        self.with(&self.coefficients, hz, port_ohm)
    }

    /// [`at`](Self::at) with other `coefficients`.
    pub fn with(&self, coefficients: &[Lanes], hz: f64, port_ohm: f64) -> [Complex; 3] {
        let outside = |part: &Part| (part.ends[0] - hz).max(hz - part.ends[1]).max(0.0);
        let Some(part) = self.parts.iter().min_by(|a, b| outside(a).total_cmp(&outside(b))) else {
            return [Complex::from(f64::NAN); 3];
        };
        let hz = hz.clamp(part.ends[0], part.ends[1]);
        let (weights, coefficients) = (part.span.weights(hz), &coefficients[part.first..]);
        let reaction = match part.sizes[..] {
            [even, odd] => {
                let [even, odd] = [(even, 4), (odd, 4 + even * (even + 1) / 2)]
                    .map(|(size, first)| eliminated(&coefficients[first..], size, 1, &weights)[2]);
                [even + odd, even - odd, even + odd].map(|sum| 0.5 * sum)
            }
            _ => eliminated(&coefficients[4..], part.sizes[0], 2, &weights),
        };
        let roots = [0, 2].map(|i| coefficients[i].at(&weights));
        let scales = [0, 1].map(|port| coefficients[2 * port + 1].at(&weights).exp() / roots[port]);
        let half = Complex::new(0.0, -0.5 / (std::f64::consts::TAU * hz));
        let waves = Matrix2::from_fn(|i, j| half * reaction[i + j] * scales[i] * scales[j]);
        // From each feed's own impedance to that of the ports.
        let [incident, reflected] = [port_ohm, -port_ohm].map(|ohms| {
            let currents = roots.map(|root| ohms / root);
            Matrix2::from_fn(|i, j| {
                (roots[i] - currents[i]) * waves[(i, j)] + (roots[i] + currents[i]) * f64::from(i == j)
            })
        });
        let s = reflected * Matrix2::new(incident.m22, -incident.m12, -incident.m21, incident.m11);
        let scale = (incident.m11 * incident.m22 - incident.m12 * incident.m21).inv();
        [s.m11, s.m21, s.m22].map(|it| it * scale)
    }

    /// Whether it has a value at every node of its spans. One that has not is a failed solve.
    pub(super) fn is_finite(&self) -> bool {
        let mut nodes = self.parts.iter().flat_map(|part| part.span.nodes);
        nodes.all(|hz| self.at(hz, 50.0).iter().all(|it| it.is_finite()))
    }

    /// The frequency of every peak of |S21|, however narrow, rising.
    pub fn peaks(&self, port_ohm: f64) -> Vec<f64> {
        let ([from, to], level) = (self.ends(), |hz: f64| self.at(hz, port_ohm)[1].norm_sqr());
        let count = ((to / from).ln().min(4.0) / PEAK_STEP) as usize + 3;
        let scanned: Vec<(f64, f64)> =
            linspace(from.ln(), to.ln(), count).map(|it| (it.exp(), level(it.exp()))).collect();
        let is_at_join = |near: &[(f64, f64)]| {
            self.parts.iter().any(|part| (near[0].0..=near[2].0).contains(&part.ends[1]))
        };
        let summit = |near: &[(f64, f64)]| {
            crate::numeric::bisect(near[0].0, near[2].0, 16, |hz| level(hz * (1.0 + 1e-9)) > level(hz))
        };
        let is_peak = |near: &&[(f64, f64)]| {
            let rise = if is_at_join(near) { 1.1 } else { 1.0 };
            near[1].1 > rise * near[0].1 && near[1].1 >= rise * near[2].1
        };
        scanned.windows(3).filter(is_peak).map(summit).collect()
    }
}

/// The reactions between the last one or two functions, as the last three entries of a lower triangle,
/// once all the others have been solved for. Loss and radiation keep the pivots from vanishing.
fn eliminated(entries: &[Lanes], size: usize, kept: usize, weights: &[f64; NODES]) -> [Complex; 3] {
    // A column is in pieces of four rows, each its real and then its imaginary parts.
    let pieces = size.div_ceil(4);
    let (mut columns, mut factors) = (vec![[[0.0; 4]; 2]; size * pieces], vec![[Complex::ZERO; 2]; size]);
    let entry = |columns: &[[[f64; 4]; 2]], i: usize, j: usize| {
        let [re, im] = &columns[j * pieces + i / 4];
        Complex::new(re[i % 4], im[i % 4])
    };
    vectorised(
        #[inline(always)]
        || {
            let mut entries = entries.iter();
            for i in 0..size {
                for (column, entry) in columns.chunks_exact_mut(pieces).take(i + 1).zip(entries.by_ref()) {
                    let (value, [re, im]) = (entry.at(weights), &mut column[i / 4]);
                    (re[i % 4], im[i % 4]) = (value.re, value.im);
                }
            }
            // Column by column, L D Lᵀ. A finished column holds L D, and its `factors` 1 / D and its L in the row in hand.
            for j in 0..size {
                let (done, own) = columns.split_at_mut(j * pieces);
                let solved = &mut factors[..j.min(size - kept)];
                solved.iter_mut().enumerate().for_each(|(k, it)| it[1] = it[0] * entry(done, j, k));
                for piece in j / 4..pieces {
                    let [mut re, mut im] = own[piece];
                    for ([_, factor], column) in solved.iter().zip(done.chunks_exact(pieces)) {
                        let [a, b] = column[piece];
                        for row in 0..4 {
                            re[row] -= factor.re * a[row] - factor.im * b[row];
                            im[row] -= factor.re * b[row] + factor.im * a[row];
                        }
                    }
                    own[piece] = [re, im];
                }
                factors[j][0] = entry(&columns, j, j).inv();
            }
        },
    );
    [(2, 2), (1, 2), (1, 1)].map(|(i, j)| entry(&columns, size - i, size - j))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Zeros would pass for a perfect match and a perfect stopband at once.
    #[test]
    fn singular_equations_give_no_value_and_not_zero() {
        let span = Span::covering([1e9, 2e9], 9.0, 1e10)[0];
        let parts = Arc::new(vec![Part { span, ends: span.ends, first: 0, sizes: vec![3, 3] }]);
        let singular = Curve { parts, coefficients: vec![Lanes::ZERO; 16] };
        for curve in [&singular, &Curve::default()] {
            assert!(curve.at(1.5e9, 50.0).iter().all(|s| !s.is_finite()));
        }
        assert!(!singular.is_finite());
    }
}
