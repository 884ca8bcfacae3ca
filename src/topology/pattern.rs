//! An arrangement of copper with a value for each of its named sizes.

use std::fmt::Debug;
use std::sync::Arc;

use super::{Given, HoleError, Place, Role, Shapes, Value};
use crate::circuit::{Ladder, Lines};
use crate::units::Length;

/// Sizes are handed out to 10 nm, far finer than any process holds.
pub(crate) const GRID_NM: i64 = 10;

/// One arrangement of a kind's copper, for any values of its sizes.
pub(crate) trait Form: Debug + Send + Sync {
    /// The copper. The shapes come in the same number and order for any values.
    fn shapes(&self, values: &[f64]) -> Shapes;

    /// The circuit, with every edge of the copper moved outward by `etch`.
    fn ladder(&self, values: &[f64], lines: &Lines, etch: f64, holes: HoleError) -> Ladder;

    /// What `dimensions` holds besides the sizes.
    fn choices(&self) -> Vec<(Place, Value)> {
        Vec::new()
    }

    /// The lists of its kind that this arrangement has no items of.
    fn empty_lists(&self) -> &'static [&'static str] {
        &[]
    }

    /// Why the circuit is no guide to this arrangement, if it is not.
    fn circuit_caveat(&self) -> Option<&'static str> {
        None
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Size {
    /// `None` for the feeds' length, which belongs to `layout`.
    pub place: Option<Place>,
    /// On the drawing.
    pub symbol: String,
    pub label: String,
    pub role: Role,
    /// The axis along which it is measured.
    pub axis: usize,
    /// Its value before tuning, in metres.
    pub first: f64,
    /// What tuning keeps it within, in metres. The process's limits come on top.
    pub bounds: [f64; 2],
    /// Whether tuning leaves it alone unless the goals cannot be met without it.
    pub is_reserve: bool,
}

impl Size {
    /// A size that tuning leaves as it is. A symbol that ends in a number has that number in its label.
    pub(super) fn fixed(
        place: Place,
        [symbol, label]: [&str; 2],
        role: Role,
        axis: usize,
        first: f64,
    ) -> Self {
        let (symbol, label) = (symbol.to_owned(), label.to_owned());
        Self { place: Some(place), symbol, label, role, axis, first, bounds: [first; 2], is_reserve: false }
    }

    /// Lets tuning move it between these multiples of its first value.
    pub(super) fn within(self, multiples: [f64; 2]) -> Self {
        Self { bounds: multiples.map(|multiple| multiple * self.first), ..self }
    }

    /// Narrows its bounds to these, and brings its first value inside them.
    pub(super) fn limited(self, [least, most]: [f64; 2]) -> Self {
        let keep = |value: f64| value.min(most).max(least);
        Self { first: keep(self.first), bounds: self.bounds.map(keep), ..self }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Pattern {
    pub form: Arc<dyn Form>,
    /// Those of one half, if the filter is the same from either port. They end in the feeds' width and length.
    pub sizes: Arc<[Size]>,
    /// One for each size, in metres, as it should be on the finished board.
    pub values: Vec<f64>,
}

impl Pattern {
    /// With each size at its first value, on a grid of `grid_nm`. An even grid keeps the middle of every
    /// strip on whole nanometres.
    pub(super) fn new(form: impl Form + 'static, mut sizes: Vec<Size>, grid_nm: i64) -> Self {
        for size in &mut sizes {
            let is_fixed = size.bounds[0] == size.bounds[1];
            size.first = Length::m(size.first).on_grid(grid_nm).as_m();
            size.bounds = if is_fixed {
                [size.first; 2]
            } else {
                [size.bounds[0].min(size.first), size.bounds[1].max(size.first)]
            };
        }
        Self {
            form: Arc::new(form),
            values: sizes.iter().map(|size| size.first).collect(),
            sizes: sizes.into(),
        }
    }

    pub fn with(&self, values: Vec<f64>) -> Self {
        Self { values, ..self.clone() }
    }

    /// As it was before tuning.
    pub fn first(&self) -> Self {
        self.with(self.sizes.iter().map(|size| size.first).collect())
    }

    pub fn shapes(&self) -> Shapes {
        self.form.shapes(&self.values)
    }

    pub fn each(&self) -> impl Iterator<Item = (&Size, f64)> {
        self.sizes.iter().zip(self.values.iter().copied())
    }

    pub fn feed_width(&self) -> Length {
        Length::m(self.values[self.values.len() - 2])
    }

    pub fn feed_length(&self) -> Length {
        Length::m(self.values[self.values.len() - 1])
    }

    /// How the finest strip or gap compares with the `smallest` that can be made; 1 at the limit.
    pub fn fineness(&self, [trace, gap]: [Length; 2]) -> f64 {
        let ratio = |(size, value): (&Size, f64)| match size.role {
            Role::Width => Length::m(value).as_nm() as f64 / trace.as_nm() as f64,
            Role::Gap => Length::m(value).as_nm() as f64 / gap.as_nm() as f64,
            Role::Length => f64::INFINITY,
        };
        self.each().map(ratio).fold(f64::INFINITY, f64::min)
    }

    /// The largest etch, either way, that leaves a tenth of every strip and gap.
    pub fn etch_limit(&self) -> f64 {
        0.45 * self
            .each()
            .filter(|(size, _)| size.role != Role::Length)
            .map(|(_, value)| value)
            .fold(f64::MAX, f64::min)
    }

    /// The sizes that `dimensions` holds, each once.
    pub fn table(&self) -> impl Iterator<Item = (&Size, Length)> {
        self.each().filter(|(size, _)| size.place.is_some()).map(|(size, value)| (size, Length::m(value)))
    }

    /// All that `dimensions` must hold to give this copper again, with lists from left to right.
    pub fn named(&self) -> Given {
        let sizes = self.table().filter_map(|(size, length)| Some((size.place?, Value::Length(length))));
        let (own, mut named): (Vec<_>, _) = (sizes.chain(self.form.choices()).collect(), Vec::new());
        let is_own =
            |twin: &Place| own.iter().any(|(it, _)| (it.split().0, it.item) == (twin.split().0, twin.item));
        for &(place, value) in &own {
            named.push((place, value));
            named.extend(Some((place.mirrored(), value)).filter(|twin| !is_own(&twin.0)));
        }
        Given(named)
    }
}
