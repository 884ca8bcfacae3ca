//! Copper thickness and loss, as corrections between the slices of strips that run side by side.
//!
//! The mesh is a perfect sheet. Each stretch gains the difference between the true quasi-static
//! constants of its cross-section and those of the sheet on this very mesh, acting on each strip's
//! total current and charge. That adds thickness and loss, and cancels the static error of the
//! transverse mesh. The ends of strips remain those of a perfect sheet.

use std::collections::BTreeMap;
use std::f64::consts::TAU;
use std::ops::Range;

use nalgebra::DMatrix;

use super::windows::OfGroup;
use super::{Fields, Windows};
use crate::line::Bundle;
use crate::numeric::Lanes;
use crate::planar::mesh::{Geometry, Slice};

/// What is added between each cell of one slice and each cell of another.
#[derive(Clone, Copy, Default)]
pub struct Correction {
    /// Between their charges.
    pub elastance: Lanes,
    /// Between their currents along the strips, in the order of [`Moments`](crate::planar::kernel::moments::Moments).
    pub series: [Lanes; 4],
}

pub struct Corrections {
    slices: usize,
    /// For each pair of slices, a place in `corrections`, plus one.
    places: Vec<u32>,
    corrections: Vec<Correction>,
}

/// What each of a [`Bundle`]'s matrices is multiplied by.
pub struct Scales<'a> {
    fields: &'a Fields,
    inductance: Lanes,
    one: Lanes,
    softening: Lanes,
    /// `jω` times the surface impedance.
    pub surface: Lanes,
    plating: Lanes,
}

impl<'a> Scales<'a> {
    pub fn new(fields: &'a Fields) -> Self {
        let Fields { medium, span, .. } = fields;
        Self {
            fields,
            inductance: span.sample(|hz| (-(TAU * hz).powi(2)).into()),
            one: span.sample(|_| 1.0.into()),
            softening: span.sample(|hz| medium.softening(hz)),
            surface: fields.times_j_omega(|hz| medium.surface_impedance(hz)),
            plating: fields.times_j_omega(|hz| medium.plating_impedance(hz)),
        }
    }

    /// `jω` times the series impedance that is lacking between two strips. The first is `width` wide.
    pub fn series(&self, lacking: &Bundle, strips: (usize, usize), width: f64) -> Lanes {
        let crowding = lacking.crowding.each_ref().map(|matrix| matrix[strips]);
        let copper = if strips.0 == strips.1 {
            self.fields.times_j_omega(|hz| self.fields.medium.copper_impedance(crowding, width, hz))
        } else {
            self.surface * (crowding[0] + crowding[1]) + self.plating * (crowding[0] - crowding[1])
        };
        self.inductance * lacking.inductance[strips] + copper
    }

    pub fn elastance(&self, elastance: f64, softness: f64) -> Lanes {
        self.one * elastance + self.softening * softness
    }
}

/// The slices that lie side by side across one stretch, with those that touch joined into one strip.
#[derive(Default, PartialEq)]
struct CrossSection {
    lines: Vec<Vec<f64>>,
}

/// The cross-section at `place` on `axis`, and each of its slices with its strip.
fn cross_section(
    slices: &[Slice],
    axis: usize,
    place: f64,
    touching: f64,
) -> (CrossSection, Vec<(usize, usize)>) {
    let holds =
        |i: &usize| slices[*i].axis == axis && (slices[*i].along[0]..slices[*i].along[1]).contains(&place);
    let mut found: Vec<usize> = (0..slices.len()).filter(holds).collect();
    found.sort_by(|a, b| slices[*a].across[0].total_cmp(&slices[*b].across[0]));
    let mut lines: Vec<Vec<f64>> = Vec::new();
    let mut members = Vec::new();
    for i in found {
        let across = &slices[i].across;
        match lines.last_mut().map(|strip| (strip[strip.len() - 1], strip)) {
            Some((top, strip)) if across[0] < top + touching => {
                strip.extend(across.iter().filter(|it| **it > top + touching))
            }
            _ => lines.push(across.clone()),
        }
        members.push((i, lines.len() - 1));
    }
    (CrossSection { lines }, members)
}

