//! A problem to sized designs, and the choice among them. It knows no kind's insides.

mod obstacle;
mod ranking;
mod run;
#[cfg(test)]
mod survey;
#[cfg(test)]
mod tests;
mod trial;

pub(crate) use ranking::{Grade, Merits};
pub(crate) use run::{Found, run};
pub(crate) use trial::{Sizer, Trial, shortfalls};
