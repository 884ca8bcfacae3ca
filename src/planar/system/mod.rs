//! The Galerkin equations of one layout.
//!
//! Every entry is `jω` times a reaction in ohms, which makes it a smooth function of frequency. It has a short-range
//! part, which is a real matrix for a whole sweep, and a rest that is found at all of a span's nodes at once and is
//! never written out as a matrix.
//!
//! | Part | Modules |
//! | --- | --- |
//! | The Gaussians between elements | `pairs`, `local` |
//! | The Green's functions' remainder | `fields`, `kept`, `points` |
//! | Thickness and loss | `windows`, `sections` |
//! | The infinite feeds | `feed`, `approach` |
//! | All but the first, applied to currents | `rest` |

mod approach;
mod feed;
mod fields;
mod kept;
mod local;
mod packed;
mod pairs;
mod points;
mod rest;
mod sections;
mod windows;

pub(super) use feed::Feeds;
pub(super) use fields::{Fields, Grids};
pub(super) use kept::Kept;
pub(super) use local::Local;
pub(super) use packed::{BLOCK, Packed, reactions};
pub(super) use pairs::{Intervals, Pairs};
pub(super) use points::Groups;
pub(super) use rest::Assembly;
pub(super) use windows::{OfGroup, Windows};
