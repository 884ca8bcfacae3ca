//! Half-wave resonators folded into a U, side by side and alternately upside down. There are no vias.

mod form;
mod keys;

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4};

use super::coupled::{self, Sizer, WIDTH};
use super::row::{self, Feed, Row};
use super::{Facts, Fault, GRID_NM, Given, Ideal, Inputs, Kind, Pattern};
use crate::error::Error;
use crate::filter::Filter;
use crate::synthesis::Coupling;
use form::Folded;
use keys::ARM_GAP;

#[derive(Debug)]
pub(super) struct Hairpin;

/// The widest strip, over a quarter wave: the bend takes the rest of a wider one's length.
const WIDEST: f64 = 0.11;

#[rustfmt::skip]
const FACTS: Facts = Facts {
    name: "hairpin",
    poles: 2..=9,
    bandwidths: 0.02..=0.3,
    keys: &[WIDTH, ARM_GAP, row::RESONATORS, row::RESONATOR_LENGTH, row::COUPLINGS, row::COUPLING_GAP, row::TAP, row::FEED_GAP],
    charted: &["couplings.gap", "width"],
    templates: &[["hairpin", "Hairpins, for bands of 3 to 25%", include_str!("../../../templates/hairpin.yaml")]],
};

/// The row with strips of `width`, and the gap between each hairpin's arms.
fn direct(sizer: &Sizer<'_>, coupling: &Coupling, width: f64, feed: Option<f64>) -> Option<(Row, f64)> {
    let ([level, quarter], poles) = (sizer.strip(width), sizer.inputs.filter.poles);
    // Arms that are closer couple to each other, which adds loss.
    let arm_gap = (1.6 * sizer.inputs.medium.height())
        .min(0.2 * quarter)
        .max(width)
        .max(2.0 * sizer.inputs.smallest[1]);
    let corner = sizer.inputs.medium.corner_length(width, width + arm_gap);
    let (across, open_end) = (0.5 * arm_gap + corner, sizer.open_end(width));
    let arm = quarter - open_end - across;
    let overlap = (FRAC_PI_2 * (arm + open_end) / quarter).sin();
    let sections = coupling.coefficients[..poles / 2]
        .iter()
        .map(|k| sizer.section(width, |it| FRAC_PI_2 * k * it.mean / overlap));
    let gaps = sections.map(|section| Some(section?.gap)).collect::<Option<_>>()?;
    let q = coupling.external_q;
    let kind = match feed {
        // Wong 1979.
        Some(_) => {
            Feed::Tap((FRAC_PI_2 / (level * q)).min(1.0).sqrt().asin() / FRAC_PI_2 * quarter - across + width)
        }
        None => Feed::Gap(
            sizer
                .section(width, |it| (FRAC_PI_2 * it.mean / (q + FRAC_PI_4 * it.mean)).sqrt() / overlap)?
                .gap,
        ),
    };
    let row = Row { lengths: vec![arm + width; poles.div_ceil(2)], gaps, feed: kind, width };
    (arm > 2.0 * width && row.has_room(feed)).then_some((row, arm_gap))
}

impl Kind for Hairpin {
    fn facts(&self) -> &'static Facts {
        &FACTS
    }

    fn ideal(&self, filter: &Filter, _: Option<&Inputs<'_>>) -> Result<Ideal, Error> {
        Ok(coupled::ideal(filter)?.0)
    }

    fn starts(&self, inputs: &Inputs<'_>) -> Result<Vec<(Ideal, Pattern)>, Error> {
        let ((ideal, coupling), sizer, feeds) =
            (coupled::ideal(inputs.filter)?, Sizer::new(inputs), inputs.feeds(None)?);
        let feed = feeds[0].first;
        let widest = (WIDEST * sizer.strip(feed)[1]).min(1.2 * feed);
        let start = |tapping: Option<f64>| {
            let make =
                |width: f64| direct(&sizer, &coupling, width, tapping).map(|it| (it.0.narrowest_gap(), it));
            let (row, arm_gap) = sizer.widest([0.0, widest], make)?;
            Some(Folded::pattern(&row, arm_gap, feeds.clone(), GRID_NM))
        };
        sizer.starts(&ideal, [Some(feed), None].into_iter().filter_map(start))
    }

    fn check(&self, given: &mut Given, poles: usize) -> Result<Option<String>, Fault> {
        Row::check(given, poles)?;
        let width = given.length(WIDTH.path, 0).unwrap_or_default();
        if Row::given(given, poles).lengths.iter().any(|length| *length <= width) {
            let error = Error::input("a hairpin is no longer than its strip is wide, so it has no arms");
            return Err(Fault::wrong(
                row::RESONATORS.path,
                error.help("check the units of `length` and `width`"),
            ));
        }
        given.require(&[ARM_GAP.path]).map(|()| None)
    }

    fn given(&self, inputs: &Inputs<'_>, given: &Given) -> Result<Pattern, Error> {
        let (row, arm_gap) =
            (Row::given(given, inputs.filter.poles), given.length(ARM_GAP.path, 0).unwrap_or_default());
        Ok(Folded::pattern(&row, arm_gap, inputs.feeds(Some(given))?, 2))
    }
}
