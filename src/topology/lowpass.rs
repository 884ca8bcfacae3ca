//! What the lowpass kinds share: the lumped prototype for a mask, and the lines that stand for its inductors.

use super::bandpass::{ALLOWANCE_DB, MOST_ALLOWED, NULL_DB, Unsuited, out_of_reach};
use super::chain::{self, Chain, Item};
use super::{Facts, Fault, Given, Ideal, Inputs, Kind, Pattern, Quantity, Suits};
use crate::circuit::Lines;
use crate::error::{Error, ErrorKind};
use crate::filter::Filter;
use crate::numeric::bisect;
use crate::requirement::{Level, Mask, Requirement, Response};
use crate::synthesis::{Cascade, Lowpass, Prototype};
use crate::units::{C0, Frequency, significant};

/// Where a mask has no stopband, one between these multiples of the edge stands in for it.
const USUAL_STOPBAND: [f64; 2] = [1.6, 3.0];
/// A single frequency to reject counts as a band this much to each side, so that its nulls do not all coincide.
const LEAST_HALF_WIDTH: f64 = 0.03;
/// An inductor's strip is this many times the process's narrowest, and this share of the board's height, which keeps the
/// etch from moving it much.
const NARROW: [f64; 2] = [1.3, 0.12];
/// A strip that is fed in its middle resonates across its width at a whole wave. It stays under this much of one.
const WIDEST: f64 = 0.6;
/// A line has its most inductance at 90°. It starts no longer than the angle with this sine, which is 65°.
const LONGEST: f64 = 0.9;

/// How a kind of lowpass filter differs from the others.
pub(super) trait Realisation: std::fmt::Debug + Sync {
    const FACTS: &'static Facts;
    /// Whether its prototype has nulls.
    const IS_ELLIPTIC: bool;
    /// Whether its stubs have nulls that its prototype has not, so that it may reject far more.
    const HAS_OWN_NULLS: bool;

    /// Each way of building `sizer`'s prototype, the most promising first.
    fn chains(sizer: &Sizer<'_>) -> Result<Vec<Chain>, Error>;
}

/// The stopbands above the `edge`, as multiples of that, when each may drift by this fraction.
fn stopbands(mask: &Mask, edge: f64, drift: f64) -> Vec<([f64; 2], f64)> {
    let above = mask.of(Level::Rejection).filter(|it| it.band[0] > mask.passed()[1]);
    let widened = |it: &Requirement| {
        let [from, to] = it.stretched(drift).band.map(|hz| hz / edge);
        ([from, to.max(from * (1.0 + 2.0 * LEAST_HALF_WIDTH))], it.db)
    };
    Some(above.map(widened).collect::<Vec<_>>())
        .filter(|it| !it.is_empty())
        .unwrap_or(vec![(USUAL_STOPBAND, 20.0)])
}

/// That of `filter`, whose edge is its upper one.
fn function(filter: &Filter) -> Option<Lowpass> {
    let levels = [&[filter.return_loss_db], &filter.lobes_db[..]].concat();
    let nulls: Vec<f64> = filter.nulls_hz.iter().map(|hz| hz / filter.edges_hz()[1]).collect();
    Lowpass::new(filter.poles, &levels, &nulls)
}

fn with_nulls(filter: Filter, mask: &Mask, drift: f64) -> Filter {
    let edge = filter.edges_hz()[1];
    let placed = function(&filter).and_then(|it| it.with_nulls_for(&stopbands(mask, edge, drift)));
    Filter { nulls_hz: placed.iter().flat_map(|it| &it.nulls).map(|null| null * edge).collect(), ..filter }
}

/// The error for the stopband that the ideal `filter` misses most, if it misses one.
fn too_steep(mask: &Mask, filter: &Filter) -> Option<Error> {
    let (function, edge) = (function(filter)?, filter.edges_hz()[1]);
    let above = mask.of(Level::Rejection).filter(|it| it.band[0] > mask.passed()[1]);
    let margins = above.map(|it| (function.margin_db(&[(it.band.map(|hz| hz / edge), it.db)]), it));
    let (margin, worst) = margins.min_by(|a, b| a.0.total_cmp(&b.0)).filter(|it| it.0 < 0.0)?;
    Some(out_of_reach(worst, filter.poles, worst.db + margin))
}

fn prototype(filter: &Filter) -> Result<Prototype, Error> {
    function(filter).as_ref().and_then(Prototype::of).ok_or_else(|| {
        Error::new(
            ErrorKind::Synthesis,
            format!("no ladder of {} positive elements has this response", filter.poles),
        )
        .help(
            "move the stopband further from the passband, or bring the lobe levels closer to the return loss",
        )
    })
}

/// Every [`Realisation`] is a kind.
#[derive(Debug)]
pub(super) struct LowpassKind<R>(pub R);

impl<R: Realisation> Kind for LowpassKind<R> {
    fn facts(&self) -> &'static Facts {
        R::FACTS
    }

