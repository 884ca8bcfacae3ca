//! The reactions that need only the total charges and currents of many cells together.
//!
//! They are what the Green's functions have beyond their static parts, between groups of cells, and the
//! cross-sections' corrections, between slices.

use std::collections::BTreeMap;
use std::ops::Range;

use super::currents::Currents;
use super::gaussians::Gaussians;
use crate::numeric::{Lanes, vectorised};
use crate::planar::basis::Basis;
use crate::planar::mesh::Geometry;
use crate::planar::system::{Corrections, Fields, Fill, Packed};
use crate::units::C0;

/// So many groups fit in a wavelength in the dielectric. Where a group is longer than the slab is high, there is
/// little beyond the static field.
const GROUPS_PER_WAVELENGTH: f64 = 20.0;

/// The number of each cell's group, and how many groups there are.
pub(super) struct Groups(Vec<usize>, usize);

impl Groups {
    /// Each patch is cut into equal parts that are small for the span of these `fields`.
    pub fn new(geometry: &Geometry, basis: &Basis, fields: &Fields) -> Self {
        let top = fields.span.ends[1];
        let longest = C0 / (GROUPS_PER_WAVELENGTH * top * fields.medium.permittivity(top).re.sqrt());
        let patches = geometry.slices.chunk_by(|a, b| a.patch == b.patch);
        let lengths: Vec<[f64; 2]> = patches.map(|it| [it[0].along[0], it[it.len() - 1].along[1]]).collect();
        let part = |[from, to]: [f64; 2], [low, high]: [f64; 2]| {
            (((high - low) / longest).ceil() * (0.5 * (from + to) - low) / (high - low)) as usize
        };
        let mut numbers = BTreeMap::new();
        let number = |cell: &crate::planar::basis::Cell| {
            let (slice, next) = (&geometry.slices[cell.slice], numbers.len());
            let across = part([slice.across[cell.row], slice.across[cell.row + 1]], slice.sides());
            *numbers.entry([slice.patch, part(slice.along, lengths[slice.patch]), across]).or_insert(next)
        };
        Self(basis.cells.iter().map(number).collect(), numbers.len())
    }
}

/// A source is one of three totals: of a group, its charge and its currents' moments in x and y; or of a slice, its
/// charge, its mean current and that current's rise.
pub(super) struct Lumped {
    /// By source and then by current.
    sources: Vec<f64>,
    /// The same, of what the sources up to each bring about there.
    fields: Vec<Lanes>,
    columns: usize,
    /// Each group's centroid, and the mean square of the distance from that.
    groups: Vec<[f64; 3]>,
}

impl Lumped {
    /// Of the `columns` of `currents`.
    pub fn new(fill: &Fill<'_>, currents: &Currents, columns: Range<usize>, groups: &Groups) -> Self {
        let (Fill { geometry, basis, .. }, Groups(numbers, count), width) = (fill, groups, columns.len());
        let mut sources = vec![0.0; 3 * (count + geometry.slices.len()) * width];
        let mut moments = vec![[0.0; 4]; *count];
        for (i, (cell, &group)) in basis.cells.iter().zip(numbers).enumerate() {
            let (slice, values) = (&geometry.slices[cell.slice], &currents.of_cell(i)[columns.clone()]);
            let [(x, length), (y, height)] =
                slice.cell(cell.row).map(|[low, high]| (0.5 * (low + high), high - low));
            let square = x * x + y * y + (length * length + height * height) / 12.0;
            moments[group]
                .iter_mut()
                .zip([1.0, x, y, square])
                .for_each(|(sum, it)| *sum += length * height * it);
            let of_group = [(0, 1.0), (1, length), (2, height)].into_iter().zip(3 * group..);
            let of_slice = [0, 1 + slice.axis, 3 + slice.axis].map(|part| (part, 1.0));
            for ((part, scale), source) in
                of_group.chain(of_slice.into_iter().zip(3 * (count + cell.slice)..))
            {
                sources[source * width..]
                    .iter_mut()
                    .zip(values)
                    .for_each(|(sum, it)| *sum += scale * it[part]);
            }
        }
        let spread = |&[area, x, y, square]: &[f64; 4]| {
            [x / area, y / area, (square / area - (x * x + y * y) / (area * area)).max(0.0)]
        };
        let groups = moments.iter().map(spread).collect();
        Self { fields: vec![Lanes::ZERO; sources.len()], sources, columns: width, groups }
    }

