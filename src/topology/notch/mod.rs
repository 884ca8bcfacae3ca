//! Half-wave resonators bent into an L beside a line, for a narrow stopband between two passbands.

use std::f64::consts::FRAC_PI_2;

use super::chain::Sizing::{Gap, StubLength, Width};
use super::chain::{self, Item};
use super::stopping::{Notch, Resonators};
use super::{Facts, Inputs};
use crate::error::Error;

#[derive(Debug)]
pub(super) struct Coupled;

/// The share of the quarter wave between two resonators along which each is coupled. The rest keeps them apart.
const COUPLED: f64 = 0.8;

impl Resonators for Coupled {
    #[rustfmt::skip]
    const FACTS: &'static Facts = &Facts {
        name: "notch",
        poles: 2..=7,
        bandwidths: 0.005..=0.2,
        keys: chain::KEYS,
        charted: &[],
        templates: &[["notch", "Coupled resonators, for a narrow stopband between two passbands", include_str!("../../../templates/notch.yaml")]],
    };

    fn items(notch: &Notch, inputs: &Inputs<'_>) -> Result<Vec<Vec<Item>>, Error> {
        let (medium, hz) = (inputs.medium.without_copper_loss(), notch.hz);
        let (ohms, (sine, cosine)) = (inputs.filter.impedance_ohm, (FRAC_PI_2 * COUPLED).sin_cos());
        let mut items: Vec<Item> = Vec::new();
        for slope in notch.slopes() {
            // A wave loses the coupler's share of its power each time that it passes, so the slope is π over twice that.
            let share = (FRAC_PI_2 / slope).min(0.5);
            let coupling = (share / (sine * sine + share * cosine * cosine)).sqrt();
            let ratio = ((1.0 + coupling) / (1.0 - coupling)).sqrt();
            let pair = medium.pair_for(ohms * ratio, ohms / ratio)?;
            let (width, length) = (pair.width, COUPLED * pair.quarter_wave(hz));
            let (alone, open_end) = (medium.strip(width).at(hz), medium.open_end(width));
            let arm = (2.0 - COUPLED) * alone.quarter_wave(hz) - 2.0 * open_end / alone.capacitance();
            let reach = arm + 2.5 * width + pair.gap - medium.corner_length(width, f64::MAX.sqrt());
            // A wider line would touch the resonator's ends, so the feeds keep their distance too.
            let between = (1.0 - COUPLED) * alone.quarter_wave(hz);
            match items.last_mut() {
                Some(last) => *last = Item::line(width.min(last.of(Width)), between),
                None => items.push(Item::line(width, inputs.clearance())),
            }
            items.push(Item::line(width, length).with(Gap, pair.gap).with(StubLength, reach));
            items.push(Item::line(width, inputs.clearance()));
        }
        Ok(vec![items])
    }
}
