//! Shorted quarter-wave stubs along a line, for wide bands with no fine features.

mod folded;
mod form;
mod synthesis;

use super::{Drilling, Facts, Fault, Given, Ideal, Inputs, Key, Kind, Pattern, Role};
use crate::error::Error;
use crate::filter::Filter;
pub(super) use folded::FoldedStub;
use form::Comb;
use synthesis::Plan;

#[derive(Debug)]
pub(super) struct Stub;

#[rustfmt::skip]
const FACTS: Facts = Facts {
    name: "stub",
    poles: 3..=11,
    bandwidths: 0.2..=1.5,
    keys: &[
        Key::new("stubs", None, "[{width: 0.4 mm, length: 6.9 mm}]", "the shorted stubs, from left to right"),
        Key::new("stubs.width", Some(Role::Width), "0.4 mm", "the stub's width"),
        Key::new("stubs.length", Some(Role::Length), "6.9 mm", "the length from the line's axis to the middle of the stub's vias"),
        Key::new("stubs.vias", None, "1", "the number of vias across the stub's end"),
        Key::new("lines", None, "[{width: 1.4 mm, length: 6.4 mm}]", "the lines between the stubs, and any transformer beyond each end stub, from left to right"),
        Key::new("lines.width", Some(Role::Width), "1.4 mm", "the line's width"),
        Key::new("lines.length", Some(Role::Length), "6.4 mm", "the line's length, to the middle of each stub that it meets"),
        Key::new("sides", None, "2", "1 for single stubs, or 2 for a pair at each place"),
        Drilling::DIAMETER,
        Drilling::RING,
    ],
    charted: &["stubs.width", "lines.width"],
    templates: &[["stub", "Shorted stubs, for bands of 30 to 130%", include_str!("../../../templates/stub.yaml")]],
};

impl Kind for Stub {
    fn facts(&self) -> &'static Facts {
        &FACTS
    }

    fn ideal(&self, filter: &Filter, inputs: Option<&Inputs<'_>>) -> Result<Ideal, Error> {
        Ok(Plan::all(filter, inputs)?[0].ideal(filter))
    }

    fn starts(&self, inputs: &Inputs<'_>) -> Result<Vec<(Ideal, Pattern)>, Error> {
        let start = |plan: &Plan| Ok((plan.ideal(inputs.filter), Comb::direct(plan, inputs)?));
        let starts: Vec<Result<_, Error>> =
            Plan::all(inputs.filter, Some(inputs))?.iter().map(start).collect();
        if starts.iter().any(Result::is_ok) {
            Ok(starts.into_iter().flatten().collect())
        } else {
            starts.into_iter().collect()
        }
    }

    fn check(&self, given: &mut Given, poles: usize) -> Result<Option<String>, Fault> {
        given.require_items(
            "stubs",
            &[poles, poles - 2],
            "there is a stub for each pole, or two fewer and a transformer at each end",
        )?;
        given.require_items(
            "lines",
            &[poles - 1],
            "with its transformers, if it has any, there is one line fewer than there are poles",
        )?;
        given.require(&["stubs.width", "stubs.length", "lines.width", "lines.length"])?;
        if given.count("sides", 0).is_some_and(|sides| !(1..=2).contains(&sides)) {
            return Err(Fault::wrong(
                "sides",
                Error::input("a line has two sides").help("write 1 for single stubs, or 2 for pairs"),
            ));
        }
        Drilling::check(given, "stubs.vias")?;
        given.require_symmetry().map(|()| None)
    }

    fn given(&self, inputs: &Inputs<'_>, given: &Given) -> Result<Pattern, Error> {
        let half = |list: &str| {
            let sizes = |i: usize| {
                ["width", "length"].map(|key| given.length(&format!("{list}.{key}"), i).unwrap_or_default())
            };
            (0..given.items(list).div_ceil(2)).map(sizes).collect::<Vec<_>>()
        };
        let (stubs, drilling) = (half("stubs"), inputs.drilling_of(given));
        let vias =
            |(i, stub): (usize, &[f64; 2])| given.count("stubs.vias", i).unwrap_or(drilling.count(stub[0]));
        let comb = Comb {
            stubs: given.items("stubs"),
            has_transformers: given.items("lines") > given.items("stubs"),
            is_paired: given.count("sides", 0) == Some(2),
            vias: stubs.iter().enumerate().map(vias).collect(),
            drilling,
        };
        let lines = half("lines");
        let reach = |i: usize| 0.5 * stubs[i.min(stubs.len() - 1)][0].max(drilling.pad());
        let mut between = lines.iter().skip(usize::from(comb.has_transformers)).enumerate();
        if let Some((i, _)) = between.find(|(i, [_, length])| *length <= reach(*i) + reach(i + 1)) {
            let error = Error::input(format!("stub {} runs into the next, or their vias' pads do", i + 1));
            return Err(error.help("a line's `length` is from the middle of one stub to that of the next"));
        }
        stubs.iter().zip(&comb.vias).try_for_each(|([width, _], count)| drilling.fit(*width, *count))?;
        let sizes = comb.sizes(&stubs, &lines).into_iter().chain(inputs.feeds(Some(given))?).collect();
        Ok(Pattern::new(comb, sizes, 2))
    }
}
