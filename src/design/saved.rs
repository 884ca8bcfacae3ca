//! A design that was built before, or one of its variants, solved again without being sized again.

use super::panel::Panel;
use super::{Design, Variant};
use crate::error::Error;
use crate::filter::Filter;
use crate::layout::Matching;
use crate::presets::Connector;
use crate::problem::{Problem, Solver};
use crate::progress::Options;
use crate::search::Trial;
use crate::topology::{Given, Inputs, Kind};
use crate::units::Length;
use crate::warning::Warning;

/// What was built.
pub(crate) struct Saved {
    pub kind: &'static dyn Kind,
    /// If they still hold for the spec.
    pub lobes_db: Option<Vec<f64>>,
    /// The frequency that it was meshed for, if that may not be the top of the spec's passband.
    pub top_hz: Option<f64>,
    pub poles: usize,
    /// For each variant, or for the one filter: its dimensions, and the length of its feeds in metres.
    pub copies: Vec<(Given, f64)>,
    pub connector: Option<&'static Connector>,
    pub matching: Matching,
    pub etch_compensation: Length,
    pub solver: Solver,
    pub warnings: Vec<String>,
}

impl Design {
    /// The copper of `saved`, on the substrate of `problem` and against its mask.
    pub(crate) fn recalled(problem: &Problem, mut saved: Saved, options: &Options) -> Result<Self, Error> {
        let Saved { kind, poles, .. } = saved;
        let is_sound = kind.facts().poles.contains(&poles)
            && saved.lobes_db.as_ref().is_none_or(|lobes| lobes.len() == poles / 2)
            && saved.copies.iter_mut().all(|(given, _)| kind.check(given, poles).is_ok());
        if !is_sound {
            return Err(Error::input("the saved design is not one of its topology"));
        }
        let (mut problem, asked) = (problem.of_kind(kind), problem.filter(poles));
        if let Some(recipe) = &mut problem.recipe {
            recipe.filter = Filter { lobes_db: saved.lobes_db.unwrap_or(asked.lobes_db), ..asked };
        }
        (problem.layout.connector, problem.layout.matching) = (saved.connector, saved.matching);
        (problem.layout.other_copies, problem.rules.etch_compensation) =
            (saved.copies.len() - 1, saved.etch_compensation);
        let filter = problem
            .prototype(kind, poles)
            .unwrap_or_else(|it| Filter { impedance_ohm: problem.port_ohm, ..it.prototype() });
        let (mut variants, mut starts) = (Vec::new(), Vec::new());
        for ((label, copy), (given, feed_length)) in problem.copies().into_iter().zip(&saved.copies) {
            let start =
                copy.given(kind, &Inputs { feed_length: *feed_length, ..copy.inputs(&filter)? }, given)?;
            let mut prediction = start.first.clone();
            prediction.scope.mesh_hz = prediction.scope.mesh_hz.max(saved.top_hz.unwrap_or(0.0));
            if saved.solver == Solver::Fullwave {
                options.step("Full-wave solve of the passband")?;
                prediction = prediction.solved().map_err(Error::input)?;
            }
            variants.push(Variant { label, prediction, meets_spec: true, axis: 0 });
            starts.push(start);
        }
        let middle = variants.len() / 2;
        let trial = Trial::of(&problem, starts.swap_remove(middle), variants[middle].prediction.clone())?;
        variants.retain(|_| saved.copies.len() > 1);
        let design =
            Self::of(&problem, trial, saved.warnings.into_iter().map(Warning::Model).collect(), options)?;
        Ok(Self { panel: Panel { variants, ..Panel::default() }, ..design })
    }

    /// The copy of this `label` as a design of its own, on the board that it is for.
    pub(crate) fn variant(&self, label: char, options: &Options) -> Result<Self, Error> {
        let copies = self.problem.copies();
        let own = copies.iter().zip(&self.panel.variants).find(|((own, _), _)| *own == label);
        let Some(((_, problem), variant)) = own.filter(|((own, _), _)| *own != copies[copies.len() / 2].0)
        else {
            return Ok(self.clone());
        };
        Self::of(
            problem,
            Trial::of(problem, self.start.clone(), variant.prediction.clone())?,
            self.warnings.clone(),
            options,
        )
    }
}
