//! Radial stubs between narrow lines. A fan's null is broad, and the etch moves it little.

use super::Facts;
use super::chain::Sizing::Radius;
use super::chain::{self, Chain, Item};
use super::lowpass::{Realisation, Sizer};
use crate::error::Error;

#[derive(Debug)]
pub(super) struct Radial;

/// The neck is this many times as wide as the lines. A narrower one would bring the null down to the passband.
const NECK: f64 = 3.0;

impl Realisation for Radial {
    #[rustfmt::skip]
    const FACTS: &'static Facts = &Facts {
        name: "radial-stub",
        poles: 3..=9,
        bandwidths: Facts::ANY_BANDWIDTH,
        keys: chain::KEYS,
        charted: &[],
        templates: &[["radial-stub", "A lowpass filter of radial stubs", include_str!("../../../templates/radial-stub.yaml")]],
    };
    const IS_ELLIPTIC: bool = false;
    const HAS_OWN_NULLS: bool = true;

    fn chains(sizer: &Sizer<'_>) -> Result<Vec<Chain>, Error> {
        let neck = (NECK * sizer.narrow).min(sizer.feed);
        let chain = |is_paired: bool| {
            let stub = |_, susceptance: f64| {
                let fan =
                    |radius: f64| Item::stub(neck, sizer.shortest_neck(), is_paired).with(Radius, radius);
                sizer.with_susceptance(susceptance, [2.0 * neck, sizer.quarter_wave()], fan)
            };
            Chain { items: sizer.ladder(0, stub), is_staggered: !is_paired }
        };
        Ok(vec![chain(false), chain(true)])
    }
}