    #[inline(always)]
    fn add(&mut self, [at, source]: [usize; 2], reaction: &Lanes) {
        let sources = &self.sources[source * self.columns..][..self.columns];
        for (field, amount) in self.fields[at * self.columns..].iter_mut().zip(sources) {
            field.add_scaled(reaction, *amount);
        }
    }

    pub fn add_remainder(&mut self, fields: &Fields, gaussians: &Gaussians) {
        let (medium, (grid, whole)) = (&fields.medium, &*fields.radial);
        let factors = [0, 1].map(|kind| fields.span.sample(|hz| Gaussians::factors(medium, hz)[kind]));
        let weights = gaussians.weights(medium);
        let remainder = |(whole, distance): (&[Lanes; 2], &f64)| {
            let distance = distance.hypot(fields.grids.core);
            [0, 1].map(|kind| whole[kind] - factors[kind] * gaussians.at(&weights[kind], distance))
        };
        let table: Vec<[Lanes; 2]> = whole.iter().zip(grid.nodes()).map(remainder).collect();
        vectorised(
            #[inline(always)]
            || {
                for i in 0..self.groups.len() {
                    for j in 0..=i {
                        let ([x, y, spread], other) = (self.groups[i], self.groups[j]);
                        let square = (x - other[0]).powi(2) + (y - other[1]).powi(2) + spread + other[2];
                        let ((first, stencil), share) =
                            (grid.stencil(square.sqrt()), if i == j { 0.5 } else { 1.0 });
                        let [mut vector, mut scalar] = [Lanes::ZERO; 2];
                        for (values, weight) in table[first..].iter().zip(stencil) {
                            vector.add_scaled(&values[0], share * weight);
                            scalar.add_scaled(&values[1], share * weight);
                        }
                        self.add([3 * i, 3 * j], &scalar);
                        self.add([3 * i + 1, 3 * j + 1], &vector);
                        self.add([3 * i + 2, 3 * j + 2], &vector);
                    }
                }
            },
        );
    }

    pub fn add_corrections(&mut self, corrections: &Corrections) {
        let first = self.groups.len();
        vectorised(
            #[inline(always)]
            || {
                for i in 0..corrections.slices() {
                    for j in 0..=i {
                        let Some(correction) = corrections.between(i, j) else { continue };
                        let (at, source, share) =
                            (3 * (first + i), 3 * (first + j), if i == j { 0.5 } else { 1.0 });
                        self.add([at, source], &(correction.elastance * share));
                        for (moment, series) in correction.series.iter().enumerate() {
                            if *series != Lanes::ZERO {
                                self.add([at + 1 + moment / 2, source + 1 + moment % 2], &(*series * share));
                            }
                        }
                    }
                }
            },
        );
    }

    /// Adds all that has been added to the `matrices` of the classes.
    pub fn add_to(&self, matrices: &mut [Packed]) {
        let mut first = 0;
        for matrix in matrices {
            let size = matrix.size;
            vectorised(
                #[inline(always)]
                || {
                    for (k, l) in (0..size).step_by(4).flat_map(|k| (0..size).map(move |l| (k, l))) {
                        // Four at a time fill the processor's registers.
                        let (mut sums, last) = ([Lanes::ZERO; 4], first + size - 1);
                        let rows = self
                            .sources
                            .chunks_exact(self.columns)
                            .zip(self.fields.chunks_exact(self.columns));
                        for (sources, fields) in rows {
                            for (i, sum) in sums.iter_mut().enumerate() {
                                sum.add_scaled(&fields[first + l], sources[last.min(first + k + i)]);
                            }
                        }
                        (k..size).zip(&sums).for_each(|(k, sum)| matrix.add(k, l, sum, 1.0));
                    }
                },
            );
            first += size;
        }
    }
}
