//! A narrow strip that ends in a patch is a series resonator to ground. Each puts a null where the mask needs one.

use super::Facts;
use super::chain::Sizing::{PatchLength, PatchWidth};
use super::chain::{self, Chain, Item};
use super::lowpass::{Realisation, Sizer};
use crate::error::Error;
use crate::numeric::bisect;
use crate::units::EPS0;

#[derive(Debug)]
pub(super) struct Elliptic;

/// A patch is about this many times as wide as it is long, which puts its own resonances furthest up.
const ASPECT: f64 = 1.6;

impl Realisation for Elliptic {
    #[rustfmt::skip]
    const FACTS: &'static Facts = &Facts {
        name: "elliptic",
        poles: 3..=11,
        bandwidths: Facts::ANY_BANDWIDTH,
        keys: chain::KEYS,
        charted: &[],
        templates: &[["elliptic", "A steep lowpass filter, with nulls in its stopband", include_str!("../../../templates/elliptic.yaml")]],
    };
    const IS_ELLIPTIC: bool = true;
    const HAS_OWN_NULLS: bool = false;

    fn chains(sizer: &Sizer<'_>) -> Result<Vec<Chain>, Error> {
        let (inputs, values, count) =
            (sizer.inputs, &sizer.prototype.values, sizer.prototype.values.len() / 2);
        let lines = values
            .iter()
            .step_by(2)
            .skip(1)
            .take(count - 1)
            .map(|it| sizer.angle(*it) / sizer.strip(sizer.narrow)[1]);
        let pitch = lines.fold(f64::MAX, f64::min);
        let in_room =
            inputs.room.map_or(f64::MAX, |room| 0.92 * (room[0] - 2.0 * inputs.feed_length) / count as f64);
        let farads_per_area = EPS0 * inputs.medium.substrate.er / inputs.medium.height();
        let chain = |is_staggered: bool| {
            let sides = if is_staggered { 1.7 } else { 0.9 };
            let most =
                (sides * pitch.min(in_room) - inputs.clearance()).min(sizer.widest).max(3.0 * sizer.narrow);
            let stub = |i: usize, susceptance: f64| {
                let farads = values[i] / (std::f64::consts::TAU * sizer.edge * inputs.filter.impedance_ohm);
                let width = (ASPECT * farads / farads_per_area).sqrt().min(most);
                let null = sizer.prototype.nulls[i].min(1e2);
                // The lines' own capacitance is across the resonator, which keeps its null.
                let wanted = susceptance - values[i] + values[i] / (1.0 - null.powi(-2));
                let with_neck = |neck: f64| {
                    let patch = |length: f64| {
                        Item::stub(sizer.narrow, neck, false)
                            .with(PatchWidth, width)
                            .with(PatchLength, length)
                    };
                    sizer.with_susceptance(wanted, [0.05 * width, sizer.quarter_wave()], patch)
                };
                let is_capacitive =
                    |neck: f64| sizer.susceptance(&with_neck(neck), null.min(5.0) * sizer.edge) > 0.0;
                with_neck(bisect(
                    sizer.shortest_neck(),
                    sizer.quarter_wave() / null.min(2.0),
                    10,
                    is_capacitive,
                ))
            };
            Chain { items: sizer.ladder(1, stub), is_staggered }
        };
        Ok([count > 1, false].into_iter().skip(usize::from(count == 1)).map(chain).collect())
    }
}
