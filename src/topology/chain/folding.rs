//! Folds a chain's stubs and meanders its lines, to fit the room on the board.

use super::item::Sizing::{Fold, Gap, Length, Meander, PatchWidth, Radius, StubLength, StubWidth, Width};
use super::item::{Chain, Item};
use crate::error::Error;
use crate::numeric::bisect;
use crate::topology::{Inputs, Pattern};

/// First sizes take this share of the room, which leaves tuning the rest.
const FILLED: f64 = 0.96;
/// Where a small filter is preferred and there is no limit, it is folded into this share of each side.
const PREFERRED: f64 = 0.6;

impl Chain {
    /// Its ways on to the board: as it is, and folded if it is too large or a small filter is preferred. No strip grows
    /// wider than `widest`.
    pub fn patterns(&self, inputs: &Inputs<'_>, widest: f64) -> Result<Vec<Pattern>, Error> {
        Ok(self.folded_pattern(inputs, widest)?.into_iter().chain([self.tunable(inputs, widest)?]).collect())
    }

    /// `None` if it need not be folded, or cannot be.
    pub fn folded_pattern(&self, inputs: &Inputs<'_>, widest: f64) -> Result<Option<Pattern>, Error> {
        let (own, feeds) = (self.tunable(inputs, widest)?.shapes().extent(), 2.0 * inputs.feed_length);
        let wished =
            inputs.prefers_small.then_some([feeds + PREFERRED * (own[0] - feeds), PREFERRED * own[1]]);
        let is_tight = |room: &[f64; 2]| own[0] > room[0] || own[1] > room[1];
        let is_foldable = !self.is_staggered && self.items.iter().all(|it| it.get(Gap).is_none());
        let room = inputs.room.filter(is_tight).or(wished).filter(|_| is_foldable);
        let folded = room.map(|room| self.folded(inputs, room)).filter(|it| it.items != self.items);
        folded.map(|it| it.tunable(inputs, widest)).transpose()
    }

    fn folded(&self, inputs: &Inputs<'_>, room: [f64; 2]) -> Self {
        let fits = |chain: &Self, axis: usize| {
            chain.tunable(inputs, f64::MAX).is_ok_and(|it| it.shapes().extent()[axis] <= FILLED * room[axis])
        };
        // A meander lies on the side that has no stubs.
        let meandered = |chain: &Self| match fits(chain, 0) || self.items.iter().any(|it| it.is_paired) {
            true => chain.clone(),
            false => {
                chain.meandered(inputs, bisect(0.0, 1.0, 8, |share| fits(&chain.meandered(inputs, share), 0)))
            }
        };
        let unbent = meandered(self);
        if fits(&unbent, 1) {
            return unbent;
        }
        let longest = self.items.iter().map(|it| it.of(StubLength)).fold(0.0, f64::max);
        let root = 0.5
            * self
                .items
                .iter()
                .map(|it| it.of(Width))
                .fold(inputs.feeds(None).map_or(0.0, |it| it[0].first), f64::max);
        let bent = |height: f64| {
            meandered(&Self {
                items: self
                    .items
                    .iter()
                    .map(|it| it.folded(inputs, [height, self.clearance(inputs), root]))
                    .collect(),
                ..*self
            })
        };
        bent(bisect(0.5 * longest, longest, 6, |height| fits(&bent(height), 1)))
    }

    /// With each line's length along the board cut to this `share`, or as near to that as its neighbours allow.
    fn meandered(&self, inputs: &Inputs<'_>, share: f64) -> Self {
        let (clearance, mut chain) = (self.clearance(inputs), self.clone());
        for (i, item) in self.items.iter().enumerate().filter(|(_, it)| !it.is_stub()) {
            let (width, length) = (item.of(Width), item.of(Length));
            chain.items[i] = item.with(Meander, 0.0);
            let twin = if self.is_mirrored() { self.items.len() - 1 - i } else { i };
            let run = chain.shortest(i, clearance).max(self.shortest(twin, clearance)).max(share * length);
            let cut = width - inputs.medium.corner_length(width, width + clearance);
            let depth = 0.5 * (length - run + width) + 2.0 * cut;
            let is_worth = run < 0.85 * length && depth > 2.0 * width + 0.5 * clearance;
            chain.items[i] = if is_worth { item.with(Length, run).with(Meander, depth) } else { *item };
        }
        chain
    }
}

impl Item {
    /// A plain stub that reaches further than `height`, turned back across this `gap` to reach about that far. The lines
    /// reach as far as `root` from the axis.
    fn folded(&self, inputs: &Inputs<'_>, [height, gap, root]: [f64; 3]) -> Self {
        let (width, length) = (self.of(StubWidth), self.of(StubLength));
        if !self.is_stub() || self.get(PatchWidth).or(self.get(Radius)).is_some() {
            return *self;
        }
        let across = gap - 2.0 * (width - inputs.medium.corner_length(width, width + gap));
        let nearest = 1.25 * root + 1.5 * gap;
        let reach = height.max(0.5 * (length - across + nearest));
        let fold = 2.0 * reach + across - length;
        if fold < reach - 2.0 * width - self.pad() {
            self.with(StubLength, reach).with(Fold, fold)
        } else {
            *self
        }
    }
}
