//! The filter's sizes with their bounds, its copper and its circuit.

use crate::circuit::{End, Ladder, Lines, Part};
use crate::error::Error;
use crate::topology::{Form, GRID_NM, Given, HoleError, Inputs, Pattern, Place, Role, Shapes, Size};
use crate::units::Length;

/// The multiples of its direct size that the strip stays within: in effect, any.
const STRIP: [f64; 2] = [1e-3, 1e3];
/// Any return loss can be had by closing the gap further, but what results is barely a filter.
const GAP: [f64; 2] = [0.6, 10.0];
const COUPLED_LENGTH: [f64; 2] = [0.5, 1.3];
/// Beyond these the circuit makes a capacitor of a section, in a shape that is really a stub.
const SECTION_WIDTH: [f64; 2] = [0.35, 1.5];
const SECTION_LENGTH: [f64; 2] = [0.4, 1.3];
/// A symmetric 5-pole filter has one condition more than it has sizes, and unequal mode speeds tilt its
/// lobes. As a last resort the feeds become transformers, within this factor of their matched width.
const FEED: [f64; 2] = [1.0 / 1.6, 1.6];

/// In metres.
pub(super) struct Sizes {
    /// The strips' width, their gap and their length.
    pub coupled: [f64; 3],
    /// The width and the length of each section, from the left to the middle one.
    pub half: Vec<[f64; 2]>,
    pub end_gap: Option<f64>,
}

impl Sizes {
    pub fn pattern(self, inputs: &Inputs<'_>, given: Option<&Given>, grid_nm: i64) -> Result<Pattern, Error> {
        let (Self { coupled: [width, gap, length], half, end_gap }, medium) = (self, &inputs.medium);
        let mut sizes = vec![
            Size::fixed(Place::of("coupled_width"), ["w", "coupled width"], Role::Width, 1, width)
                .within(STRIP),
            Size::fixed(Place::of("gap"), ["s", "gap"], Role::Gap, 1, gap).within(GAP),
            Size::fixed(Place::of("coupled_length"), ["Lc", "coupled length"], Role::Length, 0, length)
                .within(COUPLED_LENGTH),
        ];
        for (i, &[width, length]) in half.iter().enumerate() {
            let (number, count) = (i + 1, 2 * half.len() - 1);
            let which = if count == 1 { String::new() } else { format!(" {number}") };
            let names = [
                format!("w{number}"),
                format!("resonator{which} width"),
                format!("L{number}"),
                format!("resonator{which} length"),
            ];
            sizes.extend([
                Size::fixed(
                    Place::in_list("resonator.width", i, count),
                    [&names[0], &names[1]],
                    Role::Width,
                    1,
                    width,
                )
                .within(SECTION_WIDTH),
                Size::fixed(
                    Place::in_list("resonator.length", i, count),
                    [&names[2], &names[3]],
                    Role::Length,
                    0,
                    length,
                )
                .within(SECTION_LENGTH),
            ]);
        }
        if half.is_empty() {
            // Wide enough that little leaks across it and that it is never the finest feature, short
            // enough not to add a section.
            let usual = Length::m((0.5 * medium.height()).max(1.5 * gap)).on_grid(GRID_NM).as_m();
            sizes.push(Size::fixed(
                Place::of("end_gap"),
                ["e", "end gap"],
                Role::Gap,
                0,
                end_gap.unwrap_or(usual),
            ));
        }
        let [feed_width, feed_length] = inputs.feeds(given)?;
        // A transformer works only while it is electrically short: about an eighth of a wave.
        let eighth = 0.5 * medium.strip(feed_width.first).at(medium.center_hz).quarter_wave(medium.center_hz);
        let shortest = (eighth.max(2.0 * medium.height()) / feed_length.first).min(1.0);
        let feed_length = feed_length.within([if inputs.may_shorten_feeds { shortest } else { 1.0 }, 1.0]);
        sizes.extend([feed_width.within(FEED), feed_length].map(|size| Size { is_reserve: true, ..size }));
        Ok(Pattern::new(Resonator { sections: half.len() }, sizes, grid_nm))
    }
}

