//! A chain as a pattern: its named sizes, and the bounds that keep its copper apart.

use super::form::Chained;
use super::given::{FOLD_GAP, KEYS, read};
use super::item::Sizing::{
    self, Fold, Gap, Length, Meander, PatchLength, PatchWidth, Radius, StubLength, StubWidth, Width,
};
use super::item::{Chain, Item};
use crate::error::Error;
use crate::topology::{Drilling, GRID_NM, Given, Inputs, Pattern, Place, Role, Size};

/// The multiples of its first value that a width or a gap stays within, and a length.
const WIDTHS: [f64; 2] = [0.25, 3.0];
const LENGTHS: [f64; 2] = [0.3, 2.2];
/// The same for a radius, and for the width of a strip that is folded. Their room along the line is set aside beforehand.
const RADII: [f64; 2] = [0.5, 1.25];
const FOLDED: [f64; 2] = [0.4, 1.25];

/// The symbol, the label and the axis of each [`Sizing`].
const NAMES: [(&str, &str, usize); 10] = [
    ("w", "width", 1),
    ("L", "length", 0),
    ("m", "meander", 1),
    ("s", "gap", 1),
    ("ws", "stub width", 0),
    ("Ls", "stub length", 1),
    ("f", "fold", 1),
    ("wp", "patch width", 0),
    ("Lp", "patch length", 1),
    ("r", "radius", 1),
];

impl Inputs<'_> {
    /// The least distance between two parts of a chain, and the gap inside a fold. Nearer, they couple so much that the
    /// circuit is no guide.
    pub(in crate::topology) fn clearance(&self) -> f64 {
        self.medium.height().max(2.0 * self.smallest[1])
    }
}

impl Chain {
    /// That of `inputs`, and enough to keep a via's pad from the other arm of its fold.
    pub(super) fn clearance(&self, inputs: &Inputs<'_>) -> f64 {
        let of_pad = |it: &Item| 0.5 * it.pad() + 1.5 * inputs.smallest[1];
        self.items.iter().map(of_pad).fold(inputs.clearance(), f64::max)
    }

    /// The least length of line `i` that keeps its neighbours apart, and its own meander clear of them.
    pub(super) fn shortest(&self, i: usize, clearance: f64) -> f64 {
        let grown = |it: &Item| match (it.get(Radius), it.get(Fold)) {
            (Some(radius), _) => it.with(Radius, RADII[1] * radius),
            (_, Some(_)) => it.with(StubWidth, FOLDED[1] * it.of(StubWidth)),
            _ => *it,
        };
        let largest = Self { items: self.items.iter().map(grown).collect(), ..*self };
        let stub = |k: usize| self.items.get(k).filter(|it| it.is_stub());
        let overhang = |k: usize, side: usize| stub(k).map_or(0.0, |_| largest.overhangs(k, clearance)[side]);
        let overhangs = [overhang(i.wrapping_sub(1), 1), overhang(i + 1, 0)];
        let is_coupled = |k: &usize| self.items.get(*k).is_some_and(|it| it.get(Gap).is_some());
        let for_stubs = match stub(i.wrapping_sub(1)).zip(stub(i + 1)) {
            Some((a, b)) if self.is_staggered && !a.is_paired && !b.is_paired => {
                overhangs[0].max(overhangs[1]) + 0.5 * clearance
            }
            Some(_) => overhangs[0] + overhangs[1] + clearance,
            None if [i.wrapping_sub(1), i + 1].iter().any(is_coupled) => 0.5 * clearance,
            None => 0.3 * clearance,
        };
        let item = &self.items[i];
        for_stubs.max(item.get(Meander).map_or(0.0, |_| 2.0 * FOLDED[1] * item.of(Width) + 2.5 * clearance))
    }

