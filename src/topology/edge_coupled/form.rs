//! The filter's sizes with their bounds, its copper and its circuit.

use super::{END_WIDTH, GAP, LENGTH, SPACING};
use crate::circuit::{End, Ladder, Lines, Part};
use crate::topology::coupled::{self, WIDTH};
use crate::topology::{Form, HoleError, Pattern, Place, Role, Shapes, Size};

/// The end strips stay narrower than the others, so that the step between them keeps its side.
const END_WIDTHS: [f64; 2] = [0.3, 1.35];
const WIDTHS: [f64; 2] = [0.96, 2.0];

/// In metres.
pub(super) struct Sizes {
    pub poles: usize,
    /// The gap and the length of each, from the left to the middle.
    pub sections: Vec<[f64; 2]>,
    /// In the end sections, and in the others.
    pub widths: [f64; 2],
    pub spacing: f64,
}

impl Sizes {
    /// The gaps and the lengths are enough for the filter's conditions, unless the end gap is too fine.
    pub fn pattern(self, feeds: [Size; 2], grid_nm: i64) -> Pattern {
        let mut sizes = Vec::new();
        for (i, [gap, length]) in self.sections.into_iter().enumerate() {
            let size = |path, [symbol, what]: [&str; 2], role, axis, value| {
                let names = [format!("{symbol}{}", i + 1), format!("section {} {what}", i + 1)];
                Size::fixed(
                    Place::in_list(path, i, self.poles + 1),
                    [&names[0], &names[1]],
                    role,
                    axis,
                    value,
                )
            };
            sizes.push(size(GAP.path, ["s", "gap"], Role::Gap, 1, gap).within(coupled::GAP));
            sizes.push(size(LENGTH.path, ["L", "length"], Role::Length, 0, length).within(coupled::LENGTH));
        }
        sizes.extend([
            Size::fixed(Place::of(END_WIDTH.path), ["we", "end width"], Role::Width, 1, self.widths[0])
                .within(END_WIDTHS),
            Size {
                is_reserve: true,
                ..Size::fixed(Place::of(WIDTH.path), ["w", "resonator width"], Role::Width, 1, self.widths[1])
                    .within(WIDTHS)
            },
            Size::fixed(Place::of(SPACING.path), ["e", "spacing"], Role::Gap, 0, self.spacing),
        ]);
        sizes.extend(feeds);
        Pattern::new(Rows { poles: self.poles }, sizes, grid_nm)
    }
}

/// The sizes are in the order of the fields of [`Sizes`].
#[derive(Debug)]
struct Rows {
    poles: usize,
}

impl Rows {
    /// From the left to the middle.
    fn sections(&self) -> usize {
        self.poles / 2 + 1
    }
}

impl Form for Rows {
    /// Each strip is flush with the next on the side of the gap, and steps halfway between their sections.
    fn shapes(&self, values: &[f64]) -> Shapes {
        let (count, mut shapes) = (self.sections(), Shapes::default());
        let [end_width, width, spacing, feed_width] = [0, 1, 2, 3].map(|i| values[2 * count + i]);
        // The edge of the strip that comes in, and the side of it on which the gap lies.
        let (mut x, mut edge, mut side) = (shapes.feed(values), 0.5 * feed_width, 1.0);
        for i in 0..count {
            let (gap, length, own) =
                (values[2 * i], values[2 * i + 1], if i == 0 { end_width } else { width });
            let (from, across) = (if i == 0 { x } else { x - 0.5 * spacing }, edge + side * gap);
            shapes.add([from, x + length], [edge, edge - side * own]);
            shapes.mark(2 * i, [edge, across], x + 0.6 * length);
            shapes.mark(2 * i + 1, [x, x + length], edge - side * own);
            if i < 2 {
                shapes.mark(2 * count + i, [across, across + side * own], x + 0.2 * length);
            }
            if i == 0 {
                shapes.mark(2 * count + 2, [x + length, x + length + spacing], edge);
            }
            if 2 * i == self.poles {
                shapes.double(x + 0.5 * length, Some(0.5 * (edge + across)));
                return shapes;
            }
            shapes.add([x, x + length + 0.5 * spacing], [across, across + side * own]);
            (x, edge, side) = (x + length + spacing, across, -side);
        }
        shapes.double(x - 0.5 * spacing, None);
        shapes
    }

    /// The ends of two resonators in one row are taken not to couple.
    fn ladder(&self, values: &[f64], lines: &Lines, etch: f64, _: HoleError) -> Ladder {
        let (count, medium) = (self.sections(), &lines.medium);
        let [end_width, width, feed_width] = [0, 1, 3].map(|i| values[2 * count + i] + 2.0 * etch);
        let link = |width: f64| Part::Line {
            name: "resonator",
            strip: lines.strip(width),
            length: 0.5 * values[2 * count + 2] - etch,
        };
        let mut parts = vec![
            Part::Line {
                name: "feed line",
                strip: lines.strip(feed_width),
                length: values[values.len() - 1],
            },
            Part::Step(medium.step(feed_width, end_width, true)),
        ];
        for i in 0..count {
            let own = if i == 0 { end_width } else { width };
            parts.extend((i == 1).then(|| Part::Step(medium.step(end_width, width, true))));
            parts.extend((i > 0).then(|| link(own)));
            parts.push(Part::Coupled {
                pair: lines.pair(own, values[2 * i] - 2.0 * etch),
                length: values[2 * i + 1] + 2.0 * etch,
                ends: [medium.open_end(own); 3],
            });
            parts.extend((2 * i != self.poles).then(|| link(own)));
        }
        Ladder { parts, end: if self.poles.is_multiple_of(2) { End::PastMiddle } else { End::Middle } }
    }
}
