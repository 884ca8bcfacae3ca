//! What every kind of filter is given, and what it gives.

use std::fmt::Debug;
use std::ops::RangeInclusive;

use super::bandpass::{self, Unsuited};
use super::{Drilling, Fault, GRID_NM, Given, Key, Pattern, Place, Role, Size};
use crate::error::Error;
use crate::filter::Filter;
use crate::line::Medium;
use crate::requirement::{Mask, Requirement, Response};
use crate::synthesis::Cascade;
use crate::units::Length;

/// What a kind has to work with. Sizes are in metres.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Inputs<'a> {
    pub filter: &'a Filter,
    pub mask: &'a Mask,
    /// How far the tolerances that it is sized for move a resonance, as a fraction.
    pub drift: f64,
    /// The most length and width that the copper and its feeds may have.
    pub room: Option<[f64; 2]>,
    pub prefers_small: bool,
    pub medium: Medium,
    /// The narrowest strip and gap that the process makes.
    pub smallest: [f64; 2],
    pub drilling: Drilling,
    pub feed_length: f64,
    /// Whether the spec leaves the feeds' length open.
    pub may_shorten_feeds: bool,
}

impl Inputs<'_> {
    /// The width and the length of the feeds, which are the last two sizes of every pattern.
    pub(super) fn feeds(&self, given: Option<&Given>) -> Result<[Size; 2], Error> {
        let width = match given.and_then(|given| given.length("feed_width", 0)) {
            Some(width) => width,
            None => {
                Length::m(self.medium.strip_for(self.filter.impedance_ohm)?.width).on_grid(GRID_NM).as_m()
            }
        };
        let place = Place::of("feed_width");
        Ok([
            Size::fixed(place, ["wf", "feed width"], Role::Width, 1, width),
            Size {
                place: None,
                ..Size::fixed(place, ["Lf", "feed length"], Role::Length, 0, self.feed_length)
            },
        ])
    }

    /// The vias of `given` dimensions: the process's, unless they say otherwise.
    pub(super) fn drilling_of(&self, given: &Given) -> Drilling {
        let or = |key: Key, usual: f64| given.length(key.path, 0).unwrap_or(usual);
        let usual = self.drilling;
        Drilling {
            diameter: or(Drilling::DIAMETER, usual.diameter),
            ring: or(Drilling::RING, usual.ring),
            ..usual
        }
    }
}

/// What is said of a kind without designing one.
#[derive(Debug)]
pub(crate) struct Facts {
    /// Its name in a spec.
    pub name: &'static str,
    pub poles: RangeInclusive<usize>,
    /// The fractional bandwidths at which it is worth trying.
    pub bandwidths: RangeInclusive<f64>,
    /// Its keys under `dimensions`.
    pub keys: &'static [Key],
    /// The paths of those that `explore` charts.
    pub charted: &'static [&'static str],
    /// Starter specs: a name, a few words on it, and its text.
    pub templates: &'static [[&'static str; 3]],
}

impl Facts {
    pub(super) const ANY_BANDWIDTH: RangeInclusive<f64> = 0.0..=2.0;

    /// The bandwidths that are worth trying, in whole percent.
    pub fn percentages(&self) -> Vec<u32> {
        let [least, most] =
            [self.bandwidths.start(), self.bandwidths.end()].map(|it| (100.0 * it).round() as u32);
        (least..=most).step_by(if most > 60 { 2 } else { 1 }).collect()
    }
}

/// Whether a kind can be the answer to a mask.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Suits {
    Yes,
    /// It is tried only if it is named, or the board is limited or is to be small.
    IfCramped,
    /// It is tried after those, where its first sizes could rank above their best.
    IfBetter,
    /// It is tried only if no other gives a sound design.
    InReserve,
    No,
}

/// A kind of filter. What has a default is that of a bandpass filter.
pub(crate) trait Kind: Debug + Sync {
    fn facts(&self) -> &Facts;

    fn suits(&self, mask: &Mask) -> Suits {
        if mask.response() == Response::Bandpass { Suits::Yes } else { Suits::No }
    }

    /// Whether it can be tuned lobe by lobe to its ideal filter. If not, it is tuned to the mask alone.
    fn has_ripple(&self) -> bool {
        true
    }

    /// The numbers of poles that a search tries, rising.
    fn orders(&self) -> Vec<usize> {
        self.facts().poles.clone().collect()
    }

    /// A recipe's `filter`, with what this kind chooses for `mask`.
    fn completed(&self, filter: Filter, _mask: &Mask) -> Filter {
        filter
    }

    /// What a recipe with no ripple to be tuned to must keep of its ideal `filter`, besides its mask.
    fn shape(&self, _filter: &Filter) -> Vec<Requirement> {
        Vec::new()
    }

    /// The response of so many `poles` that sizing should start from, to meet `mask` when the tolerances move
    /// a resonance by the fraction `drift`; or why this kind does not suit the mask.
    fn prototype(&self, mask: &Mask, poles: usize, drift: f64) -> Result<Filter, Unsuited> {
        bandpass::prototype(mask, [poles, *self.facts().poles.end()], drift, &self.facts().bandwidths)
    }

    /// The ideal filter. Where there is a choice, it suits the board of `inputs`, if there are any.
    fn ideal(&self, filter: &Filter, inputs: Option<&Inputs<'_>>) -> Result<Ideal, Error>;

    /// First sizes for each way of building the filter, the most promising first; at least one.
    fn starts(&self, inputs: &Inputs<'_>) -> Result<Vec<(Ideal, Pattern)>, Error>;

    /// Checks `given` as far as that needs no board. It may put it in a plainer form, and may remark on it.
    fn check(&self, given: &mut Given, poles: usize) -> Result<Option<String>, Fault>;

    /// The pattern of dimensions that have been [checked](Self::check).
    fn given(&self, inputs: &Inputs<'_>, given: &Given) -> Result<Pattern, Error>;
}

/// Numbers that describe an ideal filter.
#[derive(Clone, Debug)]
pub(crate) struct Quantity {
    /// In JSON; it ends in the unit.
    pub key: &'static str,
    pub label: &'static str,
    pub unit: &'static str,
    pub values: Vec<f64>,
    /// If not, there is one value.
    pub is_list: bool,
}

impl Quantity {
    pub(super) fn ohms(key: &'static str, label: &'static str, values: Vec<f64>) -> Self {
        Self { key, label, unit: "ohm", values, is_list: true }
    }
}

/// The lossless filter that synthesis gives.
#[derive(Clone, Debug)]
pub(crate) struct Ideal {
    pub quantities: Vec<Quantity>,
    pub cascade: Cascade,
    /// The multiple of the centre frequency up to which the cascade stands for the filter.
    pub reach: f64,
}

impl Ideal {
    /// `[S11, S21, S22]` at `hz`, if it is that of `filter`.
    pub fn at(&self, filter: &Filter, hz: f64) -> [num_complex::Complex64; 3] {
        let [s11, s21] = self.cascade.s_parameters(hz / filter.center.as_hz());
        [s11, s21, s11]
    }
}
