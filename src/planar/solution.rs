//! A solved layout.

use std::sync::{Arc, OnceLock};

use rayon::prelude::*;

use super::curve::Curve;
use super::error::Error;
use super::kernel::green::Slab;
use super::kernel::grid::Grid;
use super::model::{Meshed, Model, diagonal};
use super::reduce::reduce;
use super::system::{Feeds, Fields, Fill, Grids};
use crate::numeric::Span;
use crate::units::Frequency;

/// An error in the currents over this is worth a warning.
const DOUBTFUL: f64 = 0.02;
/// Spans are solved two at a time only while their matrices have no more entries than this.
const MOST_ENTRIES_TO_SHARE: usize = 3_000_000;
/// The core of the Green's functions, as a fraction of the smallest cell.
const CORE: f64 = 7e-4;
/// The tables reach this many times the layout's size, which leaves room for it to grow.
const ROOM: f64 = 1.1;
/// A span covers at most this ratio of frequencies, and this many radians across the layout.
const SPAN_RATIO: f64 = 9.0;
const SPAN_PHASE: f64 = 8.5;

/// The least power of `ratio` that is at least `value`. Layouts that differ little then share their tables.
fn rounded_up(value: f64, ratio: f64) -> f64 {
    ratio.powf(value.log(ratio).ceil())
}

impl Model {
    fn fastest(&self, hz: f64) -> Result<f64, Error> {
        Slab::of(&self.meshed.windows.medium, hz).map(|slab| slab.surface_wavenumber())
    }

    /// Those that a solve between `ends` takes. Each costs a matrix.
    pub fn spans(&self, ends: [f64; 2]) -> Result<Vec<Span>, Error> {
        let [lowest, highest] = self.frequencies;
        if !(lowest <= ends[0] && ends[0] * (1.0 + 1e-9) <= ends[1] && ends[1] <= highest) {
            return Err(Error::OutOfReach { reach: self.frequencies.map(Frequency::hz) });
        }
        let size = rounded_up(diagonal(self.meshed.mesh.geometry.bounds()), 1.1);
        Ok(Span::covering(ends, SPAN_RATIO, SPAN_PHASE * ends[1] / (self.fastest(ends[1])? * size)))
    }

    /// Whether two of its matrices at once would take too much memory.
    pub fn is_large(&self) -> bool {
        self.meshed.symmetry.classes.iter().map(|it| it.size * it.size).sum::<usize>() > MOST_ENTRIES_TO_SHARE
    }

    /// The response between two frequencies in hertz, which must rise. `progress` is told how many spans
    /// are done, and of how many. The result is the same, bit for bit, on any number of threads.
    ///
    /// # Errors
    ///
    /// If a frequency is over [`Self::highest_frequency`] or too near zero, or the board's values at it
    /// are unusable.
    pub fn solve(&self, ends: [f64; 2], progress: &(dyn Fn(usize, usize) + Sync)) -> Result<Solution, Error> {
        let (spans, bounds) = (self.spans(ends)?, self.meshed.mesh.geometry.bounds());
        let solve = |span: &Span| {
            let (core, wavenumber) =
                (0.5 * rounded_up(CORE * self.smallest_cell, 2.0), self.fastest(span.ends[1])?);
            let [x, y] =
                bounds.map(|[low, high]| Grid::new(core, wavenumber, rounded_up(ROOM * (high - low), 1.4)));
            Solved::new(self, *span, &Grids { x, y, core })
        };
        let mut solved: Vec<(Solved, Curve)> = Vec::new();
        for batch in spans.chunks(if self.is_large() { 1 } else { 2 }) {
            progress(solved.len(), spans.len());
            for result in batch.par_iter().map(solve).collect::<Vec<_>>() {
                solved.push(result?);
            }
        }
        Ok(Solution::new(self.clone(), solved))
    }
}

/// What one span leaves behind.
pub(super) struct Solved {
    pub fields: Fields,
    pub feeds: Feeds,
    /// The currents of each class.
    pub vectors: Vec<Vec<Vec<f64>>>,
    error: f64,
}

impl Solved {
    pub fn new(model: &Model, span: Span, grids: &Grids) -> Result<(Self, Curve), Error> {
        let Meshed { mesh, basis, symmetry, windows } = &*model.meshed;
        let geometry = &mesh.geometry;
        let fields = model.kept.fields(
            &windows.medium,
            span,
            grids,
            model.ports().map(|it| it.1),
            !basis.walls.is_empty(),
        )?;
        let feeds = Feeds::new(geometry, basis, &fields, windows)?;
        let t0 = std::time::Instant::now(); // DEBUG
        let matrices = Fill { geometry, basis, symmetry, fields: &fields, feeds: &feeds, windows }.run();
        let t1 = t0.elapsed(); // DEBUG
        let classes: Vec<_> =
            matrices.par_iter().map(|matrix| reduce(matrix, &span, symmetry.ports())).collect();
        if std::env::var("SFD").is_ok() {
            eprintln!(
                "  span {:.1?} n={} {:?} fill {:.2?} all {:.2?} kept {}",
                span.ends.map(|x| x / 1e9),
                model.unknowns(),
                matrices.iter().map(|m| m.size).collect::<Vec<_>>(),
                t1,
                t0.elapsed(),
                classes[0].vectors.len()
            );
        } // DEBUG
        if !classes.iter().all(|class| class.error.is_finite()) {
            return Err(Error::NoSolution { frequency: span.ends[1] });
        }
        let error = classes.iter().map(|class| class.error).fold(0.0, f64::max);
        let (vectors, matrices): (Vec<_>, Vec<_>) =
            classes.into_iter().map(|it| (it.vectors, it.matrix)).unzip();
        let curve = Curve::new(span, geometry, &feeds, &matrices);
        if !curve.is_finite() {
            return Err(Error::NoSolution { frequency: span.ends[1] });
        }
        Ok((Self { fields, feeds, vectors, error }, curve))
    }
}

#[derive(Clone)]
pub(crate) struct Solution {
    pub model: Model,
    pub curve: Curve,
    pub(super) spans: Arc<Vec<Solved>>,
    /// What [`near`](Self::near) makes of this layout itself.
    pub(super) estimate: Arc<OnceLock<Curve>>,
}

impl Solution {
    pub(super) fn new(model: Model, solved: Vec<(Solved, Curve)>) -> Self {
        let (spans, curves): (Vec<_>, Vec<_>) = solved.into_iter().unzip();
        Self { model, curve: Curve::joined(curves), spans: Arc::new(spans), estimate: Arc::default() }
    }

    /// Says so if the solution did not converge.
    pub fn warning(&self) -> Option<String> {
        let worst =
            self.spans.iter().max_by(|a, b| a.error.total_cmp(&b.error)).filter(|it| it.error > DOUBTFUL)?;
        let [from, to] = worst.fields.span.ends.map(crate::units::Frequency::hz);
        Some(format!(
            "the full-wave currents from {from} to {to} are uncertain by {:.0}%",
            100.0 * worst.error
        ))
    }
}
