//! A bandpass filter followed by a second one in the same copper: a lowpass that clears its spurious passbands, or a
//! bandstop that cuts a notch in it. The two are sized together, since their reflections interact.

mod form;

use std::sync::OnceLock;

use super::bandpass::Unsuited;
use super::{Facts, Fault, Given, Ideal, Inputs, Kind, Pattern, Place, Suits, chain};
use crate::error::{Error, ErrorKind};
use crate::filter::Filter;
use crate::requirement::{Level, Mask, Requirement, Response};
use form::{Joined, LINK};

/// The second filter is this much better matched than the whole, in dB, and the first half as much.
const SPARE_DB: f64 = 5.0;

#[derive(Debug)]
pub(super) struct Cleared {
    pub name: &'static str,
    pub first: &'static dyn Kind,
    pub second: &'static dyn Kind,
    /// The multiple of its centre at which the first passes again, if the second is a lowpass filter.
    pub spurious: Option<f64>,
    pub templates: &'static [[&'static str; 3]],
    pub facts: OnceLock<Facts>,
}

impl Cleared {
    /// What each of the two must do of `mask`.
    fn split(&self, mask: &Mask) -> [Mask; 2] {
        let ([low, high], db) = (mask.passed(), mask.0[0].db);
        let begins = self
            .spurious
            .map_or(f64::MAX, |multiple| multiple * 0.5 * (low + high) - 0.8 * (high - low))
            .max(1.1 * high);
        let (mut near, mut far) = (Vec::new(), Vec::new());
        for it in mask.of(Level::Rejection) {
            let [from, to] = it.band;
            if low < from && to < high {
                far.push(*it);
                continue;
            }
            near.extend((from < begins).then_some(Requirement { band: [from, to.min(begins)], ..*it }));
            far.extend((to > begins).then_some(Requirement { band: [from.max(begins), to], ..*it }));
        }
        let passbands: Vec<[f64; 2]> =
            if self.spurious.is_some() { vec![[0.0, high]] } else { mask.passbands().collect() };
        [Mask::new([low, high], db + 0.5 * SPARE_DB, &near), Mask::of_bands(&passbands, db + SPARE_DB, &far)]
    }

    /// The first sizes of the second filter, for the lowest order that will do and for the next.
    fn seconds(&self, inputs: &Inputs<'_>) -> Result<Vec<Pattern>, Error> {
        let [_, mask] = self.split(inputs.mask);
        let prototypes = self
            .second
            .orders()
            .into_iter()
            .filter_map(|poles| self.second.prototype(&mask, poles, inputs.drift).ok());
        let first_start = |filter: Filter| {
            let filter = Filter { impedance_ohm: inputs.filter.impedance_ohm, ..filter };
            let own = Inputs { filter: &filter, mask: &mask, room: None, ..*inputs };
            Some(self.second.starts(&own).ok()?.into_iter().next()?.1)
        };
        Some(prototypes.filter_map(first_start).take(2).collect::<Vec<_>>())
            .filter(|it| !it.is_empty())
            .ok_or_else(|| {
                Error::new(
                    ErrorKind::Sizing,
                    format!("no `{}` filter on this board rejects enough", self.second.facts().name),
                )
            })
    }
}

fn apart(given: &Given) -> [Given; 2] {
    let is_shared = |place: &Place| place.path == "feed_width";
    let part = |is_chain: bool| {
        let is_kept = |(place, _): &&(Place, _)| {
            is_shared(place) || (place.path != LINK.path && chain::is_own(place) == is_chain)
        };
        Given(given.0.iter().filter(is_kept).copied().collect())
    };
    [part(false), part(true)]
}

impl Kind for Cleared {
    fn facts(&self) -> &Facts {
        self.facts.get_or_init(|| {
            let own = self.first.facts();
            Facts {
                name: self.name,
                poles: own.poles.clone(),
                bandwidths: own.bandwidths.clone(),
                keys: [own.keys, self.second.facts().keys, &[LINK]].concat().leak(),
                charted: &[],
                templates: self.templates,
            }
        })
    }

    fn suits(&self, mask: &Mask) -> Suits {
        match (mask.response(), self.spurious) {
            (Response::Bandpass, Some(_)) if self.split(mask)[1].0.len() > 1 => Suits::IfBetter,
            (Response::Bandstop, None) if mask.blocks_dc() => Suits::Yes,
            _ => Suits::No,
        }
    }

    fn has_ripple(&self) -> bool {
        false
    }

    fn prototype(&self, mask: &Mask, poles: usize, drift: f64) -> Result<Filter, Unsuited> {
        self.first.prototype(&self.split(mask)[0], poles, drift)
    }

    fn ideal(&self, filter: &Filter, inputs: Option<&Inputs<'_>>) -> Result<Ideal, Error> {
        self.first.ideal(filter, inputs)
    }

    fn starts(&self, inputs: &Inputs<'_>) -> Result<Vec<(Ideal, Pattern)>, Error> {
        let (firsts, seconds) = (self.first.starts(inputs)?, self.seconds(inputs)?);
        let (ideal, first) = &firsts[0];
        Ok(seconds
            .iter()
            .map(|second| (ideal.clone(), Joined::pattern([first, second], None, inputs)))
            .collect())
    }

    fn check(&self, given: &mut Given, poles: usize) -> Result<Option<String>, Fault> {
        let [mut first, mut second] = apart(given);
        given.require(&[LINK.path])?;
        self.second.check(&mut second, 0)?;
        self.first.check(&mut first, poles)
    }

    fn given(&self, inputs: &Inputs<'_>, given: &Given) -> Result<Pattern, Error> {
        let [first, second] = apart(given);
        let (first, second) = (self.first.given(inputs, &first)?, self.second.given(inputs, &second)?);
        Ok(Joined::pattern([&first, &second], given.length(LINK.path, 0), inputs))
    }
}