#[derive(Debug)]
struct Resonator {
    /// From the left to the middle one; none for 3 poles.
    sections: usize,
}

impl Resonator {
    /// The width and the length of each section. That of 3 poles is the strip beside the end gap.
    fn runs(&self, values: &[f64]) -> Vec<[f64; 2]> {
        if self.sections == 0 {
            vec![[values[0], values[3]]]
        } else {
            values[3..3 + 2 * self.sections].as_chunks().0.to_vec()
        }
    }
}

impl Form for Resonator {
    /// Each wide line is flush with its strip on the gap side and grows away from the gap;
    /// centred on the strips, the wide lines would short the filter.
    fn shapes(&self, values: &[f64]) -> Shapes {
        let ([width, gap, length], mut shapes) = ([values[0], values[1], values[2]], Shapes::default());
        let (start, lower) = (shapes.feed(values), 0.5 * values[values.len() - 2]);
        let (upper, mut x) = (lower + gap, start + length);
        shapes.add([start, x], [lower - width, lower]);
        shapes.add([start, x], [upper, upper + width]);
        shapes.mark(0, [upper, upper + width], start + 2.0 * (width + gap));
        shapes.mark(1, [lower, upper], start + 0.5 * (width + gap));
        shapes.mark(2, [start, x], lower - width);
        let runs = self.runs(values);
        for (i, &[width, length]) in runs.iter().enumerate() {
            let part = if i + 1 == runs.len() { 0.5 } else { 1.0 };
            shapes.add([x, x + part * length], [upper, upper + width]);
            if self.sections == 0 {
                shapes.mark(3, [x, x + length], lower);
            } else {
                shapes.mark(3 + 2 * i, [upper, upper + width], x + 0.2 * length);
                shapes.mark(4 + 2 * i, [x, x + length], upper + width);
            }
            x += part * length;
        }
        shapes.double(x, None);
        shapes
    }

    /// Etching moves each step toward its narrower side. The coupled strips keep their length, since
    /// both of their ends move together.
    fn ladder(&self, values: &[f64], lines: &Lines, etch: f64, _: HoleError) -> Ladder {
        let (medium, runs) = (&lines.medium, self.runs(values));
        let [width, feed] = [values[0], values[values.len() - 2]].map(|width| width + 2.0 * etch);
        let mut ends = [medium.open_end(width); 3];
        if self.sections == 0 {
            [ends[1], ends[2]] = medium.facing_ends(width, values[3] - 2.0 * etch);
        }
        let mut parts = vec![
            Part::Line { name: "feed line", strip: lines.strip(feed), length: values[values.len() - 1] },
            Part::Step(medium.step(feed, width, true)),
            Part::Coupled { pair: lines.pair(width, values[1] - 2.0 * etch), length: values[2], ends },
        ];
        for (i, &[own, length]) in runs.iter().enumerate() {
            let before = i.checked_sub(1).map_or(values[0], |i| runs[i][0]);
            let growth = |neighbour: f64| if own > neighbour { etch } else { -etch };
            let length =
                growth(before) + runs.get(i + 1).map_or(0.5 * length, |next| length + growth(next[0]));
            parts.push(Part::Step(medium.step(before + 2.0 * etch, own + 2.0 * etch, true)));
            parts.push(Part::Line { name: "resonator", strip: lines.strip(own + 2.0 * etch), length });
        }
        Ladder { parts, end: End::Middle }
    }

    fn empty_lists(&self) -> &'static [&'static str] {
        if self.sections == 0 { &["resonator"] } else { &[] }
    }

    fn circuit_caveat(&self) -> Option<&'static str> {
        (self.sections > 1).then_some(
            "the circuit solver's steps between wide sections are poor, so the real return loss may be \
             10 dB worse and the upper edge 10% off",
        )
    }
}
