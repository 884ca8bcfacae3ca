//! The kinds of filter. All that is particular to one is in its own folder, behind [`Kind`] and [`Form`].

mod bandpass;
mod bandstop;
mod chain;
mod cleared;
mod coupled;
mod edge_coupled;
mod elliptic;
mod given;
mod hairpin;
mod interdigital;
mod kind;
mod line;
mod list;
mod lowpass;
pub(crate) mod mmr;
mod notch;
mod open_stub;
mod pattern;
mod radial;
mod row;
mod shapes;
mod stepped;
mod stopping;
mod stub;
mod vias;

pub(crate) use bandpass::{Unsuited, ripple};
pub(crate) use given::{Fault, Given, Key, Place, Role, Value};
pub(crate) use kind::{Facts, Ideal, Inputs, Kind, Quantity, Suits};
pub(crate) use list::{KINDS, by_name};
pub(crate) use pattern::{Form, GRID_NM, Pattern, Size};
pub(crate) use shapes::{Mark, Port, Shapes};
pub(crate) use vias::{Drilling, HoleError};
