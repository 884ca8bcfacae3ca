//! Lumped models of a microstrip's open end, step, gap, corner, tee and via.
//!
//! Those of the end, the gap and the corner are published, and cited second-hand. The published step, tee and via are
//! off by up to half the board's height, so those are simple forms whose constants follow the planar solver on the lone
//! junction; a test holds them to it. In a filter a junction has neighbours, which is the circuit solver's main error.

use std::f64::consts::{PI, TAU};

use super::{Medium, Static, hammerstad_jensen};
use crate::units::{C0, ETA0, MU0};

/// The squares that a square corner counts for between parallel plates, by conformal mapping.
const SQUARE_CORNER: f64 = 0.559;

/// A step's inductance grows in proportion to its rise up to so many heights of the board and widths of the narrow strip
/// together, and then as a logarithm. The second is that of parallel plates.
const STEP_SPREAD: [f64; 2] = [11.0, 2.8];
/// A step on one side alone has this many times the inductance of one that is as high on both.
const ONE_SIDED: f64 = 1.5;
/// A branch that is this many times as wide as the line's guide takes half of the inductance of the line beside it.
const BRANCH_SHARE: f64 = 2.9;
/// A strip that crosses another has no capacitance of its own within this many of that one's open-end extensions; and
/// how fast that falls with the square of the radians across its guide.
const SHADOW: [f64; 2] = [1.75, 0.4];
/// The inductance of the current's crowding into one via, as that of a wire this many widths of the strip long.
const CROWDING: f64 = 0.1;
/// What a via's inductance loses, as that of a wire so many heights long, for each square radian of the board's height.
const RETARDATION: f64 = 1.5;
/// The filaments that a flat strip's current is divided into.
const FILAMENTS: usize = 8;

/// A change of width: series inductance, shunt capacitance, series inductance.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Step {
    pub left: f64,
    pub shunt: f64,
    pub right: f64,
}

/// How much longer an open end makes a line seem, over the board's height: Kirschning, Jansen and
/// Koster 1981, within 2.5% for `u` from 0.01 to 100 and `er` up to 50.
pub(crate) fn open_end_extension(u: f64, er: f64, eps: f64) -> f64 {
    let x1 = 0.434907 * (eps.powf(0.81) + 0.26) / (eps.powf(0.81) - 0.189) * (u.powf(0.8544) + 0.236)
        / (u.powf(0.8544) + 0.87);
    let x2 = 1.0 + u.powf(0.371) / (2.358 * er + 1.0);
    let x3 = 1.0 + 0.5274 * (0.084 * u.powf(1.9413 / x2)).atan() / eps.powf(0.9236);
    let x4 = 1.0 + 0.0377 * (0.067 * u.powf(1.456)).atan() * (6.0 - 5.0 * (0.036 * (1.0 - er)).exp());
    let x5 = 1.0 - 0.218 * (-7.5 * u).exp();
    x1 * x3 * x5 / x4
}

impl Medium {
    /// Width over height, permittivity, and the thin line of `width`.
    fn thin_line(&self, width: f64) -> (f64, f64, Static) {
        let (u, er) = (width / self.height(), self.permittivity(self.center_hz).re);
        (u, er, hammerstad_jensen::single(u, 0.0, er))
    }

    /// The capacitance of an open end.
    pub fn open_end(&self, width: f64) -> f64 {
        let (u, er, line) = self.thin_line(width);
        self.height() * open_end_extension(u, er, line.eps) * line.eps / (C0 * line.z_air)
    }

    /// A step on both sides, or with the strips `is_flush` on one. The exposed part of the wide line's end acts as an
    /// open end, and the current spreads along it. The inductance is shared in proportion to the lines' own.
    pub fn step(&self, left: f64, right: f64, is_flush: bool) -> Step {
        let (wide, narrow, h) = (left.max(right), left.min(right), self.height());
        let [z_left, z_right] = [left, right].map(|width| self.thin_line(width).2.z_air);
        let sides = if is_flush { 2.0 } else { 1.0 };
        let spread = STEP_SPREAD[0] * h + STEP_SPREAD[1] * sides * narrow;
        let centred = MU0 * h / PI * (sides * (wide - narrow) / spread).asinh();
        let inductance = if is_flush { ONE_SIDED * centred } else { centred };
        Step {
            left: inductance * z_left / (z_left + z_right),
            shunt: (self.open_end(wide) - self.open_end(narrow)) * (1.0 - narrow / wide).powi(2),
            right: inductance * z_right / (z_left + z_right),
        }
    }

    /// The width of the parallel-plate guide that has the impedance of `line`.
    fn guide(&self, line: Static) -> f64 {
        ETA0 * self.height() / line.z_air
    }

    /// How far from the middle of a tee its line and its branch begin, for their inductances. The second is that of
    /// Hammerstad 1981, with a cross taken as two tees back to back, each with half of the line.
    pub fn tee_planes(&self, line: f64, branch: f64, is_cross: bool) -> [f64; 2] {
        let ([own, other], sides) =
            ([line, branch].map(|width| self.thin_line(width).2), if is_cross { 2.0 } else { 1.0 });
        let left = (1.0 + branch / (BRANCH_SHARE * self.guide(own))).powf(-sides);
        let ratio = (sides * own.z0() / other.z0()).clamp(0.1, 4.0);
        let shortfall = (0.05 + 0.7 * (-1.6 * ratio).exp() - 0.17 * ratio.ln()) * ratio;
        [0.5 * branch * (1.0 - left), self.guide(own) * (0.5 - shortfall.max(0.0) / sides)]
    }