    /// Those of one size of item `i`.
    fn bounds(&self, i: usize, which: Sizing, [feed, clearance, widest, finest]: [f64; 4]) -> [f64; 2] {
        let (item, first) = (&self.items[i], self.items[i].of(which));
        let within =
            |multiples: [f64; 2], least: f64| multiples.map(|it| (it * first).max(least).max(finest));
        let is_plain = [Meander, Gap, Fold, PatchWidth, Radius].iter().all(|it| item.get(*it).is_none());
        let [left, right] = self.beside(i, feed);
        // A patch or a fan stays clear of the feed and of the lines, however wide they grow.
        let root = 0.5 * feed.max(left).max(right) + 0.5 * clearance;
        let of_vias = item.short.map_or(0.0, |(count, drilling)| drilling.room(count) + 1e-7);
        // The middle stub is folded to one side, and the lines on both sides of it share their length.
        let twin = if self.is_mirrored() { self.items.len() - 1 - i } else { i };
        // A line beside one with a resonator stays clear of that resonator.
        let coupled =
            [i.wrapping_sub(1), i + 1].map(|k| self.items.get(k).filter(|it| it.get(Gap).is_some()));
        let widest = coupled.iter().flatten().map(|it| it.of(Width)).fold(widest, f64::min);
        let is_beside_a_fold = [i.wrapping_sub(1), i + 1, twin.wrapping_sub(1), twin + 1]
            .iter()
            .any(|k| self.items.get(*k).is_some_and(|it| it.get(Fold).is_some()));
        match which {
            // A folded stub comes back toward the line.
            Width if is_plain && is_beside_a_fold => within([WIDTHS[0], FOLDED[1]], 0.0),
            Width | StubWidth if is_plain => within(WIDTHS, of_vias).map(|it| it.min(widest.max(first))),
            Width | StubWidth if item.get(Meander).or(item.get(Fold)).is_some() => within(FOLDED, of_vias),
            Width | StubWidth | Fold | PatchWidth => [first; 2],
            Gap => within(WIDTHS, 0.0),
            Length if item.get(Gap).is_some() => within([0.7, 1.3], 1.5 * item.of(Width)),
            Length => within(LENGTHS, self.shortest(i, clearance).max(self.shortest(twin, clearance))),
            Meander => within(LENGTHS, 1.5 * FOLDED[1] * item.of(Width) + 0.5 * clearance),
            StubLength if item.get(Gap).is_some() => {
                within([0.7, 1.3], 2.0 * item.of(Width) + WIDTHS[1] * item.of(Gap))
            }
            StubLength => within(
                LENGTHS,
                item.pad() + root.max(item.get(Fold).map_or(0.0, |fold| fold + 1.5 * item.of(StubWidth))),
            ),
            PatchLength => within(LENGTHS, 0.0),
            Radius => within(RADII, 1.5 * item.of(StubWidth)),
        }
    }

    /// As a pattern that can be tuned, in which no strip grows wider than `widest`.
    pub(super) fn tunable(&self, inputs: &Inputs<'_>, widest: f64) -> Result<Pattern, Error> {
        let (feeds, clearance) = (inputs.feeds(None)?, self.clearance(inputs));
        // A wide line or a patch that is short enough is itself a fine strip, and a narrow line a fine gap.
        let limits = [feeds[0].first, clearance, widest, 1.05 * inputs.smallest[0].max(inputs.smallest[1])];
        Ok(self.pattern(clearance, feeds, GRID_NM, |i, which| self.bounds(i, which, limits)))
    }

    /// A chain that reads the same from either end has only the sizes of one half.
    fn pattern(
        &self,
        fold_gap: f64,
        feeds: [Size; 2],
        grid_nm: i64,
        bounds: impl Fn(usize, Sizing) -> [f64; 2],
    ) -> Pattern {
        let (count, is_mirrored) = (self.items.len(), self.is_mirrored());
        let (mut sizes, mut places) = (Vec::new(), Vec::<[Option<usize>; 10]>::new());
        for (i, item) in self.items.iter().enumerate() {
            let add = |which: Sizing| {
                let ((symbol, label, axis), key) = (NAMES[which as usize], KEYS[which as usize]);
                let names = [format!("{symbol}{}", i + 1), format!("element {} {label}", i + 1)];
                let (place, role) = (Place::in_list(key.path, i, count), key.role.unwrap_or(Role::Length));
                let size = Size::fixed(place, [&names[0], &names[1]], role, axis, item.get(which)?);
                sizes.push(Size { bounds: bounds(i, which), ..size }.limited(bounds(i, which)));
                Some(sizes.len() - 1)
            };
            places.push(if is_mirrored && 2 * i >= count {
                places[count - 1 - i]
            } else {
                Sizing::ALL.map(add)
            });
        }
        let is_folded = self.items.iter().any(|it| it.get(Meander).or(it.get(Fold)).is_some());
        let place = is_folded.then_some(sizes.len());
        sizes.extend(
            place.map(|_| Size::fixed(Place::of(FOLD_GAP.path), ["g", "fold gap"], Role::Gap, 0, fold_gap)),
        );
        sizes.extend(feeds);
        Pattern::new(Chained { chain: self.clone(), places, fold_gap: place }, sizes, grid_nm)
    }
}

/// The pattern of dimensions that have been [checked](super::check). With `drilling`, its stubs are shorted.
pub(in crate::topology) fn given(
    inputs: &Inputs<'_>,
    given: &Given,
    drilling: Option<Drilling>,
) -> Result<Pattern, Error> {
    let (chain, fold_gap) = read(given, drilling);
    for item in &chain.items {
        item.short.map_or(Ok(()), |(count, drilling)| drilling.fit(item.of(StubWidth), count))?;
    }
    Ok(chain.pattern(fold_gap, inputs.feeds(Some(given))?, 2, |i, which| [chain.items[i].of(which); 2]))
}
