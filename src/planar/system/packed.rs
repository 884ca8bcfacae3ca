//! A symmetric matrix at every node of a span, held as its lower triangle, row by row.

use faer::Mat;
use num_complex::Complex64 as Complex;

use crate::numeric::{Lanes, NODES, vectorised};

/// Real vectors are multiplied this many at a time.
pub const BLOCK: usize = 4;

#[derive(Clone, Debug, Default)]
pub struct Packed {
    pub size: usize,
    pub entries: Vec<Lanes>,
}

impl Packed {
    pub fn zeros(size: usize) -> Self {
        Self { size, entries: vec![Lanes::ZERO; size * (size + 1) / 2] }
    }

    #[inline(always)]
    fn start(row: usize) -> usize {
        row * (row + 1) / 2
    }

    /// Adds `scale` times `value` at `(i, j)` and again at `(j, i)`.
    #[inline(always)]
    pub fn add(&mut self, i: usize, j: usize, value: &Lanes, scale: f64) {
        let place = Self::start(i.max(j)) + i.min(j);
        self.entries[place].add_scaled(value, if i == j { 2.0 * scale } else { scale });
    }

    /// Up to the diagonal.
    #[inline(always)]
    pub fn row(&self, row: usize) -> &[Lanes] {
        &self.entries[Self::start(row)..][..=row]
    }

    /// The leading `size` rows and columns at one frequency.
    pub fn at(&self, weights: &[f64; NODES], size: usize) -> Mat<Complex> {
        let mut matrix = Mat::zeros(size, size);
        for i in 0..size {
            for (j, entry) in self.row(i)[..=i].iter().enumerate() {
                let value = entry.at(weights);
                (matrix[(i, j)], matrix[(j, i)]) = (value, value);
            }
        }
        matrix
    }

    /// The product with each of `vectors`, of which there are at most [`BLOCK`].
    pub fn times(&self, vectors: &[Vec<f64>]) -> Vec<Vec<Lanes>> {
        let block = interleaved(vectors);
        let mut sums = vec![[Lanes::ZERO; BLOCK]; self.size];
        vectorised(
            #[inline(always)]
            || {
                for (i, own) in block.iter().enumerate() {
                    for (entry, sums) in self.row(i)[..i].iter().zip(&mut sums) {
                        for k in 0..BLOCK {
                            sums[k].add_scaled(entry, own[k]);
                        }
                    }
                    sums[i] = self.row_times(i, &block, 1.0);
                }
            },
        );
        (0..vectors.len()).map(|k| sums.iter().map(|sum| sum[k]).collect()).collect()
    }

    /// The row up to its `diagonal`, of which only that much counts, times a block of vectors.
    #[inline(always)]
    fn row_times(&self, row: usize, block: &[[f64; BLOCK]], diagonal: f64) -> [Lanes; BLOCK] {
        let entries = self.row(row);
        let mut sums = [Lanes::ZERO; BLOCK];
        for (entry, values) in entries[..row].iter().zip(block) {
            for k in 0..BLOCK {
                sums[k].add_scaled(entry, values[k]);
            }
        }
        for k in 0..BLOCK {
            sums[k].add_scaled(&entries[row], diagonal * block[row][k]);
        }
        sums
    }

    /// `Qᵀ M Q`, where `vectors` are the columns of Q.
    pub fn projected(&self, vectors: &[Vec<f64>]) -> Self {
        let mut result = Self::zeros(vectors.len());
        for (number, block) in vectors.chunks(BLOCK).enumerate() {
            let (values, mut halves) =
                (interleaved(block), [0; BLOCK].map(|_| Vec::with_capacity(self.size)));
            vectorised(
                #[inline(always)]
                || {
                    for row in 0..self.size {
                        halves
                            .iter_mut()
                            .zip(self.row_times(row, &values, 0.5))
                            .for_each(|(all, it)| all.push(it));
                    }
                },
            );
            halves[..block.len()]
                .iter()
                .zip(number * BLOCK..)
                .for_each(|(half, i)| result.add_half(i, half, vectors));
        }
        result
    }

    /// Adds the reactions of `half` of the field of vector `i` with each of `vectors`, both ways.
    pub fn add_half(&mut self, i: usize, half: &[Lanes], vectors: &[Vec<f64>]) {
        reactions(half, vectors).iter().enumerate().for_each(|(j, it)| self.add(i, j, it, 1.0));
    }
}

pub(super) fn interleaved(vectors: &[Vec<f64>]) -> Vec<[f64; BLOCK]> {
    (0..vectors[0].len()).map(|i| std::array::from_fn(|k| vectors.get(k).map_or(0.0, |it| it[i]))).collect()
}

/// Those of the field `product` with each of `vectors`.
pub fn reactions(product: &[Lanes], vectors: &[Vec<f64>]) -> Vec<Lanes> {
    let mut all = Vec::with_capacity(vectors.len());
    vectorised(
        #[inline(always)]
        || {
            for three in vectors.chunks(3) {
                // Three at a time fill the processor's registers.
                let ([a, b, c], mut sums) = ([0, 1, 2].map(|i| &three[i % three.len()]), [Lanes::ZERO; 3]);
                for (((value, a), b), c) in product.iter().zip(a).zip(b).zip(c) {
                    sums[0].add_scaled(value, *a);
                    sums[1].add_scaled(value, *b);
                    sums[2].add_scaled(value, *c);
                }
                all.extend_from_slice(&sums[..three.len()]);
            }
        },
    );
    all
}
