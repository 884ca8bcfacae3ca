//! Narrow and wide lines in turn: the simplest lowpass filter, and the least steep.

use super::Facts;
use super::chain::{self, Chain, Item};
use super::lowpass::{Realisation, Sizer};
use crate::error::Error;

#[derive(Debug)]
pub(super) struct Stepped;

/// Its capacitors start at this share of the widest strip, and tuning may widen them.
const WIDE: f64 = 0.8;

impl Realisation for Stepped {
    #[rustfmt::skip]
    const FACTS: &'static Facts = &Facts {
        name: "stepped-impedance",
        poles: 3..=11,
        bandwidths: Facts::ANY_BANDWIDTH,
        keys: chain::KEYS,
        charted: &[],
        templates: &[["stepped-impedance", "A lowpass filter of narrow and wide lines", include_str!("../../../templates/stepped-impedance.yaml")]],
    };
    const IS_ELLIPTIC: bool = false;
    const HAS_OWN_NULLS: bool = false;

    fn chains(sizer: &Sizer<'_>) -> Result<Vec<Chain>, Error> {
        let most = sizer.inputs.room.map_or(f64::MAX, |room| 0.95 * room[1]).max(1.5 * sizer.feed);
        let width = (WIDE * sizer.widest).min(most);
        let ([level, per_metre], fringe) = (sizer.strip(width), 0.8 * sizer.inputs.medium.height());
        let chain = |first: usize| {
            let capacitor = |_, susceptance: f64| {
                let length = (susceptance * level).min(0.8).asin() / per_metre;
                Item::line(width, (length - fringe).max(0.4 * length))
            };
            Chain { items: sizer.ladder(first, capacitor), is_staggered: false }
        };
        Ok(vec![chain(0), chain(1)])
    }
}
