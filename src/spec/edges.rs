//! The two edges of a band.

use super::document::Entry;
use crate::error::Error;
use crate::units::{self, Frequency, Offset};

/// The frequencies that a spec may name.
pub(super) const BAND: std::ops::RangeInclusive<Frequency> = Frequency::mhz(10.0)..=Frequency::ghz(1000.0);

/// Two frequencies, rising: a list, or a range such as `2 – 4 GHz`.
pub(super) fn edges(entry: &Entry<'_>) -> Result<[f64; 2], Error> {
    let is_offset = |item: &Entry<'_>| item.text().is_ok_and(|text| !Offset::all_in(text).is_empty());
    if entry.items()?.first().is_some_and(is_offset) {
        return Err(entry
            .fail("this band is given by offsets, and offsets are not taken")
            .help("write the edges themselves, as in `passband: [2.35 GHz, 2.55 GHz]`"));
    }
    let ([low, high], places) = if let Some(range) = entry.parse_if(units::range)? {
        (range, [*entry; 2])
    } else {
        let items = entry.exactly(2, "the lower and the upper edge", "[2.1 GHz, 3.9 GHz]")?;
        ([items[0].parse(units::band_start)?, items[1].parse(str::parse)?], [items[0], items[1]])
    };
    let low = if low.as_hz() == 0.0 { low } else { places[0].within(low, &BAND)? };
    let high = places[1].within(high, &BAND)?;
    if low < high {
        Ok([low.as_hz(), high.as_hz()])
    } else {
        Err(entry
            .fail(format!("the band's edges must rise, but are {low} and {high}"))
            .help("put the lower edge first"))
    }
}
