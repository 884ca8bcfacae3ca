//! The filter's sizes with their bounds, its copper and its circuit.

use super::synthesis::Plan;
use crate::circuit::{End, Ladder, Lines, Part};
use crate::error::{Error, ErrorKind};
use crate::line::{Medium, Step};
use crate::topology::{
    Drilling, Form, GRID_NM, HoleError, Inputs, Pattern, Place, Role, Shapes, Size, Value,
};
use crate::units::{Length, significant};

/// The multiples of its first size that a width stays within. The skirts are a goal of their own, so these
/// only keep the copper in its order.
const WIDTH: [f64; 2] = [0.25, 3.0];
/// Beyond these a stub or a line is no longer a quarter wave, and the filter another filter.
const LENGTH: [f64; 2] = [0.7, 1.35];
/// No strip is wider than this many quarter waves, which keeps each stub clear of the next.
const WIDEST: f64 = 0.6;
/// The vias are counted on this much of a stub's first width, which leaves it room to narrow.
const NARROWING: f64 = 0.75;

/// The sizes are the width and the length of each stub from the left to the middle, then of each line.
#[derive(Debug)]
pub(super) struct Comb {
    /// The number of places with a stub.
    pub stubs: usize,
    pub has_transformers: bool,
    pub is_paired: bool,
    /// For each stub from the left to the middle.
    pub vias: Vec<usize>,
    pub drilling: Drilling,
}

/// A stub or a line, by the place of its width among the sizes; its length follows that.
#[derive(Clone, Copy)]
enum Piece {
    /// With the places of the widths to its left and right.
    Stub(usize, [usize; 2]),
    Line(usize),
}

impl Comb {
    /// Each impedance to its width, and each length a quarter wave between the junctions' own planes.
    pub fn direct(plan: &Plan, inputs: &Inputs<'_>) -> Result<Pattern, Error> {
        let (medium, hz, drilling) = (&inputs.medium, inputs.medium.center_hz, inputs.drilling);
        let sized = |ohms: &[f64]| {
            let one = |ohms: &f64| {
                medium.strip_for(*ohms).map(|strip| [strip.width, strip.at(hz).quarter_wave(hz)])
            };
            ohms[..ohms.len().div_ceil(2)].iter().map(one).collect::<Result<Vec<_>, Error>>()
        };
        let (stubs, lines, feeds) = (sized(&plan.stubs)?, sized(&plan.lines)?, inputs.feeds(None)?);
        let widest = WIDEST * lines.iter().map(|[_, quarter]| *quarter).fold(f64::MAX, f64::min);
        if let Some([width, _]) = stubs.iter().chain(&lines).find(|[width, _]| *width > 1.25 * widest) {
            let cause = format!(
                "a {}% band needs a strip {} wide on this board, which is no longer a line at {}",
                significant(100.0 * inputs.filter.bandwidth, 3),
                Length::m(*width),
                inputs.filter.center
            );
            return Err(Error::new(ErrorKind::Sizing, cause)
                .help("stubs narrow as the band widens, and on a thinner board"));
        }
        let vias = stubs.iter().map(|[width, _]| drilling.count(NARROWING * width.min(widest))).collect();
        let comb = Self {
            stubs: plan.stubs.len(),
            has_transformers: plan.has_transformers,
            is_paired: plan.is_paired,
            vias,
            drilling,
        };
        let mut values: Vec<f64> = stubs
            .iter()
            .chain(&lines)
            .flatten()
            .copied()
            .chain(feeds.each_ref().map(|it| it.first))
            .collect();
        let feed = values.len() - 2;
        for piece in comb.pieces(&values) {
            let Piece::Stub(own, beside) = piece else { continue };
            let [along, across] = comb.junction(medium, values[own], beside.map(|line| values[line]));
            values[own + 1] = drilling.quarter_wave(medium, values[own], comb.vias[own / 2]) + across;
            for (side, line) in beside
                .into_iter()
                .enumerate()
                .filter(|(side, line)| *line < feed && (*side == 0 || *line != beside[0]))
            {
                let is_middle = side == 1 && line == feed - 2 && comb.stubs.is_multiple_of(2);
                values[line + 1] += if is_middle { 2.0 * along } else { along };
            }
        }
        let (stubs, lines) = values[..values.len() - 2].as_chunks().0.split_at(stubs.len());
        let bounded = |(i, size): (usize, Size)| match (size.role, comb.vias.get(i / 2)) {
            (Role::Length, _) => size.within(LENGTH),
            (_, vias) => {
                size.within(WIDTH).limited([vias.map_or(0.0, |count| drilling.room(*count) + 1e-7), widest])
            }
        };
        let sizes = comb.sizes(stubs, lines).into_iter().enumerate().map(bounded).chain(feeds).collect();
        Ok(Pattern::new(comb, sizes, GRID_NM))
    }