impl Corrections {
    pub fn new(geometry: &Geometry, windows: &Windows, of_group: OfGroup, scales: &Scales<'_>) -> Self {
        let (slices, height) = (&geometry.slices, windows.medium.height());
        let mut all =
            Self { slices: slices.len(), places: vec![0; slices.len().pow(2)], corrections: Vec::new() };
        let mut patches: Vec<Range<usize>> = Vec::new();
        for run in slices.chunk_by(|a, b| a.patch == b.patch) {
            let first = patches.last().map_or(0, |patch| patch.end);
            patches.push(first..first + run.len());
        }
        // Between the charge densities of two patches' slices: the elastance and its softness.
        let mut unsmoothed: BTreeMap<[usize; 2], [DMatrix<f64>; 2]> = BTreeMap::new();
        for axis in [0, 1] {
            let mut ends: Vec<f64> =
                slices.iter().filter(|it| it.axis == axis).flat_map(|it| it.along).collect();
            ends.sort_by(f64::total_cmp);
            ends.dedup_by(|next, kept| *next - *kept < 1e-9 * height);
            let (mut known, mut lacking, mut series) =
                (CrossSection::default(), Bundle::zeros(0), Vec::new());
            for stretch in ends.windows(2) {
                let (middle, length) = (0.5 * (stretch[0] + stretch[1]), stretch[1] - stretch[0]);
                let (section, members) = cross_section(slices, axis, middle, 2e-4 * height);
                let count = section.lines.len();
                if section != known {
                    lacking = windows.lacking(&section.lines, of_group);
                    let width = |strip: usize| {
                        section.lines[strip][section.lines[strip].len() - 1] - section.lines[strip][0]
                    };
                    let between = |(a, b): (usize, usize)| {
                        (lacking.inductance[(a, b)] != 0.0).then(|| scales.series(&lacking, (a, b), width(a)))
                    };
                    series = (0..count * count).map(|i| between((i / count, i % count))).collect();
                    known = section;
                }
                for (&(i, a), &(j, b)) in members.iter().flat_map(|a| members.iter().map(move |b| (a, b))) {
                    let Some(per_metre) = series[a * count + b] else { continue };
                    let [(xi, part), (other_xi, other_part)] = [i, j].map(|slice| {
                        let [from, to] = slices[slice].along;
                        ((middle - from) / (to - from) - 0.5, length / (to - from))
                    });
                    let means = [1.0, other_xi, xi, xi * other_xi + part * other_part / 12.0];
                    for (sum, mean) in all.entry(i, j).series.iter_mut().zip(means) {
                        sum.add_scaled(&per_metre, length * mean);
                    }
                    let pair = [slices[i].patch, slices[j].patch];
                    let [rows, columns] = pair.map(|patch| patches[patch].clone());
                    let sums = unsmoothed
                        .entry(pair)
                        .or_insert_with(|| [0; 2].map(|_| DMatrix::zeros(rows.len(), columns.len())));
                    sums[0][(i - rows.start, j - columns.start)] += length * lacking.elastance[(a, b)];
                    sums[1][(i - rows.start, j - columns.start)] += length * lacking.softness[(a, b)];
                }
            }
        }
        let smoothings: Vec<DMatrix<f64>> =
            patches.iter().map(|patch| smoothing(&slices[patch.clone()], height)).collect();
        for ([a, b], sums) in unsmoothed {
            let [elastance, softness] = sums.map(|sum| smoothings[a].tr_mul(&sum) * &smoothings[b]);
            for (i, j) in (0..patches[a].len()).flat_map(|i| (0..patches[b].len()).map(move |j| (i, j))) {
                all.entry(patches[a].start + i, patches[b].start + j).elastance =
                    scales.elastance(elastance[(i, j)], softness[(i, j)]);
            }
        }
        all
    }

    fn entry(&mut self, first: usize, second: usize) -> &mut Correction {
        let place = &mut self.places[first * self.slices + second];
        if *place == 0 {
            self.corrections.push(Correction::default());
            *place = self.corrections.len() as u32;
        }
        &mut self.corrections[*place as usize - 1]
    }

    pub fn slices(&self) -> usize {
        self.slices
    }

    #[inline(always)]
    pub fn between(&self, first: usize, second: usize) -> Option<&Correction> {
        self.corrections.get((self.places[first * self.slices + second] as usize).wrapping_sub(1))
    }
}

/// Turns the charges of a patch's `slices` into smoothed charges per metre, by `2S − S²`, where
/// `S` inverts `1 − ½ range² d²/dx²` and conserves charge. It passes a wave of wavenumber β to
/// within `(β · range)⁴`.
///
/// The elastance correction is negative, and the sheet's own elastance falls toward zero for charge
/// that varies faster than the strip's width. Applied cell by cell the correction would outweigh it
/// in the short cells at a strip's end and create false resonances. Smoothed, it falls faster.
/// A patch too short to smooth over is not a line at all, and its correction is faded out.
fn smoothing(slices: &[Slice], height: f64) -> DMatrix<f64> {
    let ([low, high], count) = (slices[0].sides(), slices.len());
    let (range, length) =
        ((high - low).min(0.5 * height), |i: usize| slices[i].along[1] - slices[i].along[0]);
    let mut matrix = DMatrix::from_fn(count, count, |i, j| if i == j { length(i) } else { 0.0 });
    for i in 1..count {
        let link = range * range / (length(i - 1) + length(i));
        for (j, k, sign) in [(i, i, 1.0), (i - 1, i - 1, 1.0), (i, i - 1, -1.0), (i - 1, i, -1.0)] {
            matrix[(j, k)] += sign * link;
        }
    }
    let once = matrix.try_inverse().unwrap_or_else(|| DMatrix::zeros(count, count));
    let charges = once.map_with_location(|i, _, it| length(i) * it);
    let strength = ((0..count).map(length).sum::<f64>() / (2.0 * range)).min(1.0);
    strength.sqrt() * (2.0 * &once - &once * charges)
}
