//! A ladder of lines and stubs between the feeds: the copper and the circuit of every kind that passes DC or is folded.
//!
//! A kind gives a [`Chain`] of first sizes. This module folds it to fit the board, bounds its sizes so that no
//! copper can touch other copper, and reads and writes it as `dimensions`.

mod circuit;
mod folding;
mod form;
mod given;
mod item;
mod sizes;

pub(super) use circuit::susceptance;
pub(super) use given::{KEYS, SHORTED_KEYS, check, is_own};
pub(super) use item::{Chain, Item, Sizing};
pub(super) use sizes::given;
