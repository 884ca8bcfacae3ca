//! A chain as `dimensions`.

use super::item::Sizing::{
    self, Fold, Gap, Length, Meander, PatchLength, PatchWidth, Radius, StubLength, StubWidth, Width,
};
use super::item::{Chain, Item};
use crate::error::Error;
use crate::topology::{Drilling, Fault, Given, Key, Place, Role};

const LIST: &str = "ladder";
pub(super) const STUBS: Key =
    Key::new("ladder.stubs", None, "2", "2 for a pair of stubs, one on each side of the line");
pub(super) const SIDES: Key =
    Key::new("stub_sides", None, "2", "1 if the ladder's stubs are all on one side, or 2 if they alternate");
pub(super) const VIAS: Key =
    Key::new("ladder.vias", None, "1", "the number of vias across the end of a shorted stub");
pub(super) const FOLD_GAP: Key =
    Key::new("fold_gap", Some(Role::Gap), "1.2 mm", "the gap inside each meander and each folded stub");

/// The first ten are those of each [`Sizing`].
#[rustfmt::skip]
pub(in crate::topology) const KEYS: &[Key] = &[
    Key::new("ladder.width", Some(Role::Width), "0.2 mm", "a line's width"),
    Key::new("ladder.length", Some(Role::Length), "6 mm", "a line's length along the board, between the edges of its neighbours"),
    Key::new("ladder.meander", Some(Role::Length), "3 mm", "how far from the axis a meander in the middle of the line reaches"),
    Key::new("ladder.gap", Some(Role::Gap), "0.2 mm", "the gap to a resonator beside the line, which is as wide as the line"),
    Key::new("ladder.stub_width", Some(Role::Width), "0.4 mm", "a stub's width"),
    Key::new("ladder.stub_length", Some(Role::Length), "8 mm", "how far from the axis the stub's strip or the resonator's arm reaches"),
    Key::new("ladder.fold", Some(Role::Length), "3 mm", "how near to the axis a folded stub comes back"),
    Key::new("ladder.patch_width", Some(Role::Width), "5 mm", "the width of the patch that ends the stub"),
    Key::new("ladder.patch_length", Some(Role::Length), "4 mm", "the length of that patch"),
    Key::new("ladder.radius", Some(Role::Length), "5 mm", "the radius of the 90° fan that ends the stub"),
    STUBS,
    Key::new(LIST, None, "[{width: 0.2 mm, length: 6 mm}, {stub_width: 2 mm, stub_length: 8 mm}]", "the lines and the stubs, from left to right"),
    SIDES,
    FOLD_GAP,
];

/// [`KEYS`], and those of the vias.
pub(in crate::topology) const SHORTED_KEYS: &[Key] = &{
    let mut keys = [VIAS; KEYS.len() + 3];
    keys.split_at_mut(KEYS.len()).0.copy_from_slice(KEYS);
    (keys[KEYS.len() + 1], keys[KEYS.len() + 2]) = (Drilling::DIAMETER, Drilling::RING);
    keys
};

/// The sizes that an item may have together.
const ELEMENTS: [&[Sizing]; 7] = [
    &[Width, Length],
    &[Width, Length, Meander],
    &[Width, Length, Gap, StubLength],
    &[StubWidth, StubLength],
    &[StubWidth, StubLength, Fold],
    &[StubWidth, StubLength, PatchWidth, PatchLength],
    &[StubWidth, StubLength, Radius],
];

/// Whether `place` is one of a chain's.
pub(in crate::topology) fn is_own(place: &Place) -> bool {
    KEYS.iter().any(|key| key.path == place.path)
}

/// The chain of `given`, and its fold's gap. With `drilling`, its stubs are shorted.
pub(super) fn read(given: &Given, drilling: Option<Drilling>) -> (Chain, f64) {
    let item = |i: usize| Item {
        sizes: Sizing::ALL.map(|which| given.length(KEYS[which as usize].path, i)),
        is_paired: given.count(STUBS.path, i) == Some(2),
        short: (drilling.zip(given.length(KEYS[StubWidth as usize].path, i)))
            .map(|(drilling, width)| (given.count(VIAS.path, i).unwrap_or(drilling.count(width)), drilling)),
    };
    let items = (0..given.items(LIST)).map(item).collect();
    (
        Chain { items, is_staggered: given.count(SIDES.path, 0) == Some(2) },
        given.length(FOLD_GAP.path, 0).unwrap_or(0.0),
    )
}

/// What is wrong with the shape of `item`, if anything is.
fn flaw(item: &Item, fold_gap: f64) -> Option<&'static str> {
    let (width, stub, length) = (item.of(Width), item.of(StubWidth), item.of(StubLength));
    let flaws = [
        (Meander, item.of(Length) <= fold_gap + 2.0 * width, "its meander is longer than the line"),
        (Meander, item.of(Meander) <= 1.5 * width, "its meander does not leave the line"),
        (
            Gap,
            length <= 1.5 * width + item.of(Gap) || item.of(Length) <= width,
            "its resonator is no longer than it is wide",
        ),
        (Fold, item.of(Fold) >= length - stub, "its fold does not come back"),
        (Radius, item.of(Radius) <= stub, "its radius is no greater than the stub's width"),
    ];
    flaws.into_iter().find(|(which, is_so, _)| *is_so && item.get(*which).is_some()).map(|it| it.2)
}

/// Checks the chain of `given`, whose order `count` gives from its items. That must be `poles`, if they are given.
pub(in crate::topology) fn check(
    given: &Given,
    poles: Option<usize>,
    (count, why): (fn(&[Item]) -> usize, &str),
) -> Result<(), Fault> {
    let (Chain { items, .. }, fold_gap) = read(given, None);
    let wrong = |cause: String, help: &str| Err(Fault::wrong(LIST, Error::input(cause).help(help)));
    if items.is_empty() {
        return Err(Fault::Missing(Place::of(LIST)));
    }
    if items.iter().any(|it| it.get(Meander).or(it.get(Fold)).is_some()) {
        given.require(&[FOLD_GAP.path])?;
    }
    for (i, item) in items.iter().enumerate() {
        let own: Vec<Sizing> = Sizing::ALL.into_iter().filter(|which| item.get(*which).is_some()).collect();
        if !ELEMENTS.contains(&&own[..]) || (item.is_paired && !item.is_stub()) {
            return wrong(
                format!("item {} of `ladder` is neither a line nor a stub", i + 1),
                "a line has `width` and `length`, and a stub `stub_width` and `stub_length`; `docs/spec.md` lists what each may have besides",
            );
        } else if let Some(flaw) = flaw(item, fold_gap) {
            return wrong(format!("item {} of `ladder` cannot be drawn: {flaw}", i + 1), "check its units");
        } else if i > 0 && item.is_stub() && items[i - 1].is_stub() {
            return wrong(
                format!("items {i} and {} of `ladder` are both stubs", i + 1),
                "put a line between them",
            );
        }
    }
    Drilling::check(given, VIAS.path)?;
    for key in [STUBS, SIDES] {
        if (0..items.len()).any(|i| given.count(key.path, i).is_some_and(|it| !(1..=2).contains(&it))) {
            return Err(Fault::wrong(key.path, Error::input("a line has two sides").help("write 1 or 2")));
        }
    }
    match poles.filter(|poles| *poles != count(&items)) {
        Some(poles) => {
            wrong(format!("`ladder` has {} poles, and `filter.poles` is {poles}", count(&items)), why)
        }
        None => Ok(()),
    }
}
