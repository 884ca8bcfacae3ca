//! What every search for a change works with.

use crate::problem::{Problem, Sizing, Solver};
use crate::progress::Options;
use crate::search::{self, Grade, Trial};
use crate::sizing::{self, Relaxation};
use crate::spec::Spec;

/// What the finest size has in hand by the circuit, if the full-wave solver is to tune it. That moves it by about so much.
const IN_HAND: f64 = 1.03;

/// A sentence with the lines to paste and what they give, and its worth: the yield that it gives, less one for
/// each requirement that it gives up.
pub(super) type Change = (String, f64);

pub(super) struct Adviser<'a> {
    pub spec: &'a Spec,
    /// With its kind and its lobes chosen.
    pub problem: Problem,
    pub options: Options,
}

impl Adviser<'_> {
    /// The circuit solver's design for `problem`, if it keeps the rules.
    pub fn within_rules(&self, problem: &Problem) -> Option<Trial> {
        search::run(&problem.with_launch_matched().by_circuit(), &self.options)
            .ok()
            .map(|it| it.chosen)
            .filter(|it| it.violations.is_empty())
    }

    /// The same, if it also meets `problem`. A tuned recipe must have one mode in its band and keep its skirts; and
    /// for the full-wave solver it must leave its band's slack unspent, which covers the difference.
    pub fn met(&self, problem: &Problem) -> Option<Trial> {
        let trial = self.within_rules(problem)?;
        let (prediction, ripple) = (&trial.prediction, trial.start.ripple.as_ref());
        let is_sound = |relaxation: Relaxation| {
            let Some(ripple) = ripple else { return true };
            let has_room = relaxation < Relaxation::Width
                && prediction.pattern.fineness(problem.rules.smallest()) >= IN_HAND;
            (has_room || problem.solver == Solver::Circuit)
                && search::shortfalls(problem, prediction).is_empty()
                && !sizing::skirts(ripple, &prediction.figures(&[ripple.edges]), prediction)
                    .iter()
                    .any(|it| it.is_lost())
        };
        let is_met = match problem.is_centred() {
            true => trial.merits.grade == Grade::Sound,
            false => {
                !prediction.is_overmoded() && trial.tuned.as_ref().is_none_or(|it| is_sound(it.relaxation))
            }
        };
        is_met.then_some(trial)
    }

    pub fn is_given(&self) -> bool {
        matches!(self.problem.sizing, Sizing::Given(_))
    }
}
