//! The static reactions between a solution's currents, summed over every pair of cells.

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatRef, Par};

use super::currents::Currents;
use super::gaussians::{COUNT, Each, Gaussians};
use crate::line::Medium;
use crate::numeric::vectorised;
use crate::planar::basis::Basis;
use crate::planar::mesh::{Extent, Geometry};
use crate::planar::symmetry::Symmetry;
use crate::planar::system::{Fields, Packed, Scales};

/// So many rows of the cells' matrices are made at a time.
const ROWS: usize = 48;
/// The most pairs of lines whose integrals are kept for an axis: 32 MB.
const MOST_KEPT: usize = 250_000;
/// A current's rise across a cell adds to its reaction as a mean current of this share would: a twelfth of its square
/// for the rise itself, and another for the term that steadies a wave's phase.
const RISE: f64 = 0.408_248_290_463_863;

/// For each class of each span: the inductances, the elastances, and the squares of copper that the currents cross.
/// Each is half of a matrix, to which its transpose is added.
pub(super) struct Statics(Vec<Vec<[Mat<f64>; 3]>>);

/// The cells' intervals on one axis.
struct Axis<'a> {
    gaussians: &'a Gaussians,
    lines: Vec<f64>,
    /// The numbers of each cell's two lines.
    cells: Vec<[usize; 2]>,
    /// From each line that has been asked for to every other; and how many those are.
    integrals: Vec<Vec<Each>>,
    kept: usize,
}

impl<'a> Axis<'a> {
    fn new(gaussians: &'a Gaussians, intervals: &[[f64; 2]]) -> Self {
        // Lines that differ only by rounding are one.
        const ROUNDING: f64 = 1e-15;
        let mut lines = intervals.concat();
        lines.sort_by(f64::total_cmp);
        lines.dedup_by(|next, kept| *next - *kept < ROUNDING);
        let number = |at: f64| lines.partition_point(|line| *line <= at) - 1;
        let cells = intervals.iter().map(|ends| ends.map(number)).collect();
        Self { gaussians, integrals: vec![Vec::new(); lines.len()], lines, cells, kept: 0 }
    }

    /// Sets each Gaussian's first integral from each line, over the interval of `cell`.
    #[inline(always)]
    fn across(&mut self, cell: usize, sums: &mut Vec<Each>) {
        if self.kept * self.lines.len() > MOST_KEPT {
            (self.integrals, self.kept) = (vec![Vec::new(); self.lines.len()], 0);
        }
        for line in self.cells[cell] {
            if self.integrals[line].is_empty() {
                self.integrals[line] = self.gaussians.integrals(self.lines[line], &self.lines);
                self.kept += 1;
            }
        }
        let [low, high] = self.cells[cell].map(|line| &self.integrals[line]);
        sums.resize(self.lines.len(), [0.0; COUNT]);
        for (sums, (low, high)) in sums.iter_mut().zip(low.iter().zip(high)) {
            *sums = std::array::from_fn(|i| high[i] - low[i]);
        }
    }
}

/// The double integral of each of two sums of Gaussians, from the first integrals at a cell's lines in `x` and `y`.
#[inline(always)]
fn integrals(x: [&Each; 2], y: [&Each; 2], weights: &[Each; 2]) -> [f64; 2] {
    let (mut vector, mut scalar) = ([0.0; 4], [0.0; 4]);
    for first in (0..COUNT).step_by(4) {
        for (i, (vector, scalar)) in (first..first + 4).zip(vector.iter_mut().zip(&mut scalar)) {
            let product = (x[0][i] - x[1][i]) * (y[0][i] - y[1][i]);
            *vector += product * weights[0][i];
            *scalar += product * weights[1][i];
        }
    }
    [(vector[0] + vector[2]) + (vector[1] + vector[3]), (scalar[0] + scalar[2]) + (scalar[1] + scalar[3])]
}

