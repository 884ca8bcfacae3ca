//! The Galerkin equations of one layout, across one span of frequencies.
//!
//! Every entry is `jω` times a reaction in ohms, which makes it a smooth function of frequency, and is
//! found at all the span's nodes at once.

mod feed;
mod fields;
mod fill;
mod kept;
mod packed;
mod sections;
mod windows;

pub(super) use feed::Feeds;
pub(super) use fields::{Fields, Grids};
pub(super) use fill::Fill;
pub(super) use kept::Kept;
pub(super) use packed::{BLOCK, Packed};
pub(super) use sections::{Corrections, Scales};
pub(super) use windows::Windows;
