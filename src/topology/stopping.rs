//! What the bandstop kinds share: resonators across a line, a quarter wave apart, for each gap between two passbands.

use super::bandpass::{ALLOWANCE_DB, MOST_ALLOWED, NULL_DB, Unsuited, out_of_reach};
use super::chain::Sizing::StubLength;
use super::chain::{self, Chain, Item};
use super::{Facts, Fault, Given, Ideal, Inputs, Kind, Pattern, Quantity, Suits};
use crate::error::{Error, ErrorKind};
use crate::filter::Filter;
use crate::numeric::bisect;
use crate::requirement::{Level, Mask, Requirement, Response};
use crate::synthesis::{Cascade, Lowpass, Prototype};
use crate::units::significant;

/// One gap's resonators.
pub(super) struct Notch {
    pub hz: f64,
    /// Its width between the passbands, over its centre.
    pub bandwidth: f64,
    /// The lowpass prototype's element for each resonator.
    pub values: Vec<f64>,
}

impl Notch {
    /// Each resonator's reactance slope, over the ports' impedance (Matthaei, Young and Jones, 12.02).
    pub fn slopes(&self) -> impl Iterator<Item = f64> + '_ {
        self.values.iter().map(|value| (value * self.bandwidth).recip())
    }
}

/// How a kind of bandstop filter differs from the other.
pub(super) trait Resonators: std::fmt::Debug + Sync {
    const FACTS: &'static Facts;

    /// Each way to build one `notch`: its resonators, with a line between each two.
    fn items(notch: &Notch, inputs: &Inputs<'_>) -> Result<Vec<Vec<Item>>, Error>;
}

fn function(filter: &Filter) -> Option<Lowpass> {
    Lowpass::new(filter.poles, &[&[filter.return_loss_db], &filter.lobes_db[..]].concat(), &[])
}

fn notches(filter: &Filter) -> Result<Vec<Notch>, Error> {
    let Some(Prototype { values, .. }) = function(filter).as_ref().and_then(Prototype::of) else {
        return Err(Error::new(ErrorKind::Synthesis, "no positive elements give these lobes")
            .help("bring the lobe levels closer to the return loss"));
    };
    let notch = |[low, high]: &[f64; 2]| Notch {
        hz: 0.5 * (low + high),
        bandwidth: 2.0 * (high - low) / (high + low),
        values: values.clone(),
    };
    Ok(filter.gaps_hz.iter().map(notch).collect())
}

/// The part of a `gap` between two passbands that is centred on the stopbands in it, and the ends of those.
fn centred(mask: &Mask, [low, high]: [f64; 2]) -> ([f64; 2], [f64; 2]) {
    let inside = mask.of(Level::Rejection).filter(|it| low < it.band[0] && it.band[1] < high);
    let ends = inside
        .map(|it| it.band)
        .reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
        .unwrap_or([0.5 * (low + high); 2]);
    let (middle, room) = (0.5 * (ends[0] + ends[1]), (ends[0] - low).min(high - ends[1]));
    ([-1.0, 1.0].map(|side| middle + side * (0.5 * (ends[1] - ends[0]) + room)), ends)
}

/// Every [`Resonators`] is a kind.
#[derive(Debug)]
pub(super) struct BandstopKind<R>(pub R);

impl<R: Resonators> Kind for BandstopKind<R> {
    fn facts(&self) -> &'static Facts {
        R::FACTS
    }

    fn suits(&self, mask: &Mask) -> Suits {
        if mask.response() == Response::Bandstop && !mask.blocks_dc() { Suits::Yes } else { Suits::No }
    }

    fn has_ripple(&self) -> bool {
        false
    }

