//! A span in pieces. Fewer of its currents serve in each, and the time of one frequency goes as the cube of their number.

use super::reduce::{Reduced, needed, solutions, unit};
use super::spurious::without_false_resonances;
use super::system::Packed;
use crate::numeric::{Span, linspace};

/// There is a piece for every so many currents of a class.
const CURRENTS_PER_PIECE: usize = 7;
/// A piece's currents also serve this fraction beyond each of its ends, since the tolerances bring resonances in from there.
const OVERLAP: f64 = 0.06;
/// The frequencies at which the solutions are sampled in each.
const SAMPLES: usize = 16;

pub(super) struct Piece {
    pub ends: [f64; 2],
    /// Those of each class's currents.
    mixtures: Vec<Vec<Vec<f64>>>,
}

impl Piece {
    /// Those of a `span` with these `classes`, whose currents end in the waves of so many `ports`.
    pub fn all(span: &Span, classes: &[Reduced], ports: usize) -> Vec<Self> {
        let ([from, to], most) =
            (span.ends, classes.iter().map(|it| it.matrix.size - 2 * ports).max().unwrap_or(0));
        let count = (most / CURRENTS_PER_PIECE).min(((to / from).ln() / (5.0 * OVERLAP)) as usize).max(1);
        let mut cuts: Vec<f64> = linspace(from.sqrt(), to.sqrt(), count + 1).map(|it| it * it).collect();
        (cuts[0], cuts[count]) = (from, to);
        let piece = |ends: &[f64]| {
            let wider = [(ends[0] * (1.0 - OVERLAP)).max(from), (ends[1] * (1.0 + OVERLAP)).min(to)];
            let of_class = |class: &Reduced| {
                let (size, waves) = (class.matrix.size, class.matrix.size - 2 * ports..class.matrix.size);
                let samples = solutions(&class.matrix, waves.clone(), span, wider, SAMPLES);
                let all = || (0..waves.start).map(|i| unit(size, i)).collect();
                let mixtures = if count == 1 { all() } else { needed(samples.clone()) };
                let mut mixtures =
                    without_false_resonances(mixtures, (class, waves.len()), (span, wider), &samples);
                mixtures.extend(waves.map(|i| unit(size, i)));
                mixtures
            };
            Self { ends: [ends[0], ends[1]], mixtures: classes.iter().map(of_class).collect() }
        };
        cuts.windows(2).map(piece).collect()
    }

    /// What the span's `matrices` come to here.
    pub fn of(&self, matrices: &[Packed]) -> Vec<Packed> {
        matrices.iter().zip(&self.mixtures).map(|(matrix, it)| matrix.projected(it)).collect()
    }
}
