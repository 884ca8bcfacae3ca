//! What a filter must do, as levels over bands of frequency.

mod level;
mod mask;
mod ripple;

pub(crate) use level::{Level, Requirement};
pub(crate) use mask::Mask;
pub use mask::Response;
pub(crate) use ripple::{Ripple, Skirt};