    /// It is as much narrower and better matched than `mask` as its stopbands allow.
    fn prototype(&self, mask: &Mask, poles: usize, drift: f64) -> Result<Filter, Unsuited> {
        let asked = self.completed(Filter::of_mask(mask, poles), mask);
        let allowing = |share: f64| {
            let narrowed = |&[low, high]: &[f64; 2]| {
                let inward = (drift * share.max(0.0) * 0.5 * (low + high)).min(0.3 * (high - low));
                [low + inward, high - inward]
            };
            let db = (asked.return_loss_db + ALLOWANCE_DB[0] * share.min(MOST_ALLOWED[1])).clamp(1.0, 80.0);
            let gaps_hz = asked.gaps_hz.iter().map(narrowed).collect();
            Filter { gaps_hz, ..Filter::chebyshev(asked.center, asked.bandwidth, poles, significant(db, 3)) }
        };
        // The stopband that has the least to spare, and its level.
        let worst = |share: f64| {
            let filter = allowing(share);
            let function = function(&filter)?;
            let of_gap = |([from, to], &[low, high]): ([f64; 2], &[f64; 2])| {
                let level = |it: &Requirement| {
                    let off =
                        it.stretched(drift * share.max(0.0)).band.map(|hz| (2.0 * hz - low - high).abs());
                    (*it, function.rejection_db((high - low) / off[0].max(off[1]).max(1e-9 * high)))
                };
                Vec::from_iter(
                    mask.of(Level::Rejection).filter(|it| from < it.band[0] && it.band[1] < to).map(level),
                )
            };
            let levels = mask.gaps().zip(&filter.gaps_hz).flat_map(of_gap);
            levels.min_by(|a, b| a.0.margin(a.1).total_cmp(&b.0.margin(b.1)))
        };
        let rejects = |share: f64| {
            let spare = share * if share < 0.0 { NULL_DB } else { ALLOWANCE_DB[1] };
            worst(share).is_none_or(|(it, db)| it.margin(db) >= spare)
        };
        let filter = allowing(bisect(0.0, MOST_ALLOWED[0], 6, rejects));
        let is_in_range =
            |[low, high]: &[f64; 2]| R::FACTS.bandwidths.contains(&(2.0 * (high - low) / (high + low)));
        if !filter.gaps_hz.iter().all(is_in_range) {
            Err(Unsuited::Bandwidth(filter.into()))
        } else if !rejects(-1.0) {
            let worst = worst(0.0).filter(|_| poles == *R::FACTS.poles.end());
            Err(Unsuited::TooFewPoles(filter.into(), worst.map(|(it, db)| out_of_reach(&it, poles, db))))
        } else {
            Ok(filter)
        }
    }

    fn completed(&self, filter: Filter, mask: &Mask) -> Filter {
        Filter { gaps_hz: mask.gaps().map(|gap| centred(mask, gap).0).collect(), ..filter }
    }

    fn ideal(&self, filter: &Filter, _: Option<&Inputs<'_>>) -> Result<Ideal, Error> {
        let (all, list) = (notches(filter)?, |key, label, unit, values| Quantity {
            key,
            label,
            unit,
            values,
            is_list: true,
        });
        let quantities = vec![
            list("g", "element values", "", all.first().map_or(Vec::new(), |it| it.values.clone())),
            list("nulls_ghz", "nulls", "GHz", all.iter().map(|it| it.hz / 1e9).collect()),
            list(
                "slope_ohm",
                "reactance slopes",
                "ohm",
                all.iter().flat_map(Notch::slopes).map(|it| it * filter.impedance_ohm).collect(),
            ),
        ];
        Ok(Ideal { quantities, cascade: Cascade::default(), reach: 0.0 })
    }

    fn starts(&self, inputs: &Inputs<'_>) -> Result<Vec<(Ideal, Pattern)>, Error> {
        let (ideal, feed, mut starts) =
            (self.ideal(inputs.filter, None)?, inputs.feeds(None)?[0].first, Vec::new());
        let ways =
            notches(inputs.filter)?.iter().map(|it| R::items(it, inputs)).collect::<Result<Vec<_>, _>>()?;
        for way in 0..ways.iter().map(Vec::len).max().unwrap_or(0) {
            let parts: Vec<Vec<Item>> = ways.iter().map(|it| it[way.min(it.len() - 1)].clone()).collect();
            let items = parts.join(&Item::line(feed, 3.0 * inputs.clearance()));
            let is_staggered = items.iter().any(|it| !it.is_stub() && it.get(StubLength).is_some());
            let patterns = Chain { items, is_staggered }.patterns(inputs, 3.0 * feed)?;
            starts.extend(patterns.into_iter().map(|it| (ideal.clone(), it)));
        }
        Ok(starts)
    }

    fn check(&self, given: &mut Given, _: usize) -> Result<Option<String>, Fault> {
        chain::check(given, None, (<[Item]>::len, "")).map(|()| None)
    }

    fn given(&self, inputs: &Inputs<'_>, given: &Given) -> Result<Pattern, Error> {
        chain::given(inputs, given, None)
    }
}
