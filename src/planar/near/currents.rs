//! A solution's currents, cell by cell.

use std::ops::Range;

use crate::planar::solution::Solution;

/// What a cell holds of one current: the charge that it leaves, its mean along x and along y, and its rise along each.
pub(super) const PARTS: usize = 5;

/// Each current of each class of each span is a column.
pub(super) struct Currents {
    /// By cell and then by column.
    values: Vec<[f64; PARTS]>,
    /// The columns of each class of each span.
    pub classes: Vec<Vec<Range<usize>>>,
    pub columns: usize,
}

impl Currents {
    pub fn new(solution: &Solution) -> Self {
        let (meshed, mut columns) = (&solution.model.meshed, 0);
        let mut next = |vectors: &Vec<Vec<f64>>| {
            columns += vectors.len();
            columns - vectors.len()..columns
        };
        let classes = solution.spans.iter().map(|it| it.vectors.iter().map(&mut next).collect()).collect();
        let mut values = Vec::with_capacity(meshed.basis.cells.len() * columns);
        for cell in 0..meshed.basis.cells.len() {
            for (vectors, class) in
                solution.spans.iter().flat_map(|it| it.vectors.iter().zip(&meshed.symmetry.classes))
            {
                values.extend(vectors.iter().map(|vector| {
                    let mut sides = [0.0; 4];
                    class.links[cell]
                        .iter()
                        .for_each(|&(side, i, amperes)| sides[side] += amperes * vector[i]);
                    let [left, right, bottom, top] = sides;
                    let rises = [right - left, top - bottom];
                    [rises[0] + rises[1], 0.5 * (left + right), 0.5 * (bottom + top), rises[0], rises[1]]
                }));
            }
        }
        Self { values, classes, columns }
    }

    pub fn of_cell(&self, cell: usize) -> &[[f64; PARTS]] {
        &self.values[cell * self.columns..][..self.columns]
    }

    /// The columns of the span of this number.
    pub fn of_span(&self, span: usize) -> Range<usize> {
        let classes = &self.classes[span];
        classes[0].start..classes[classes.len() - 1].end
    }
}
