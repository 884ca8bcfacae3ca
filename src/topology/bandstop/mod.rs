//! Open stubs a quarter wave apart, for a wide stopband between two passbands.

use std::f64::consts::FRAC_PI_4;

use super::chain::{self, Item};
use super::stopping::{Notch, Resonators};
use super::{Facts, Inputs};
use crate::circuit::Lines;
use crate::error::{Error, ErrorKind};
use crate::filter::mirrored;
use crate::numeric::bisect;

#[derive(Debug)]
pub(super) struct Bandstop;

/// A stub is used if the process's narrowest strip leaves it at least this share of its slope.
const LEAST_SLOPE: f64 = 0.6;

impl Resonators for Bandstop {
    #[rustfmt::skip]
    const FACTS: &'static Facts = &Facts {
        name: "bandstop",
        poles: 2..=7,
        bandwidths: 0.07..=1.5,
        keys: chain::KEYS,
        charted: &[],
        templates: &[["bandstop", "Open stubs, for a wide stopband between two passbands", include_str!("../../../templates/bandstop.yaml")]],
    };

    /// A stub of three quarter waves has three times the slope, so it can be wider; but it has more nulls.
    fn items(notch: &Notch, inputs: &Inputs<'_>) -> Result<Vec<Vec<Item>>, Error> {
        let (lines, feed, hz) =
            (Lines::new(inputs.medium.without_copper_loss()), inputs.feeds(None)?[0].first, notch.hz);
        let (narrowest, level) = (1.05 * inputs.smallest[0], |width: f64| {
            lines.strip(width).at(hz).z0 / inputs.filter.impedance_ohm
        });
        let of_quarters = |quarters: f64| {
            // In Richards' variable, which holds for a wide band too.
            let wanted =
                |value: &f64| (value * (FRAC_PI_4 * quarters * notch.bandwidth).min(1.4).tan()).recip();
            let is_passed = |quarter: f64| inputs.mask.distance(hz * quarter / quarters) == 0.0;
            let is_usable = notch.values.iter().all(|it| level(narrowest) > LEAST_SLOPE * wanted(it))
                && (quarters == 1.0 || !(is_passed(1.0) || is_passed(5.0)));
            let stub = |value: &f64| {
                let width = bisect(narrowest, 3.0 * feed, 14, |width| level(width) > wanted(value));
                let (quarter, stub) =
                    (lines.strip(width).at(hz).quarter_wave(hz), |length| Item::stub(width, length, false));
                let is_short = |length: f64| chain::susceptance(&stub(length), feed, &lines, hz) > 0.0;
                let between = Item::line(
                    feed,
                    (lines.strip(feed).at(hz).quarter_wave(hz) - width).max(inputs.clearance()),
                );
                [stub(bisect((quarters - 0.5) * quarter, (quarters + 0.5) * quarter, 16, is_short)), between]
            };
            is_usable.then(|| {
                mirrored(&Vec::from_iter(notch.values.iter().flat_map(stub)), 2 * notch.values.len() - 1)
            })
        };
        let ways: Vec<Vec<Item>> = [1.0, 3.0].into_iter().filter_map(of_quarters).collect();
        let error =
            Error::new(ErrorKind::Sizing, "so narrow a stopband needs stubs that are too fine to etch");
        if ways.is_empty() { Err(error.help("try `topology: notch`, or a thicker board")) } else { Ok(ways) }
    }
}
