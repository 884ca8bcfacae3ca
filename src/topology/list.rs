//! Every kind of filter.

use std::sync::OnceLock;

use super::Kind;
use super::cleared::Cleared;
use super::lowpass::LowpassKind;
use super::stopping::BandstopKind;
use super::{
    bandstop, edge_coupled, elliptic, hairpin, interdigital, mmr, notch, open_stub, radial, stepped, stub,
};

/// For each response, the first that suits it is a recipe's default.
pub(crate) static KINDS: &[&dyn Kind] = &[
    &mmr::Mmr,
    &stub::Stub,
    &edge_coupled::EdgeCoupled,
    &hairpin::Hairpin,
    &interdigital::Interdigital,
    &stub::FoldedStub(&stub::Stub),
    &LowpassKind(stepped::Stepped),
    &LowpassKind(open_stub::OpenStub),
    &LowpassKind(elliptic::Elliptic),
    &LowpassKind(radial::Radial),
    &BandstopKind(bandstop::Bandstop),
    &BandstopKind(notch::Coupled),
    &CLEARED[0],
    &CLEARED[1],
    &CLEARED[2],
    &CLEARED[3],
];

#[rustfmt::skip]
static CLEARED: [Cleared; 4] = [
    cleared("stub-lowpass", &stub::Stub, Some(3.0),
        &[["stub-lowpass", "Shorted stubs, with a lowpass filter that clears their second passband", include_str!("../../templates/stub-lowpass.yaml")]]),
    cleared("hairpin-lowpass", &hairpin::Hairpin, Some(2.0),
        &[["hairpin-lowpass", "Hairpins, with a lowpass filter that clears their harmonics", include_str!("../../templates/hairpin-lowpass.yaml")]]),
    cleared("interdigital-lowpass", &interdigital::Interdigital, Some(3.0),
        &[["interdigital-lowpass", "An interdigital filter, with a lowpass filter that clears its third harmonic", include_str!("../../templates/interdigital-lowpass.yaml")]]),
    cleared("stub-notch", &stub::Stub, None,
        &[["stub-notch", "A wide band with a notch in it", include_str!("../../templates/stub-notch.yaml")]]),
];

/// `first` with a lowpass filter, if it has a `spurious` passband to be cleared; or else with a bandstop filter.
const fn cleared(
    name: &'static str,
    first: &'static dyn Kind,
    spurious: Option<f64>,
    templates: &'static [[&'static str; 3]],
) -> Cleared {
    let second: &dyn Kind = if spurious.is_some() {
        &LowpassKind(open_stub::OpenStub)
    } else {
        &BandstopKind(bandstop::Bandstop)
    };
    Cleared { name, first, second, spurious, templates, facts: OnceLock::new() }
}

/// A list of kinds, serialised as their names.
pub(crate) mod by_name {
    use serde::{Deserialize, Deserializer, Serializer, de};

    use super::{KINDS, Kind};

    pub(crate) fn serialize<S: Serializer>(kinds: &[&'static dyn Kind], out: S) -> Result<S::Ok, S::Error> {
        out.collect_seq(kinds.iter().map(|kind| kind.facts().name))
    }

    pub(crate) fn deserialize<'de, D: Deserializer<'de>>(
        input: D,
    ) -> Result<Vec<&'static dyn Kind>, D::Error> {
        let find = |name: String| {
            let kind = KINDS.iter().find(|kind| kind.facts().name == name);
            kind.copied().ok_or_else(|| de::Error::custom(format!("there is no topology `{name}`")))
        };
        Vec::<String>::deserialize(input)?.into_iter().map(find).collect()
    }
}
