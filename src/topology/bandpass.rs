//! What the bandpass kinds share: the ideal filter to start from for a mask, and that filter's shape as levels.

use std::f64::consts::PI;
use std::ops::RangeInclusive;

use crate::error::{Error, ErrorKind};
use crate::filter::Filter;
use crate::line::Medium;
use crate::numeric::bisect;
use crate::requirement::{Level, Mask, Requirement, Ripple, Skirt};
use crate::synthesis::Characteristic;
use crate::units::{Frequency, significant};

/// What usual tolerances cost in return loss and in rejection, in dB. They shape only the start.
pub(super) const ALLOWANCE_DB: [f64; 2] = [4.0, 1.5];
/// Loss, or a null that tuning moves on to a stopband, can beat the ideal filter by about this much.
pub(super) const NULL_DB: f64 = 8.0;
/// The start allows for at most this many times the tolerances in its width, and in its match. A better match
/// than that would only ask for finer gaps.
pub(super) const MOST_ALLOWED: [f64; 2] = [3.0, 1.5];
/// A skirt is judged this share of the bandwidth beyond its edge.
const SKIRT_AT: f64 = 0.3;
/// Unequal mode speeds leave a sound microstrip filter about this share of its ideal upper skirt, in dB.
const USUAL_SHARE: f64 = 0.6;
/// Deep lobes leave a filter with a pole fewer almost no skirt, so it must keep this share of its own too.
const OWN_SHARE: f64 = 0.35;

/// Why a kind of some order is not tried for a mask.
#[derive(Clone, Debug)]
pub(crate) enum Unsuited {
    /// The band is too wide or too narrow for it. Sizing may still be tried from this start.
    Bandwidth(Box<Filter>),
    /// Even the ideal filter rejects far too little. For the kind's highest order, this says by how much.
    TooFewPoles(Box<Filter>, Option<Error>),
}

impl Unsuited {
    /// What to start from all the same.
    pub fn prototype(self) -> Filter {
        let (Self::Bandwidth(filter) | Self::TooFewPoles(filter, _)) = self;
        *filter
    }
}

/// The least rejection of the ideal `filter` over `band`, if its skirts went on falling.
fn ideal_rejection(filter: &Filter, band: [f64; 2]) -> f64 {
    let [from, to] = band.map(|hz| hz / filter.center.as_hz());
    Characteristic::of(filter).map_or(0.0, |it| it.rejection_db(if to < 1.0 { to } else { from.min(1.99) }))
}

/// The equiripple filter that is as much wider and better matched than `mask` as its stopbands allow.
pub(super) fn prototype(
    mask: &Mask,
    [poles, most_poles]: [usize; 2],
    drift: f64,
    bandwidths: &RangeInclusive<f64>,
) -> Result<Filter, Unsuited> {
    let asked = Filter::of_band(&mask.0[0], poles);
    // For so many times the tolerances. Under zero, it is one that misses the mask as drawn.
    let allowing = |share: f64| {
        let bandwidth =
            (asked.bandwidth + 2.0 * drift * share.max(0.0)).min(bandwidths.end().max(asked.bandwidth));
        let db = (asked.return_loss_db + ALLOWANCE_DB[0] * share.min(MOST_ALLOWED[1])).clamp(1.0, 80.0);
        Filter::chebyshev(asked.center, significant(bandwidth, 4), poles, significant(db, 3))
    };
    let rejects = |share: f64| {
        let (filter, spare) = (allowing(share), share * if share < 0.0 { NULL_DB } else { ALLOWANCE_DB[1] });
        mask.of(Level::Rejection).all(|stopband| {
            let ([low, high], [from, to]) =
                (filter.edges_hz(), stopband.stretched(drift * share.max(0.0)).band);
            (to < low || high < from) && ideal_rejection(&filter, [from, to]) >= stopband.db + spare
        })
    };
    let share = match mask.of(Level::Rejection).next() {
        None => 1.0,
        Some(_) => bisect(-1.0, MOST_ALLOWED[0], 8, rejects).max(0.0),
    };
    let filter = allowing(share);
    if !bandwidths.contains(&filter.bandwidth) {
        Err(Unsuited::Bandwidth(filter.into()))
    } else if !rejects(-1.0) {
        Err(Unsuited::TooFewPoles(
            filter.into(),
            (poles == most_poles).then(|| too_steep(mask, &asked)).flatten(),
        ))
    } else {
        Ok(filter)
    }
}

