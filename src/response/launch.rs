//! A connector's pad and what joins it to the feed, as lines in cascade with each end of the filter.

use num_complex::Complex64 as Complex;

use super::Sample;
use crate::circuit::{Lines, scattering};
use crate::layout::{self, Matching};
use crate::line::{Detail, Medium, Step, Strip};
use crate::presets::Connector;
use crate::units::Length;

/// A taper is so many uniform lines.
const STEPS: usize = 4;

/// A connector on one board.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pad {
    pub(super) connector: &'static Connector,
    pub(super) matching: Matching,
    /// What the ground lands beside it multiply the pad's impedance and its phase constant by.
    pub(super) between_lands: [f64; 2],
}

impl Pad {
    pub fn new(connector: &'static Connector, matching: Matching, medium: &Medium) -> Self {
        let pad = matching.pad_width.map_or(1e-3 * connector.pad_mm[0], Length::as_m);
        let [land, offset] = [connector.land_mm[0], connector.land_offset_mm].map(|mm| 1e-3 * mm);
        let (own, beside) =
            ([-0.5 * pad, 0.5 * pad], |middle: f64| [middle - 0.5 * land, middle + 0.5 * land]);
        // With the lands at the ground's potential.
        let constants = |strips: &[[f64; 2]]| {
            let (bundle, middle) =
                (medium.without_copper_loss().bundle(strips, Detail::FINE), strips.len() / 2);
            [bundle.inductance, bundle.elastance]
                .map(|it| it.try_inverse().map_or(1.0, |it| it[(middle, middle)]))
        };
        let (alone, flanked) = (constants(&[own]), constants(&[beside(-offset), own, beside(offset)]));
        let [inductance, capacitance] = [alone[0] / flanked[0], flanked[1] / alone[1]];
        Self {
            connector,
            matching,
            between_lands: [(inductance / capacitance).sqrt(), (inductance * capacitance).sqrt()],
        }
    }
}

#[derive(Clone, Debug)]
enum Piece {
    /// With its length, and the factors of [`Pad::between_lands`].
    Line(Box<Strip>, f64, [f64; 2]),
    Step(Step),
}

/// From the board's edge to the feed.
#[derive(Clone, Debug)]
pub(super) struct Launch(Vec<Piece>);

/// `[A, B, C, D]`.
pub(super) type Chain = [Complex; 4];

impl Launch {
    /// With every edge of the copper moved outward by `etch`.
    pub fn new(pad: &Pad, feed_width: Length, lines: &Lines, etch: f64) -> Self {
        let profile = layout::Launch::profile(pad.connector, pad.matching, feed_width.as_nm());
        let mut pieces = Vec::new();
        for (i, pair) in profile.windows(2).enumerate() {
            let [from, to] = [pair[0].1, pair[1].1].map(|nm| Length::from_nm(nm).as_m() + 2.0 * etch);
            let (length, count) =
                (Length::from_nm(pair[1].0 - pair[0].0).as_m(), if from == to { 1 } else { STEPS });
            let line = |k: usize| {
                let strip = lines.strip(from + (to - from) * (k as f64 + 0.5) / count as f64);
                Piece::Line(
                    strip.into(),
                    length / count as f64,
                    if i == 0 { pad.between_lands } else { [1.0; 2] },
                )
            };
            match length {
                0.0 => pieces.push(Piece::Step(lines.medium.step(from, to, false))),
                _ => pieces.extend((0..count).map(line)),
            }
        }
        Self(pieces)
    }

    pub fn chain(&self, hz: f64) -> Chain {
        let own = |piece: &Piece| match piece {
            Piece::Line(strip, length, factors) => {
                let mode = strip.at(hz);
                let (ohms, angle) = (mode.impedance * factors[0], mode.gamma * factors[1] * length);
                [angle.cosh(), angle.sinh() * ohms, angle.sinh() / ohms, angle.cosh()]
            }
            Piece::Step(step) => {
                let [left, shunt, right] = [step.left, step.shunt, step.right]
                    .map(|it| Complex::new(0.0, std::f64::consts::TAU * hz * it));
                [1.0 + left * shunt, left + right + left * shunt * right, shunt, 1.0 + right * shunt]
            }
        };
        let times = |[a, b, c, d]: Chain, [e, f, g, h]: Chain| {
            [a * e + b * g, a * f + b * h, c * e + d * g, c * f + d * h]
        };
        self.0.iter().map(own).fold([Complex::ONE, Complex::ZERO, Complex::ZERO, Complex::ONE], times)
    }
}

/// `filter` seen through `chain` at each of its ports.
pub(super) fn through(chain: Chain, filter: Sample, port_ohm: f64) -> Sample {
    let [outside, passed, inside] = scattering(chain, port_ohm);
    let at_input = |[s11, s21, s22]: [Complex; 3]| {
        let echoes = (1.0 - inside * s11).inv();
        // Turned round, so that the same step serves the other port.
        [s22 + s21 * s21 * inside * echoes, passed * s21 * echoes, outside + passed * passed * s11 * echoes]
    };
    Sample::new(filter.hz, at_input(at_input([filter.s11, filter.s21, filter.s22])))
}