    fn suits(&self, mask: &Mask) -> Suits {
        match mask.response() {
            Response::Lowpass => Suits::Yes,
            Response::Bandpass if !mask.blocks_dc() && mask.of(Level::Rejection).next().is_some() => {
                Suits::InReserve
            }
            _ => Suits::No,
        }
    }

    fn has_ripple(&self) -> bool {
        false
    }

    /// An even order is not the same from both ports, and rejects little more than the odd one below it.
    fn orders(&self) -> Vec<usize> {
        R::FACTS.poles.clone().filter(|poles| poles % 2 == 1).collect()
    }

    /// It is as much wider and better matched than `mask` as its stopbands allow.
    fn prototype(&self, mask: &Mask, poles: usize, drift: f64) -> Result<Filter, Unsuited> {
        let allowing = |share: f64, is_elliptic: bool| {
            let edge = Frequency::hz(significant(mask.passed()[1] * (1.0 + drift * share.max(0.0)), 4));
            let db = (mask.0[0].db + ALLOWANCE_DB[0] * share.min(MOST_ALLOWED[1])).clamp(1.0, 80.0);
            let filter = Filter::lowpass(edge, poles, significant(db, 3));
            if is_elliptic { with_nulls(filter, mask, drift * share.max(0.0)) } else { filter }
        };
        let rejects = |share: f64, is_elliptic: bool| {
            let filter = allowing(share, is_elliptic);
            let wanted = stopbands(mask, filter.edges_hz()[1], drift * share.max(0.0));
            let spare = share * if share < 0.0 { NULL_DB } else { ALLOWANCE_DB[1] };
            wanted.iter().all(|it| it.0[0] > 1.0)
                && function(&filter).is_some_and(|it| it.margin_db(&wanted) >= spare)
        };
        let filter =
            allowing(bisect(0.0, MOST_ALLOWED[0], 4, |share| rejects(share, R::IS_ELLIPTIC)), R::IS_ELLIPTIC);
        match rejects(-0.5, R::IS_ELLIPTIC || R::HAS_OWN_NULLS) {
            true => Ok(filter),
            false => {
                let is_highest = poles == *R::FACTS.poles.end();
                Err(Unsuited::TooFewPoles(
                    filter.into(),
                    is_highest.then(|| too_steep(mask, &allowing(0.0, true))).flatten(),
                ))
            }
        }
    }

    fn completed(&self, filter: Filter, mask: &Mask) -> Filter {
        let own = Filter {
            lobes_db: filter.lobes_db,
            impedance_ohm: filter.impedance_ohm,
            ..Filter::lowpass(Frequency::hz(mask.passed()[1]), filter.poles, filter.return_loss_db)
        };
        if R::IS_ELLIPTIC { with_nulls(own, mask, 0.0) } else { own }
    }

    fn ideal(&self, filter: &Filter, _: Option<&Inputs<'_>>) -> Result<Ideal, Error> {
        let (Prototype { values, nulls }, edge) = (prototype(filter)?, filter.edges_hz()[1]);
        let list = |key, label, unit, values| Quantity { key, label, unit, values, is_list: true };
        let finite = || values.iter().zip(&nulls).filter(|(_, null)| null.is_finite());
        let quantities = vec![
            list("g", "element values", "", values.clone()),
            list(
                "shunt_inductors",
                "shunt inductors",
                "",
                finite().map(|(c, null)| (c * null * null).recip()).collect(),
            ),
            list("nulls_ghz", "nulls", "GHz", finite().map(|(_, null)| null * edge / 1e9).collect()),
        ];
        Ok(Ideal { quantities, cascade: Cascade::default(), reach: 0.0 })
    }

    /// The lobes that are asked to be lower than the edge, each over the middle of its ideal place; and a skirt that has
    /// lost at most half its ideal steepness.
    fn shape(&self, filter: &Filter) -> Vec<Requirement> {
        let (Some(function), edge) = (function(filter), filter.edges_hz()[1]) else { return Vec::new() };
        let lower = function.lobes().zip(&filter.lobes_db).filter(|(_, db)| **db > filter.return_loss_db);
        let lobe =
            |(band, db): ([f64; 2], &f64)| Requirement::new(Level::ReturnLoss, band.map(|it| it * edge), *db);
        let skirt = Requirement::new(Level::Rejection, [(1.5 * function.cutoff() - 0.5) * edge; 2], 3.0);
        lower.map(lobe).chain([skirt]).collect()
    }

    fn starts(&self, inputs: &Inputs<'_>) -> Result<Vec<(Ideal, Pattern)>, Error> {
        let (ideal, sizer, mut starts) = (self.ideal(inputs.filter, None)?, Sizer::new(inputs)?, Vec::new());
        for chain in R::chains(&sizer)? {
            starts.extend(chain.patterns(inputs, sizer.widest)?.into_iter().map(|it| (ideal.clone(), it)));
        }
        Ok(starts)
    }

