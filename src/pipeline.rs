//! A spec to a design with its warnings and its advice: the one path that the command line and the library take.

use crate::design::{self, Design};
use crate::error::Error;
use crate::progress::Options;
use crate::spec::Spec;
use crate::{advice, checks, search};

impl Design {
    /// Designs the filter that `spec` asks for. A design that falls short of its spec is not an
    /// error: see [`meets_spec`](Self::meets_spec) and [`warnings`](Self::warnings).
    ///
    /// # Errors
    ///
    /// When the spec has no substrate, no strips on it have the impedances that are needed, its
    /// requirements are impossible, or the layout breaks the rules of the process that the spec names.
    pub fn new(spec: &Spec) -> Result<Self, Error> {
        Self::with_options(spec, &Options::default())
    }

    /// [`Design::new`], with options. It also fails if they cancel it.
    pub fn with_options(spec: &Spec, options: &Options) -> Result<Self, Error> {
        let options = &options.afresh();
        let found = design::design(&spec.problem, options)
            .map_err(|refusal| spec.placed(advice::for_refusal(spec, *refusal, options)));
        options.check()?;
        let mut design = found?;
        if design.problem.is_centred() && design.meets_spec() {
            options.step("Solving the corners that decide")?;
        }
        let (advice, warning) = advice::for_design(spec, &design, options).unzip();
        let warnings = [spec.warnings(), Vec::from_iter(warning), checks::warnings(&design)].concat();
        design.warnings.extend(warnings);
        (design.advice, design.digest) = (advice, spec.digest());
        options.check().map(|()| design)
    }
}

/// `spec` with the kind, the poles and the lobes that it leaves open, for commands that size nothing. Those of a
/// requirement are the circuit solver's choice, and its equiripple start.
pub(crate) fn as_recipe(spec: &Spec, options: &Options) -> Result<Spec, Error> {
    let mut problem =
        design::with_lobes_chosen(&spec.problem, options).map_err(|error| spec.placed(error))?;
    let mut remarks = spec.remarks.clone();
    if problem.recipe.is_none() || problem.kinds.len() > 1 {
        match search::run(&problem.by_circuit(), options).map(|it| it.chosen.start) {
            Ok(start) => {
                remarks.extend(problem.is_centred().then(|| {
                    format!(
                        "the circuit solver chose `{}` with {} poles, and this is the equiripple filter that its sizing \
                         starts from; `build` may choose another",
                        start.kind.facts().name,
                        start.prototype.poles
                    )
                }));
                problem = problem.of_kind(start.kind).with_recipe(start.prototype);
            }
            Err(error) if problem.is_centred() => return Err(spec.placed(error)),
            // A recipe's ideal filter needs no board, and is then that of its first kind.
            Err(_) => {}
        }
    }
    let filter = problem.recipe.as_ref().map_or(spec.filter(), |it| &it.filter).clone();
    let filter = problem.kinds[0].completed(filter, &problem.mask);
    Ok(Spec { problem, filter, remarks, ..spec.clone() })
}