    fn lines(&self) -> usize {
        if self.has_transformers { self.stubs + 1 } else { self.stubs - 1 }
    }

    /// From the width and the length of each stub and each line of one half.
    pub fn sizes(&self, stubs: &[[f64; 2]], lines: &[[f64; 2]]) -> Vec<Size> {
        let mut sizes = Vec::new();
        let lists = [
            (stubs, self.stubs, "stub", ["stubs.width", "stubs.length"], 0),
            (lines, self.lines(), "line", ["lines.width", "lines.length"], 1),
        ];
        for (half, count, name, paths, axis) in lists {
            for (i, &[width, length]) in half.iter().enumerate() {
                let (letter, number) = (if axis == 0 { "s" } else { "" }, i + 1);
                let size = |path, [symbol, what]: [&str; 2], role, axis, value| {
                    let names = [format!("{symbol}{letter}{number}"), format!("{name} {number} {what}")];
                    Size::fixed(Place::in_list(path, i, count), [&names[0], &names[1]], role, axis, value)
                };
                sizes.push(size(paths[0], ["w", "width"], Role::Width, axis, width));
                sizes.push(size(paths[1], ["L", "length"], Role::Length, 1 - axis, length));
            }
        }
        sizes
    }

    /// From the feed to the middle one, which is shared with the other half.
    fn pieces(&self, values: &[f64]) -> Vec<Piece> {
        let (feed, first_line) = (values.len() - 2, 2 * self.vias.len());
        let mut lines = (first_line..feed).step_by(2);
        let mut left = self.has_transformers.then(|| lines.next()).flatten();
        let mut pieces = Vec::from_iter(left.map(Piece::Line));
        for stub in (0..first_line).step_by(2) {
            let right = lines.next();
            pieces.push(Piece::Stub(stub, [left.unwrap_or(feed), right.or(left).unwrap_or(feed)]));
            pieces.extend(right.map(Piece::Line));
            left = right;
        }
        pieces
    }

    /// How far from the junction's middle the line and the stub begin, electrically.
    fn junction(&self, medium: &Medium, stub: f64, [left, right]: [f64; 2]) -> [f64; 2] {
        medium.tee_planes(0.5 * (left + right), stub, self.is_paired)
    }
}