impl Statics {
    pub fn new(
        geometry: &Geometry,
        (basis, symmetry): (&Basis, &Symmetry),
        currents: &Currents,
        gaussians: &Gaussians,
        medium: &Medium,
    ) -> Self {
        // A cell's images follow it, so each of the first of its kind meets only those up to its own images.
        let (all, orbits, columns) = (basis.extents(geometry), &symmetry.orbits, currents.columns);
        let mut order: Vec<usize> = (0..all.len()).collect();
        order.sort_by_key(|cell| orbits[*cell].0);
        let extents: Vec<Extent> = order.iter().map(|cell| all[*cell]).collect();
        let firsts: Vec<usize> = (0..order.len()).filter(|i| orbits[order[*i]].0 == order[*i]).collect();
        let images = |i: usize| orbits[order[i]].1;
        let sizes: Vec<[f64; 2]> = extents.iter().map(|it| it.map(|[low, high]| high - low)).collect();

        // For each cell, the density of each part of each current, and then of each charge.
        let mut sources = Mat::<f64>::zeros(5 * columns, order.len());
        for (i, (&cell, &[x, y])) in order.iter().zip(&sizes).enumerate() {
            let (densities, charges) = sources.col_as_slice_mut(i).split_at_mut(4 * columns);
            for (column, &[charge, along_x, along_y, rise_x, rise_y]) in
                currents.of_cell(cell).iter().enumerate()
            {
                let parts = [along_x / y, along_y / x, RISE * rise_x / y, RISE * rise_y / x];
                parts.into_iter().enumerate().for_each(|(part, it)| densities[part * columns + column] = it);
                charges[column] = charge / (x * y);
            }
        }
        let mut fields = Mat::<f64>::zeros(5 * columns, firsts.len());
        let mut axes =
            [0, 1].map(|axis| Axis::new(gaussians, &Vec::from_iter(extents.iter().map(|it| it[axis]))));
        let (weights, mut sums) = (gaussians.weights(medium), [Vec::new(), Vec::new()]);
        let mut kernels = [0; 2].map(|_| Mat::<f64>::zeros(order.len(), ROWS));
        for (block, rows) in firsts.chunks(ROWS).enumerate() {
            let reach = rows[rows.len() - 1] + images(rows[rows.len() - 1]) as usize;
            vectorised(
                #[inline(always)]
                || {
                    for (row, &i) in rows.iter().enumerate() {
                        axes[0].across(i, &mut sums[0]);
                        axes[1].across(i, &mut sums[1]);
                        let [vector, scalar] =
                            kernels.each_mut().map(|it| &mut it.col_as_slice_mut(row)[..reach]);
                        let end = i + images(i) as usize;
                        for (j, (x, y)) in axes[0].cells[..end].iter().zip(&axes[1].cells).enumerate() {
                            let (x, y) = ([&sums[0][x[0]], &sums[0][x[1]]], [&sums[1][y[0]], &sums[1][y[1]]]);
                            let ([a, b], weight) = (integrals(x, y, &weights), if j < i { 1.0 } else { 0.5 });
                            (vector[j], scalar[j]) = (a * weight * images(i), b * weight * images(i));
                        }
                        vector[end..].fill(0.0);
                        scalar[end..].fill(0.0);
                    }
                },
            );
            for (kernel, (first, count)) in kernels.iter().zip([(0, 4 * columns), (4 * columns, columns)]) {
                let sums = fields.submatrix_mut(first, block * ROWS, count, rows.len());
                let (sources, kernel) =
                    (sources.submatrix(first, 0, count, reach), kernel.submatrix(0, 0, reach, rows.len()));
                matmul(sums, Accum::Replace, sources, kernel, 1.0, Par::Seq);
            }
        }

        let own = Mat::from_fn(5 * columns, firsts.len(), |row, i| sources[(row, firsts[i])]);
        // A current across a strip meets the surface of the strip and that of the ground.
        let crossing = Mat::from_fn(columns, firsts.len(), |column, i| {
            let (cell, size) = (order[firsts[i]], sizes[firsts[i]]);
            let across = 1 - geometry.slices[basis.cells[cell].slice].axis;
            let squares = images(firsts[i]) * size[across] / size[1 - across];
            currents.of_cell(cell)[column][1 + across] * squares.sqrt()
        });
        let of_class = |class: &std::ops::Range<usize>| {
            let sum = |a: MatRef<'_, f64>, b: MatRef<'_, f64>, parts: std::ops::Range<usize>| {
                let mut sum = Mat::zeros(class.len(), class.len());
                for first in parts.map(|part| part * columns + class.start) {
                    let (a, b) = (a.subrows(first, class.len()), b.subrows(first, class.len()));
                    matmul(sum.as_mut(), Accum::Add, a, b.transpose(), 1.0, Par::Seq);
                }
                sum
            };
            let (own, fields, crossing) = (own.as_ref(), fields.as_ref(), crossing.as_ref());
            [sum(own, fields, 0..4), sum(own, fields, 4..5), sum(crossing, crossing, 0..1)]
        };
        Self(currents.classes.iter().map(|classes| classes.iter().map(of_class).collect()).collect())
    }

    /// Adds them to the `matrices` of the span of this number, which has these `fields`.
    pub fn add_to(&self, matrices: &mut [Packed], span: usize, fields: &Fields, scales: &Scales<'_>) {
        let [vector, scalar] =
            [0, 1].map(|kind| fields.span.sample(|hz| Gaussians::factors(&fields.medium, hz)[kind]));
        for (matrix, halves) in matrices.iter_mut().zip(&self.0[span]) {
            for (half, factor) in halves.iter().zip([vector, scalar, scales.surface]) {
                for (i, j) in (0..half.nrows()).flat_map(|i| (0..half.nrows()).map(move |j| (i, j))) {
                    matrix.add(i, j, &factor, half[(i, j)]);
                }
            }
        }
    }
}
