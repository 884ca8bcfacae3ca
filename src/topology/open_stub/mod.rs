//! Open stubs between narrow lines. Each stub is a quarter wave somewhere in the stopband, and puts a null there.

use std::f64::consts::FRAC_PI_2;

use super::Facts;
use super::chain::{self, Chain, Item};
use super::lowpass::{Realisation, Sizer};
use crate::error::Error;
use crate::numeric::bisect;

#[derive(Debug)]
pub(super) struct OpenStub;

/// The nulls start between these multiples of the stopband's beginning. A stub passes again at twice its null.
const NULLS: [f64; 2] = [1.08, 2.2];

impl Realisation for OpenStub {
    #[rustfmt::skip]
    const FACTS: &'static Facts = &Facts {
        name: "open-stub",
        poles: 3..=11,
        bandwidths: Facts::ANY_BANDWIDTH,
        keys: chain::KEYS,
        charted: &[],
        templates: &[["open-stub", "A lowpass filter of open stubs", include_str!("../../../templates/open-stub.yaml")]],
    };
    const IS_ELLIPTIC: bool = false;
    const HAS_OWN_NULLS: bool = true;

    fn chains(sizer: &Sizer<'_>) -> Result<Vec<Chain>, Error> {
        let (last, [from, to]) = (sizer.prototype.values.len() - 1, sizer.stopband);
        let [low, high] = [NULLS[0] * from, (NULLS[1] * from).min(to.max(NULLS[0] * from))];
        let chain = |is_paired: bool| {
            let stub = |i: usize, susceptance: f64| {
                // The middle stubs have the most capacitance, and so the lowest nulls.
                let outward = (2.0 * i as f64 / last as f64 - 1.0).abs();
                let angle = FRAC_PI_2 * sizer.edge / (low * (high / low).powf(0.6 * outward));
                let level = angle.tan() / susceptance * if is_paired { 2.0 } else { 1.0 };
                let width =
                    bisect(sizer.narrow, 0.5 * sizer.widest, 12, |width| sizer.strip(width)[0] > level);
                let ends = [sizer.shortest_neck(), 1.3 * sizer.quarter_wave()];
                sizer.with_susceptance(susceptance, ends, |length| Item::stub(width, length, is_paired))
            };
            Chain { items: sizer.ladder(0, stub), is_staggered: false }
        };
        Ok(vec![chain(false), chain(true)])
    }
}
