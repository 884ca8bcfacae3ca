//! Design charts: impedances and direct sizes against bandwidth, as in the paper's Figures 5 and 6.

use rayon::prelude::*;

use crate::error::Error;
use crate::filter::Filter;
use crate::spec::Spec;
use crate::topology::{Ideal, Pattern};

/// One filter on the spec's board.
pub(crate) struct Point {
    pub filter: Filter,
    pub ideal: Ideal,
    /// `None` where no strips on this board have those impedances.
    pub pattern: Option<Pattern>,
    /// Whether the process can make the strips and the gaps.
    pub fits: bool,
}

impl Point {
    fn of(spec: &Spec, filter: &Filter) -> Option<Self> {
        let inputs = spec.problem.inputs(filter).ok()?;
        let (ideal, pattern) =
            match spec.kind().starts(&inputs).ok().and_then(|starts| starts.into_iter().next()) {
                Some((ideal, pattern)) => (ideal, Some(pattern)),
                None => (spec.kind().ideal(filter, Some(&inputs)).ok()?, None),
            };
        let fits = pattern.as_ref().is_some_and(|it| it.fineness(spec.problem.rules.smallest()) >= 1.0);
        Some(Self { filter: filter.clone(), ideal, pattern, fits })
    }
}

/// One set of lobe levels across the bandwidths.
pub(crate) struct Curve {
    /// At the spec's own bandwidth.
    pub filter: Filter,
    pub points: Vec<Point>,
}

impl Curve {
    /// The least and the greatest bandwidth that the process can make, in percent.
    pub fn fitting_range(&self) -> Option<[f64; 2]> {
        let mut fitting = self
            .points
            .iter()
            .filter(|point| point.fits)
            .map(|point| (100.0 * point.filter.bandwidth).round());
        let low = fitting.next()?;
        Some([low, fitting.next_back().unwrap_or(low)])
    }
}

/// Curves for Chebyshev, for outer lobes 5 and 10 dB lower, and for the spec's own lobes.
pub(crate) fn curves(spec: &Spec) -> Result<Vec<Curve>, Error> {
    spec.require_substrate()?;
    if !spec.kind().has_ripple() {
        let error = Error::input(format!(
            "`explore` charts bandwidths, and `{}` has none to chart",
            spec.kind().facts().name
        ));
        return Err(spec.placed(
            error
                .about(&["filter.topology", "filter"])
                .help("`build` lists every kind and order that meets this mask"),
        ));
    }
    let mut filters: Vec<Filter> = [0.0, 5.0, 10.0].map(|db| spec.filter.with_outer_lobe_lowered(db)).into();
    if !filters.contains(&spec.filter) {
        filters.push(spec.filter.clone());
    }
    let curve = |filter: Filter| {
        let point = |percent: u32| {
            Point::of(spec, &Filter { bandwidth: f64::from(percent) / 100.0, ..filter.clone() })
        };
        Curve {
            points: spec.kind().facts().percentages().into_par_iter().filter_map(point).collect(),
            filter,
        }
    };
    Ok(filters.into_iter().map(curve).collect())
}
