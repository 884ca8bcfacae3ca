//! The `filter` section.

use super::cutoff::Cutoff;
use super::document::Entry;
use super::edges::{BAND, edges};
use crate::error::Error;
use crate::filter::Filter;
use crate::requirement::{Mask, Response};
use crate::topology::{KINDS, Kind, Suits};
use crate::units::{self, Bandwidth, Frequency, Offset, decimal, readable, significant};

/// The keys that can each give the level of the passband's match.
pub(super) const LEVELS: [&str; 3] = ["return_loss", "ripple", "vswr"];

const MOST_PASSBANDS: usize = 4;
/// The match of a filter that is stated by its cutoff alone, in dB.
const USUAL_RETURN_LOSS_DB: f64 = 15.0;

/// The kinds that are named, in the order of [`KINDS`]; or all of them.
pub(super) fn named_kinds(section: &Entry<'_>) -> Result<Vec<&'static dyn Kind>, Error> {
    let Some(entry) = section.get("topology") else { return Ok(KINDS.to_vec()) };
    let names: Vec<&str> = entry.items()?.iter().map(Entry::word).collect::<Result<_, _>>()?;
    if names.is_empty() {
        return Err(entry.fail("the list of topologies is empty").help("name at least one, or write `auto`"));
    }
    Ok(KINDS
        .iter()
        .copied()
        .filter(|kind| names.contains(&kind.facts().name) || names.contains(&"auto"))
        .collect())
}

/// Those of the `named` kinds that suit `mask`. A recipe that names none takes the first, or `stub` for a highpass filter.
pub(super) fn kinds(
    section: &Entry<'_>,
    named: &[&'static dyn Kind],
    mask: &Mask,
    is_recipe: bool,
) -> Result<Vec<&'static dyn Kind>, Error> {
    let suited = |kinds: &[&'static dyn Kind], is_enough: &dyn Fn(Suits) -> bool| {
        kinds.iter().copied().filter(|kind| is_enough(kind.suits(mask))).collect::<Vec<_>>()
    };
    let usual = suited(KINDS, &|it| it == Suits::Yes);
    let Some(entry) = section.get("topology") else {
        let is_highpass =
            section.get("response").is_some_and(|it| it.word().is_ok_and(|word| word == "highpass"));
        let first = usual.iter().copied().skip(usize::from(is_highpass)).take(1);
        return Ok(if is_recipe { first.collect() } else { suited(KINDS, &|it| it != Suits::No) });
    };
    let is_open = is_recipe && named.len() == KINDS.len();
    Some(if is_open { usual.clone() } else { suited(named, &|it| it != Suits::No) })
        .filter(|it| !it.is_empty())
        .ok_or_else(|| {
            let names: Vec<String> = usual.iter().map(|kind| format!("`{}`", kind.facts().name)).collect();
            entry
                .fail(format!(
                    "this topology does not make a {} filter with these stopbands",
                    mask.response().name()
                ))
                .help(format!("remove it, or write one of {}", names.join(", ")))
        })
}

/// The order of a recipe, within the range of `kinds`; or else the fewest poles that one of them can have.
pub(super) fn poles(section: &Entry<'_>, kinds: &[&dyn Kind], is_recipe: bool) -> Result<usize, Error> {
    let ends = kinds.iter().flat_map(|kind| [*kind.facts().poles.start(), *kind.facts().poles.end()]);
    let range = ends.clone().min().unwrap_or(0)..=ends.max().unwrap_or(0);
    if is_recipe { section.require("poles")?.read(units::count, &range) } else { Ok(*range.start()) }
}

/// With so many `poles`; and a sentence on each default that it takes.
pub(super) fn read(
    section: &Entry<'_>,
    poles: usize,
    is_recipe: bool,
) -> Result<(Filter, Vec<String>), Error> {
    let (cutoff, mut remarks) = (Cutoff::read(section)?, Vec::new());
    let stated = cutoff.is_none().then(|| bands(section)).transpose()?;
    if let Some(lobes) = section.get("lobes").filter(|lobes| !is_recipe && !lobes.is("auto")) {
        return Err(lobes
            .fail("`lobes` are given, and `filter.poles` is missing")
            .help("add `poles`, or remove `lobes` to have the order and the lobes chosen together"));
    }
    let is_unmatched = cutoff.is_some() && LEVELS.iter().all(|key| section.get(key).is_none());
    let return_loss_db = if is_unmatched { USUAL_RETURN_LOSS_DB } else { return_loss(section)? };
    remarks.extend(
        is_unmatched.then(|| format!("no `return_loss` is given, so {return_loss_db} dB is required")),
    );
    let mut lobes_db = vec![return_loss_db; poles / 2];
    if let Some(lobes) = section.get("lobes").filter(|lobes| !lobes.is("auto")) {
        let why = format!("{poles} poles have that many lobes from the band edge to the centre");
        let example = vec![format!("{return_loss_db} dB"); poles / 2].join(", ");
        let items = lobes.exactly(poles / 2, &why, &format!("[{example}]"))?;
        lobes_db = items
            .iter()
            .map(|lobe| lobe.read(units::decibels, &Filter::LEVEL_DB))
            .collect::<Result<_, _>>()?;
    }
    let (center, bandwidth, gaps_hz) = match (stated, cutoff) {
        (None, Some(cutoff)) => {
            let levels = [&[return_loss_db], &lobes_db[..]].concat();
            let (band, remark) = cutoff.passband(section, is_recipe.then_some(poles), &levels)?;
            remarks.extend(remark);
            of_edges(&[band])
        }
        (stated, _) => stated.ok_or_else(|| section.missing("passband"))?,
    };
    let mut filter =
        Filter { lobes_db, gaps_hz, ..Filter::chebyshev(center, bandwidth, poles, return_loss_db) };
    if let Some(ohms) = section.optional("impedance", units::ohms, &Filter::IMPEDANCE_OHM)? {
        filter.impedance_ohm = ohms;
    }
    if let Some(entry) = section.get("response")
        && entry.word()? != filter.response().name()
        && (entry.word()? != "highpass" || filter.response() != Response::Bandpass)
    {
        let cause = format!("these bands make a {} filter", filter.response().name());
        return Err(entry.fail(cause).help("remove `response`, which follows from the bands"));
    }
    Ok((filter, remarks))
}

/// The centre and the relative width of all that some passbands span, and the gaps between them.
type Bands = (Frequency, f64, Vec<[f64; 2]>);

fn of_edges(bands: &[[f64; 2]]) -> Bands {
    let (low, high) = (bands[0][0], bands[bands.len() - 1][1]);
    let gaps = bands.windows(2).map(|pair| [pair[0][1], pair[1][0]]).collect();
    (Frequency::hz(0.5 * (low + high)), significant(2.0 * (high - low) / (low + high), 13), gaps)
}

fn bands(section: &Entry<'_>) -> Result<Bands, Error> {
    let Some(list) = section.get("passbands") else {
        return band(section).map(|(center, bandwidth)| (center, bandwidth, Vec::new()));
    };
    if let Some(other) = ["passband", "center", "bandwidth"].iter().find_map(|key| section.get(key)) {
        return Err(other.fail("the band is given twice").help("keep either this or `passbands`"));
    }
    let (items, mut bands) = (list.items()?, Vec::new());
    if !(1..=MOST_PASSBANDS).contains(&items.len()) {
        return Err(list
            .fail(format!("there are {} passbands, and there may be 1 to {MOST_PASSBANDS}", items.len()))
            .help("write them as in `passbands: [[DC, 1.9 GHz], [2.9 GHz, 6 GHz]]`"));
    }
    for item in &items {
        bands.push(edges(item)?);
    }
    bands.sort_by(|a, b| a[0].total_cmp(&b[0]));
    if let Some(pair) = bands.windows(2).find(|pair| pair[1][0] < 1.002 * pair[0][1]) {
        let [end, start] = [pair[0][1], pair[1][0]].map(Frequency::hz);
        let cause = format!(
            "one passband ends at {end} and the next begins at {start}, which leaves no gap between them"
        );
        return Err(list.fail(cause).help("join the two, or leave 0.2% or more between them"));
    }
    Ok(of_edges(&bands))
}

/// In dB. One that is converted is rounded up to 0.01 dB, so that it is never looser than was asked.
fn return_loss(section: &Entry<'_>) -> Result<f64, Error> {
    let given: Vec<_> = LEVELS.iter().filter_map(|key| Some((*key, section.get(key)?))).collect();
    let reflected_power = match given[..] {
        [(first, _), (second, entry), ..] => {
            return Err(entry
                .fail(format!("`{first}` and `{second}` both set the passband's match"))
                .help("keep the stricter one: each is converted to a return loss"));
        }
        [("ripple", entry)] => 1.0 - 10_f64.powf(-0.1 * entry.read(units::ripple, &(1e-6..=6.0))?),
        [("vswr", entry)] => {
            let ratio = entry.read(units::vswr, &(1.001..=17.0))?;
            ((ratio - 1.0) / (ratio + 1.0)).powi(2)
        }
        _ => {
            let entry =
                section.require("return_loss").map_err(|error| error.help("or give `ripple` or `vswr`"))?;
            let is_ratio = entry.text().is_ok_and(|text| text.contains(':'));
            return entry.read(units::decibels, &Filter::LEVEL_DB).map_err(|error| {
                if is_ratio { error.help("a ratio is a VSWR: call the key `vswr`") } else { error }
            });
        }
    };
    Ok(significant(-1000.0 * reflected_power.log10(), 9).ceil() / 100.0)
}

fn band(section: &Entry<'_>) -> Result<(Frequency, f64), Error> {
    let (entry, center, fraction) = if let Some(entry) = section.get("passband") {
        if let Some(other) = section.get("center").or(section.get("bandwidth")) {
            return Err(other
                .fail("the band is given twice")
                .help("keep either `passband`, or `center` and `bandwidth`"));
        }
        let [low, high] = edges(&entry)?;
        (entry, Frequency::hz(0.5 * (low + high)), 2.0 * (high - low) / (low + high))
    } else {
        let center = section.require("center")?.read(str::parse, &BAND)?;
        let entry = section.require("bandwidth")?;
        if let [Offset { sides: [_, _], distance, .. }] = Offset::all_in(entry.text()?)[..] {
            let whole = written(2.0 * distance.hz(center));
            return Err(entry
                .fail("`bandwidth` is the whole width of the passband, and offsets are not taken")
                .help(format!("write `bandwidth: {whole}`")));
        }
        match entry.parse(units::bandwidth)? {
            Bandwidth::Fraction(fraction) => (entry, center, fraction),
            Bandwidth::Absolute(width) => (entry, center, width.as_hz() / center.as_hz()),
        }
    };
    let fraction = significant(fraction, 13);
    if Filter::BANDWIDTH.contains(&fraction) || (fraction == 2.0 && section.get("passband").is_some()) {
        return Ok((center, fraction));
    }
    let percent = |fraction: &f64| readable(100.0 * fraction, 4);
    let (least, most) = (percent(Filter::BANDWIDTH.start()), percent(Filter::BANDWIDTH.end()));
    Err(entry.fail(format!("the bandwidth is {}% of the centre, {center}", percent(&fraction))).help(
        format!("it must be from {least}% to {most}%; `stripforge explore` charts what a board can make"),
    ))
}

/// A frequency as a line of a spec should give it, with nothing lost to rounding.
pub(super) fn written(hz: f64) -> String {
    if hz < 1e9 { format!("{} MHz", decimal(hz / 1e6, 6)) } else { format!("{} GHz", decimal(hz / 1e9, 9)) }
}