    fn check(&self, given: &mut Given, poles: usize) -> Result<Option<String>, Fault> {
        chain::check(
            given,
            Some(poles).filter(|it| *it > 0),
            (<[Item]>::len, "each line and each stub is a pole"),
        )
        .map(|()| None)
    }

    fn given(&self, inputs: &Inputs<'_>, given: &Given) -> Result<Pattern, Error> {
        chain::given(inputs, given, None)
    }
}

/// A prototype on its board.
pub(super) struct Sizer<'a> {
    pub inputs: &'a Inputs<'a>,
    pub lines: Lines,
    pub prototype: Prototype,
    /// The passband's edge, and where the stopbands begin and end, in hertz.
    pub edge: f64,
    pub stopband: [f64; 2],
    /// The width of the feeds, of an inductor's strip, and of the widest strip that is still a line.
    pub feed: f64,
    pub narrow: f64,
    pub widest: f64,
}

impl<'a> Sizer<'a> {
    fn new(inputs: &'a Inputs<'a>) -> Result<Self, Error> {
        let (medium, edge, feed) = (inputs.medium, inputs.filter.edges_hz()[1], inputs.feeds(None)?[0].first);
        let wanted = stopbands(inputs.mask, edge, 0.0);
        let stopband = wanted.iter().fold([f64::MAX, 0.0], |[low, high], ([from, to], _)| {
            [low.min(from * edge), high.max(to * edge)]
        });
        let wave = C0 / (stopband[1].max(USUAL_STOPBAND[1] * edge) * medium.substrate.er.sqrt());
        Ok(Self {
            inputs,
            lines: Lines::new(medium.without_copper_loss()),
            prototype: prototype(inputs.filter)?,
            edge,
            stopband,
            feed,
            narrow: (NARROW[0] * inputs.smallest[0]).max(NARROW[1] * medium.height()).min(0.7 * feed),
            widest: (WIDEST * wave).min(40.0 * medium.height()).max(1.5 * feed),
        })
    }

    /// The impedance of a strip over that of the ports, and its radians per metre, at the edge.
    pub fn strip(&self, width: f64) -> [f64; 2] {
        let mode = self.lines.strip(width).at(self.edge);
        [mode.z0 / self.inputs.filter.impedance_ohm, mode.gamma.im]
    }

    /// The angle of the narrow line that has this `reactance` at the edge.
    pub fn angle(&self, reactance: f64) -> f64 {
        (reactance / self.strip(self.narrow)[0]).clamp(0.1, LONGEST).asin()
    }

    /// The prototype's elements as narrow lines and, from `first` on, as every other `shunt`. That is given the element's
    /// number and the susceptance that the lines beside it leave it, over the ports' admittance.
    pub fn ladder(&self, first: usize, shunt: impl Fn(usize, f64) -> Item) -> Vec<Item> {
        let (values, [level, per_metre]) = (&self.prototype.values, self.strip(self.narrow));
        let of_line = |i: usize| values.get(i).map_or(0.0, |it| (0.5 * self.angle(*it)).tan() / level);
        let item = |(i, value): (usize, &f64)| match i % 2 == first {
            true => shunt(i, (value - of_line(i.wrapping_sub(1)) - of_line(i + 1)).max(0.2 * value)),
            false => Item::line(self.narrow, self.angle(*value) / per_metre),
        };
        let items: Vec<Item> = values.iter().enumerate().map(item).collect();
        // Rounding must not hide that a prototype is the same from both ends.
        let is_mirrored =
            values.len() % 2 == 1 && self.prototype.nulls.iter().filter(|it| it.is_finite()).count() < 2;
        if is_mirrored { crate::filter::mirrored(&items, items.len()) } else { items }
    }

    /// That of the stub `item` at `hz`, over the ports' admittance.
    pub fn susceptance(&self, item: &Item, hz: f64) -> f64 {
        chain::susceptance(item, self.narrow, &self.lines, hz) * self.inputs.filter.impedance_ohm
    }

    /// The stub that `make` gives for some size between `ends`, which has this `susceptance` at the edge.
    pub fn with_susceptance(&self, susceptance: f64, ends: [f64; 2], make: impl Fn(f64) -> Item) -> Item {
        make(bisect(ends[0], ends[1], 14, |size| {
            (0.0..susceptance).contains(&self.susceptance(&make(size), self.edge))
        }))
    }

    /// A quarter wave in the dielectric at the edge, which no element is longer than.
    pub fn quarter_wave(&self) -> f64 {
        0.25 * C0 / (self.edge * self.inputs.medium.substrate.er.sqrt())
    }

    /// How far from the axis a patch or a fan begins, at the least.
    pub fn shortest_neck(&self) -> f64 {
        0.5 * (self.feed + self.inputs.clearance())
    }
}
