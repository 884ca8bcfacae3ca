//! The curves of layouts and boards near a solved one, from its cells and its currents.
//!
//! S is stationary in the currents, so they need not be solved for again: only the reactions between them change.
//! That change is small, and so is estimated, for the new layout and for the solved one alike, at a tenth of the cost
//! of the equations. The static field, which is most of it, is summed cell by cell in real numbers, once for all the
//! spans. What frequency adds is smooth, and is summed between groups of cells. Vias and feeds are exact.

mod currents;
mod gaussians;
mod lumped;
mod statics;

use rayon::prelude::*;

use super::curve::Curve;
use super::mesh::Geometry;
use super::model::{Change, Meshed};
use super::solution::{Solution, Solved};
use super::system::{Corrections, Feeds, Fields, Fill, Packed, Scales, Windows};
use crate::line::Substrate;
use currents::Currents;
use gaussians::Gaussians;
use lumped::{Groups, Lumped};
use statics::Statics;

/// The solved cells on another layout and board.
struct Case<'a> {
    geometry: Geometry,
    /// Those of another board.
    windows: Option<Windows>,
    solved: &'a Meshed,
}

impl Case<'_> {
    fn windows(&self) -> &Windows {
        self.windows.as_ref().unwrap_or(&self.solved.windows)
    }

    fn substrate(&self) -> Substrate {
        self.windows().medium.substrate
    }

    /// Whether a board with this `substrate` has the same Green's functions.
    fn has_slab_of(&self, substrate: Substrate) -> bool {
        Substrate { copper: substrate.copper, ..self.substrate() } == substrate
    }
}

