//! The same filter with its stubs folded and its lines meandered, to fit a small board.

use crate::error::{Error, ErrorKind};
use crate::filter::Filter;
use crate::requirement::{Mask, Response};
use crate::topology::chain::Sizing::{StubLength, StubWidth};
use crate::topology::chain::{self, Chain, Item};
use crate::topology::{Facts, Fault, Given, Ideal, Inputs, Kind, Pattern, Suits};

/// It holds the straight kind.
#[derive(Debug)]
pub(in crate::topology) struct FoldedStub(pub &'static dyn Kind);

#[rustfmt::skip]
const FACTS: Facts = Facts {
    name: "folded-stub",
    poles: 3..=11,
    bandwidths: 0.2..=1.5,
    keys: chain::SHORTED_KEYS,
    charted: &[],
    templates: &[["folded-stub", "Shorted stubs, folded to fit a small board", include_str!("../../../templates/folded-stub.yaml")]],
};

/// The straight filter `comb` as a chain, whose lines end at the stubs' edges and whose stubs end beyond their vias.
fn chain_of(comb: &Given, inputs: &Inputs<'_>) -> Chain {
    let (drilling, size) = (inputs.drilling, |path: &str, i: usize| comb.length(path, i).unwrap_or(0.0));
    let (stubs, lines) = (comb.items("stubs"), comb.items("lines"));
    let (first, mut items) = (usize::from(lines > stubs), Vec::new());
    for i in 0..stubs + lines {
        let own = i / 2;
        if i % 2 == first {
            let length = size("stubs.length", own) + 0.5 * drilling.pad();
            let stub = Item::stub(size("stubs.width", own), length, comb.count("sides", 0) == Some(2));
            items.push(Item { short: Some((comb.count("stubs.vias", own).unwrap_or(1), drilling)), ..stub });
        } else {
            let beside = size("stubs.width", own.wrapping_sub(first)) + size("stubs.width", own + 1 - first);
            items.push(Item::line(size("lines.width", own), size("lines.length", own) - 0.5 * beside));
        }
    }
    Chain { items, is_staggered: false }
}

impl Kind for FoldedStub {
    fn facts(&self) -> &'static Facts {
        &FACTS
    }

    fn suits(&self, mask: &Mask) -> Suits {
        if mask.response() == Response::Bandpass { Suits::IfCramped } else { Suits::No }
    }

    fn ideal(&self, filter: &Filter, inputs: Option<&Inputs<'_>>) -> Result<Ideal, Error> {
        self.0.ideal(filter, inputs)
    }

    fn starts(&self, inputs: &Inputs<'_>) -> Result<Vec<(Ideal, Pattern)>, Error> {
        let (mut starts, inputs) = (Vec::new(), Inputs { prefers_small: true, ..*inputs });
        for (ideal, straight) in self.0.starts(&inputs)? {
            let chain = chain_of(&straight.named(), &inputs);
            let widest = chain.items.iter().map(|it| (0.6 * it.of(StubLength)).max(it.of(StubWidth)));
            let folded = chain.folded_pattern(&inputs, widest.fold(0.0, f64::max))?;
            starts.extend(folded.map(|it| (ideal.clone(), it)));
        }
        let error = Error::new(ErrorKind::Sizing, "its strips are too wide to be folded");
        Some(starts).filter(|it| !it.is_empty()).ok_or(error.help("strips are narrower on a thinner board"))
    }

    fn check(&self, given: &mut Given, poles: usize) -> Result<Option<String>, Fault> {
        let count = |items: &[Item]| 1 + items.iter().filter(|it| !it.is_stub()).count();
        chain::check(given, Some(poles), (count, "there is one line fewer than there are poles"))
            .map(|()| None)
    }

    fn given(&self, inputs: &Inputs<'_>, given: &Given) -> Result<Pattern, Error> {
        chain::given(inputs, given, Some(inputs.drilling_of(given)))
    }
}
