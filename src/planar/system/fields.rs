//! The Green's functions of one board across one span, tabulated against the offsets in x and y.

use std::f64::consts::TAU;
use std::sync::Arc;

use num_complex::Complex64 as Complex;
use rayon::prelude::*;

use crate::line::Medium;
use crate::numeric::{Lanes, Span};
use crate::planar::error::Error;
use crate::planar::kernel::green::{Green, KINDS, SCALAR, Slab, VECTOR};
use crate::planar::kernel::grid::Grid;
use crate::planar::kernel::path::Path;
use crate::planar::kernel::table::Table;

/// The offsets at which the Green's functions are sampled.
#[derive(Clone, Debug, PartialEq)]
pub struct Grids {
    pub x: Grid,
    pub y: Grid,
    /// See [`Green`].
    pub core: f64,
}

/// What the feeds need at one frequency.
pub struct Beyond {
    pub slab: Slab,
    pub path: Path,
    /// The propagation constant of the first feed, without dispersion.
    pub estimate: Complex,
    /// Each kind of Green's function that a feed is a source of, by point of the path and node of the y grid.
    pub rows: Vec<Vec<Vec<Complex>>>,
}

#[derive(Clone)]
pub struct Fields {
    pub medium: Medium,
    pub span: Span,
    pub grids: Grids,
    /// One for each kind of Green's function; those of vias only if there are any. The vector potential's
    /// is multiplied by `−ω²`.
    pub tables: Arc<[Table]>,
    /// The first two kinds again, against distance alone.
    pub radial: Arc<(Grid, Vec<[Lanes; 2]>)>,
    /// One for each node.
    pub beyond: Arc<[Beyond]>,
}

impl Fields {
    /// `feeds` are the feeds' widths, which need only be near the true ones.
    pub fn new(
        medium: &Medium,
        span: Span,
        grids: &Grids,
        feeds: [f64; 2],
        has_vias: bool,
    ) -> Result<Self, Error> {
        let kinds = if has_vias { KINDS } else { 2 };
        let first = medium.strip(feeds[0]);
        let strips =
            [first, if (feeds[1] / feeds[0] - 1.0).abs() < 0.01 { first } else { medium.strip(feeds[1]) }];
        let distances = grids.x.reaching(grids.x.end().hypot(grids.y.end()));
        let at_node = |&frequency: &f64| {
            let slab = Slab::of(medium, frequency)?;
            let modes = strips.map(|strip| strip.static_gamma(frequency));
            let path = Path::new(&slab, &grids.x, modes).ok_or(Error::NoSolution { frequency })?;
            let green = Green::new(&slab, grids.core, path.end().hypot(grids.y.end()));
            let near = green.rows(grids.x.nodes().iter().copied(), &grids.y, kinds);
            let rows = green.rows(path.0.iter().map(|point| point.0), &grids.y, kinds.min(KINDS - 1));
            let radial: Vec<_> = distances.nodes().iter().map(|it| green.at(*it)).collect();
            Ok(((near, radial), Beyond { slab, path, estimate: modes[0], rows }))
        };
        let nodes: Vec<_> = span.nodes.par_iter().map(at_node).collect();
        let (near, beyond): (Vec<_>, Vec<_>) = nodes.into_iter().collect::<Result<_, Error>>()?;
        let scale =
            |kind: usize, node: usize| if kind == VECTOR { -(TAU * span.nodes[node]).powi(2) } else { 1.0 };
        let radial = |i: usize| {
            [VECTOR, SCALAR].map(|kind| Lanes::from_fn(|node| near[node].1[i][kind] * scale(kind, node)))
        };
        let radial = (0..distances.nodes().len()).map(radial).collect();
        let table = |kind: usize| {
            let entry =
                |p: usize, q: usize| Lanes::from_fn(|node| near[node].0[kind][p][q] * scale(kind, node));
            let row = |p: usize| (0..grids.y.nodes().len()).map(|q| entry(p, q)).collect();
            Table { rows: (0..grids.x.nodes().len()).map(row).collect() }
        };
        Ok(Self {
            medium: *medium,
            span,
            grids: grids.clone(),
            tables: (0..kinds).map(table).collect(),
            radial: Arc::new((distances, radial)),
            beyond: beyond.into(),
        })
    }

    /// `jω` times `value`, at each node.
    pub fn times_j_omega(&self, value: impl Fn(f64) -> Complex) -> Lanes {
        self.span.sample(|hz| Complex::new(0.0, TAU * hz) * value(hz))
    }
}