impl Solution {
    /// The curve of each of `changes`. Its gradients are within about 2% of the true ones, and the error grows with the
    /// square of the change. `None` where a change is too large for the cells to follow.
    pub fn near(&self, changes: &[Change]) -> Vec<Option<Curve>> {
        let Meshed { mesh, basis, symmetry, .. } = &*self.model.meshed;
        let (currents, mut cases) = (Currents::new(self), self.cases(changes));
        let known = self.estimate.get();
        let own =
            || Some(Case { geometry: mesh.geometry.clone(), windows: None, solved: &self.model.meshed });
        cases.extend(known.is_none().then(own));
        let gaussians =
            Gaussians::new(&basis.extents(&mesh.geometry), self.model.meshed.windows.medium.height());
        let of_case = |case: &Option<Case<'_>>| {
            let case = case.as_ref()?;
            Some(Statics::new(
                &case.geometry,
                (basis, symmetry),
                &currents,
                &gaussians,
                &case.windows().medium,
            ))
        };
        let statics: Vec<Option<Statics>> = cases.par_iter().map(of_case).collect();
        let groups: Vec<Groups> =
            self.spans.iter().map(|it| Groups::new(&mesh.geometry, basis, &it.fields)).collect();
        let mut estimates = self.curves(&cases, |(case, span), fill| {
            let (scales, columns) = (Scales::new(fill.fields), currents.of_span(span));
            let mut matrices = self.projected(span, &fill.run_for_vias_and_feeds());
            let corrections = Corrections::new(fill.geometry, fill.windows, Windows::roughly, &scales);
            let mut lumped = Lumped::new(fill, &currents, columns, &groups[span]);
            lumped.add_remainder(fill.fields, &gaussians);
            lumped.add_corrections(&corrections);
            lumped.add_to(&mut matrices);
            statics[case].as_ref()?.add_to(&mut matrices, span, fill.fields, &scales);
            Some(matrices)
        });
        let found = known.is_none().then(|| estimates.pop()).flatten().flatten();
        let Some(own) = known.or_else(|| found.map(|it| self.estimate.get_or_init(|| it))) else {
            return vec![None; changes.len()];
        };
        let corrected = |estimate: Option<Curve>| {
            let mut curve = estimate?;
            for (sum, (exact, own)) in
                curve.coefficients.iter_mut().zip(self.curve.coefficients.iter().zip(&own.coefficients))
            {
                *sum = *sum - *own + *exact;
            }
            Some(curve).filter(Curve::is_finite)
        };
        estimates.into_iter().map(corrected).collect()
    }

    /// [`near`](Self::near) with no estimate, for a change of which the smallest part matters.
    pub fn near_exactly(&self, changes: &[Change]) -> Vec<Option<Curve>> {
        let curves =
            self.curves(&self.cases(changes), |(_, span), fill| Some(self.projected(span, &fill.run())));
        curves.into_iter().map(|curve| curve.filter(Curve::is_finite)).collect()
    }

    fn cases(&self, changes: &[Change]) -> Vec<Option<Case<'_>>> {
        let solved = &*self.model.meshed;
        let case = |change: &Change| {
            let geometry = solved.mesh.moved(&change.layout, change.etch)?;
            let [x, y] = geometry.bounds().map(|[low, high]| high - low);
            let is_reached = |it: &Solved| x <= it.fields.grids.x.end() && y <= it.fields.grids.y.end();
            let other = change.medium.filter(|it| it.substrate != solved.windows.medium.substrate);
            let windows = other.as_ref().map(Windows::new);
            self.spans.iter().all(is_reached).then_some(Case { geometry, windows, solved })
        };
        changes.iter().map(case).collect()
    }

    /// The equations of `matrices` between the currents of the span of this number.
    fn projected(&self, span: usize, matrices: &[Packed]) -> Vec<Packed> {
        matrices.iter().zip(&self.spans[span].vectors).map(|(matrix, it)| matrix.projected(it)).collect()
    }

    /// The curve of each case, from the `reduced` equations of the case and the span of these numbers. Cases on one
    /// slab share its Green's functions.
    fn curves(
        &self,
        cases: &[Option<Case<'_>>],
        reduced: impl Fn((usize, usize), &Fill<'_>) -> Option<Vec<Packed>> + Sync,
    ) -> Vec<Option<Curve>> {
        let Meshed { basis, symmetry, .. } = &*self.model.meshed;
        let mut slabs: Vec<Vec<(usize, &Case<'_>)>> = Vec::new();
        for (i, case) in cases.iter().enumerate().filter_map(|(i, it)| Some((i, it.as_ref()?))) {
            match slabs.iter_mut().find(|slab| case.has_slab_of(slab[0].1.substrate())) {
                Some(slab) => slab.push((i, case)),
                None => slabs.push(vec![(i, case)]),
            }
        }
        let on_slab = |(span, slab): (usize, &Vec<(usize, &Case<'_>)>)| {
            let (Solved { fields, feeds, .. }, first) = (&self.spans[span], slab[0].1);
            let (widths, has_vias) = (self.model.ports().map(|port| port.1), !basis.walls.is_empty());
            let tables = match first.has_slab_of(fields.medium.substrate) {
                true => Some(fields.clone()),
                false => self
                    .model
                    .kept
                    .fields(&first.windows().medium, fields.span, &fields.grids, widths, has_vias)
                    .ok(),
            };
            let curve = |i: usize, case: &Case<'_>| {
                let (geometry, windows) = (&case.geometry, case.windows());
                let fields = &Fields { medium: windows.medium, ..tables.clone()? };
                let is_same = case.windows.is_none() && feeds.serve(geometry);
                let other =
                    (!is_same).then(|| Feeds::new(geometry, basis, fields, windows)).transpose().ok()?;
                let feeds = other.as_ref().unwrap_or(feeds);
                let matrices =
                    reduced((i, span), &Fill { geometry, basis, symmetry, fields, feeds, windows })?;
                Some(Curve::new(fields.span, geometry, feeds, &matrices))
            };
            slab.par_iter().map(|&(i, case)| (i, curve(i, case))).collect::<Vec<_>>()
        };
        let jobs: Vec<_> =
            (0..self.spans.len()).flat_map(|span| slabs.iter().map(move |it| (span, it))).collect();
        let mut parts: Vec<Vec<Option<Curve>>> = vec![Vec::new(); cases.len()];
        for (i, curve) in jobs.into_par_iter().map(on_slab).collect::<Vec<_>>().into_iter().flatten() {
            parts[i].push(curve);
        }
        let joined = |parts: Vec<Option<Curve>>| {
            parts.into_iter().collect::<Option<Vec<_>>>().filter(|it| !it.is_empty()).map(Curve::joined)
        };
        parts.into_iter().map(joined).collect()
    }
}