    /// The capacitance that a tee has beyond that of its lines between those planes, near the centre frequency.
    pub fn tee_capacitance(&self, line: f64, branch: f64, is_cross: bool) -> f64 {
        let ([along, across], sides) =
            (self.tee_planes(line, branch, is_cross), if is_cross { 2.0 } else { 1.0 });
        // Each strip's capacitance per metre, and the length of the other that it hides.
        let [(of_line, by_line), (of_branch, by_branch)] = [line, branch].map(|width| {
            let own = self.thin_line(width).2;
            let per_metre = own.eps / (C0 * own.z_air);
            let radians = TAU * self.center_hz * own.eps.sqrt() / C0 * self.guide(own);
            let shadow = SHADOW[0] * self.open_end(width) / per_metre / (1.0 + SHADOW[1] * radians * radians);
            (per_metre, 0.5 * width + shadow)
        });
        // A cross is the same whichever strip is called the line, so what the two share is the mean of both views.
        let shared = (by_line * of_branch * by_branch * of_line).sqrt();
        2.0 * along * of_line + sides * (across * of_branch - shared)
    }

    /// The length of strip that has the inductance of each square corner of a U, whose arms are `pitch` apart.
    ///
    /// A lone corner is that of Thomson and Gopinath 1975, as Gupta, Garg and Bahl fit it up to twice the board's
    /// height; further width adds what it does between parallel plates. Near the U's end its arms and their images
    /// cancel less of each other's field than endless ones do, which Neumann's integral gives.
    pub fn corner_length(&self, width: f64, pitch: f64) -> f64 {
        let (h, fitted) = (self.height(), width.min(2.0 * self.height()));
        let lone = 100e-9 * h * (4.0 * (fitted / h).sqrt() - 4.21) * C0 / self.thin_line(fitted).2.z_air;
        let of_ends = 0.75 * MU0 / TAU * (pitch.hypot(2.0 * h) - pitch) * C0 / self.thin_line(width).2.z_air;
        lone + SQUARE_CORNER * (width - fitted) + of_ends
    }

    /// The length at each end over which two strips that are `pitch` apart lose their coupling: what Neumann's integral
    /// for them and their images lacks there, over its value per metre.
    pub fn uncoupled_length(&self, pitch: f64) -> f64 {
        let depth = 2.0 * self.height();
        (pitch.hypot(depth) - pitch) / (depth / pitch).powi(2).ln_1p()
    }

    /// The inductance that ends a strip of `width` at the middle of `count` vias in a row, `pitch` apart. It is the
    /// partial inductance of the cylinders with their images (Grover), less what the strip's own lacks near its end. The
    /// current crowds toward each via, and leaves the strip on its near side, so on a thin board it may be negative.
    pub fn via_inductance(&self, width: f64, diameter: f64, count: usize, pitch: f64) -> f64 {
        let depth = 2.0 * self.height();
        let mean = |count: usize, of_pair: &dyn Fn(f64, f64) -> f64| {
            let pairs = (0..count).flat_map(|i| (0..count).map(move |j| (i as f64, j as f64)));
            pairs.map(|(i, j)| of_pair(i, j)).sum::<f64>() / (count * count) as f64
        };
        let of_vias = mean(count, &|i, j| {
            let distance = ((i - j).abs() * pitch).max(0.5 * diameter);
            depth * (depth / distance).asinh() + distance - distance.hypot(depth)
        });
        let lacking = mean(FILAMENTS, &|i, j| {
            let [a, b] = [i, j].map(|k| 0.5 * width * (PI * (k + 0.5) / FILAMENTS as f64).cos());
            (a - b).hypot(depth) - (a - b).abs()
        });
        let (_, er, line) = self.thin_line(width);
        let radians = (TAU * self.center_hz * er.sqrt() / C0 * self.height()).min(0.4);
        let of_strip = 0.25 * diameter * line.z_air / C0;
        let more =
            CROWDING * width / (count * count) as f64 - RETARDATION * radians * radians * self.height();
        MU0 / TAU * (0.5 * (of_vias - lacking) + more) - of_strip
    }

    /// The capacitance at the end of a strip that faces its like across `gap`, with the two at the
    /// same and at opposite potentials: Kirschning, Jansen and Koster 1983, fitted for `u` from 0.1
    /// to 3 and `er` from 6 to 13.
    pub fn facing_ends(&self, width: f64, gap: f64) -> [f64; 2] {
        let ((u, er, _), g) = (self.thin_line(width), gap / self.height());
        let q1 = 0.04598 * (0.03 + u.powf(1.23)) * (0.272 + 0.07 * er);
        let q2 = 0.107 * (u + 9.0) * g.powf(3.23) + 2.09 * g.powf(1.05) * (1.5 + 0.3 * u) / (1.0 + 0.6 * u);
        let across = 500e-12
            * self.height()
            * (-1.86 * g).exp()
            * q1
            * (1.0 + 4.19 * (1.0 - (-0.785 / u.sqrt()).exp()));
        let to_ground = self.open_end(width) * q2 / (q2 + 1.0);
        [to_ground, to_ground + 2.0 * across]
    }
}