/// The error for the stopband that the ideal `filter` misses most.
fn too_steep(mask: &Mask, filter: &Filter) -> Option<Error> {
    let margin = |it: &&Requirement| it.margin(ideal_rejection(filter, it.band));
    let worst = mask.of(Level::Rejection).min_by(|a, b| margin(a).total_cmp(&margin(b)))?;
    let (center, side) = (filter.center.as_hz(), usize::from(worst.band[0] > filter.center.as_hz()));
    let at = |part: f64| filter.edges_hz()[side] * (1.0 - part) + part * [0.01, 1.99][side] * center;
    let reached = at(bisect(0.0, 1.0, 24, |part| ideal_rejection(filter, [at(part); 2]) < worst.db));
    Some(out_of_reach(worst, filter.poles, ideal_rejection(filter, worst.band)).first_help(Some(format!(
        "that filter reaches {} dB at {}, and a real one needs more room",
        worst.db,
        Frequency::hz(significant(reached, 4))
    ))))
}

/// The error for a `stopband` in which the ideal filter of a kind's most `poles` has only `found_db`.
pub(super) fn out_of_reach(stopband: &Requirement, poles: usize, found_db: f64) -> Error {
    let cause = format!(
        "{} dB of {} is out of reach so near the passband: even an ideal filter of {poles} poles, the most that any kind \
         for this response has, has only {found_db:.1} dB there",
        stopband.db,
        stopband.what(),
    );
    Error::new(ErrorKind::Sizing, cause)
        .about(&["filter.stopbands", "filter"])
        .help("move the stopband further from the passband, or ask for less rejection or return loss")
}

/// The shape of `filter`, with resonators as lossy as a line of `width` on `medium`.
pub(crate) fn ripple(filter: &Filter, medium: &Medium, width: f64) -> Ripple {
    let ([low, high], center, poles) = (filter.edges_hz(), filter.center.as_hz(), filter.poles);
    let line = medium.strip(width).at(medium.center_hz).gamma;
    let quality = 0.5 * line.im / line.re;
    let fewer =
        Filter { poles: poles - 1, lobes_db: filter.lobes_db[..(poles - 1) / 2].to_vec(), ..filter.clone() };
    let [own, fewer] = [filter, &fewer].map(Characteristic::of);
    let rejection =
        |of: &Option<Characteristic>, hz: f64| of.as_ref().map_or(0.0, |it| it.rejection_db(hz / center));
    let beyond = SKIRT_AT * (high - low);
    let sample = |k: usize| {
        let ratio = 1.0 - 0.5 * filter.bandwidth * (PI * k as f64 / poles as f64).cos();
        Some((ratio * center, own.as_ref()?.with_loss(ratio, quality).re))
    };
    Ripple {
        edges: filter.bands()[0],
        lobes_db: filter.all_lobes_db(),
        skirts: [("lower", (low - beyond).max(0.5 * low)), ("upper", high + beyond)].map(|(side, hz)| {
            let ideal_db = rejection(&own, hz);
            let least_db = (USUAL_SHARE * rejection(&fewer, hz)).max(OWN_SHARE * ideal_db);
            Skirt { side, hz, rejection_db: ideal_db, ideal_db, least_db }
        }),
        characteristic: (0..=poles).filter_map(sample).collect(),
        sharpness: quality * filter.bandwidth,
        rejections: Requirement::usual_stopbands([low, high])
            .map(|it| Requirement { db: rejection(&own, it.band[0]), ..it }),
    }
}