impl Form for Comb {
    fn shapes(&self, values: &[f64]) -> Shapes {
        let (mut shapes, pieces) = (Shapes::default(), self.pieces(values));
        let mut x = shapes.feed(values) + if self.has_transformers { 0.0 } else { 0.5 * values[0] };
        let mut middle = Shapes::default();
        for (i, piece) in pieces.iter().enumerate() {
            let is_middle = i + 1 == pieces.len();
            match *piece {
                Piece::Line(own) => {
                    let (half, length) = (0.5 * values[own], values[own + 1]);
                    let inset = |piece: Option<&Piece>| {
                        if let Some(Piece::Stub(stub, _)) = piece { 0.5 * values[*stub] } else { 0.0 }
                    };
                    let end = x + if is_middle { 0.5 * length } else { length };
                    shapes
                        .add([x + inset(pieces[..i].last()), end - inset(pieces.get(i + 1))], [-half, half]);
                    shapes.mark(own, [-half, half], x + 0.5 * length);
                    shapes.mark(own + 1, [x, x + length], -half);
                    x = end;
                }
                Piece::Stub(own, beside) => {
                    let (width, length) = (values[own], values[own + 1]);
                    let (sides, end) =
                        ([x - 0.5 * width, x + 0.5 * width], length + 0.5 * self.drilling.pad());
                    shapes.mark(own, sides, 0.7 * length);
                    shapes.mark(
                        own + 1,
                        [0.0, length],
                        sides[1].max(x + 0.5 * self.drilling.pad()) + 0.04 * length,
                    );
                    let shapes = if is_middle { &mut middle } else { &mut shapes };
                    shapes.add(
                        sides,
                        [
                            if self.is_paired {
                                -end
                            } else {
                                -0.5 * values[beside[0]].max(values[beside[1]])
                            },
                            end,
                        ],
                    );
                    for side in [1.0, -1.0].into_iter().take(1 + usize::from(self.is_paired)) {
                        self.drilling.add(shapes, [x, side * length], width, self.vias[own / 2]);
                    }
                }
            }
        }
        shapes.double(x, None);
        shapes.extend(middle);
        shapes
    }

    fn ladder(&self, values: &[f64], lines: &Lines, etch: f64, holes: HoleError) -> Ladder {
        let (medium, pieces, feed) = (&lines.medium, self.pieces(values), values.len() - 2);
        let width = |size: usize| values[size] + 2.0 * etch;
        let planes = |piece: Option<&Piece>| match piece {
            Some(Piece::Stub(own, beside)) => self.junction(medium, width(*own), beside.map(width)),
            _ => [0.0; 2],
        };
        let to_middle = if self.has_transformers { 0.0 } else { 0.5 * values[0] };
        let length = values[feed + 1] + to_middle - planes(pieces.first())[0];
        let mut parts = vec![Part::Line { name: "feed line", strip: lines.strip(width(feed)), length }];
        if let Some(Piece::Line(transformer)) = pieces.first() {
            parts.push(Part::Step(medium.step(width(feed), width(*transformer), false)));
        }
        for (i, piece) in pieces.iter().enumerate() {
            let share = if i + 1 == pieces.len() { 0.5 } else { 1.0 };
            match *piece {
                Piece::Line(own) => {
                    let length = share * values[own + 1]
                        - planes(pieces[..i].last())[0]
                        - planes(pieces.get(i + 1))[0];
                    parts.push(Part::Line { name: "line", strip: lines.strip(width(own)), length });
                }
                Piece::Stub(own, [left, right]) => {
                    let shunt = medium.tee_capacitance(
                        0.5 * (width(left) + width(right)),
                        width(own),
                        self.is_paired,
                    );
                    parts.push(Part::Step(Step { shunt: share * shunt, ..Step::default() }));
                    let stub = |side: &f64| Part::Shorted {
                        strip: lines.strip(width(own)),
                        length: values[own + 1] + side * holes.shift - planes(Some(piece))[1],
                        inductance: self.drilling.inductance(medium, values[own], self.vias[own / 2], holes),
                        count: share,
                    };
                    parts.extend([1.0, -1.0][..1 + usize::from(self.is_paired)].iter().map(stub));
                }
            }
        }
        Ladder { parts, end: End::Middle }
    }

    fn choices(&self) -> Vec<(Place, Value)> {
        let vias = self
            .vias
            .iter()
            .enumerate()
            .map(|(i, count)| (Place::in_list("stubs.vias", i, self.stubs), Value::Count(*count)));
        vias.chain([(Place::of("sides"), Value::Count(1 + usize::from(self.is_paired)))])
            .chain(self.drilling.choices())
            .collect()
    }
}
