//! The reactions between all the functions of each class.

use std::f64::consts::PI;

use super::feed::{Feeds, mean_between, shared};
use super::sections::{Corrections, Scales};
use super::{Fields, Packed, Windows};
use crate::numeric::{Lanes, vectorised};
use crate::planar::basis::{Basis, Wall};
use crate::planar::kernel::green::{SCALAR, TUBE, TUBE_TO_CHARGE, VECTOR};
use crate::planar::kernel::moments::{Intervals, Moments};
use crate::planar::kernel::table::{Table, along_y};
use crate::planar::layout::Via;
use crate::planar::mesh::{Extent, Geometry};
use crate::planar::symmetry::{Class, Symmetry};

/// The divergence in a cell for an ampere through each of its sides.
const DIVERGENCE: [f64; 4] = [-1.0, 1.0, -1.0, 1.0];

/// What the equations are made from.
pub struct Fill<'a> {
    pub geometry: &'a Geometry,
    pub basis: &'a Basis,
    pub symmetry: &'a Symmetry,
    pub fields: &'a Fields,
    pub feeds: &'a Feeds,
    pub windows: &'a Windows,
}

/// Rectangles that share their interval in x: its number, and each one's own with that of its interval in y.
type Stack = (usize, Vec<(usize, usize)>);

struct Work<'a> {
    fill: &'a Fill<'a>,
    matrices: &'a mut [Packed],
    x: Intervals<'a>,
    y: Intervals<'a>,
    extents: Vec<Extent>,
    scales: Scales<'a>,
}

impl Fill<'_> {
    /// A matrix for each class.
    pub fn run(&self) -> Vec<Packed> {
        self.run_from(0)
    }

    /// Only what the vias' walls and the feeds' waves add to each. Those functions are the last.
    pub fn run_for_vias_and_feeds(&self) -> Vec<Packed> {
        self.run_from(self.basis.walls.first().map_or(self.basis.wave(0, 0), |wall| wall.function))
    }

    fn run_from(&self, function: usize) -> Vec<Packed> {
        let zeros = |class: &Class| {
            Packed::zeros(class.size, class.members[function..].iter().flatten().next().map_or(0, |it| it.0))
        };
        let mut matrices: Vec<Packed> = self.symmetry.classes.iter().map(zeros).collect();
        let (grids, extents) = (&self.fields.grids, self.basis.extents(self.geometry));
        let (x, y, scales) = (Intervals::new(&grids.x), Intervals::new(&grids.y), Scales::new(self.fields));
        let mut work = Work { fill: self, matrices: &mut matrices, x, y, extents, scales };
        let corrections = (function == 0)
            .then(|| Corrections::new(self.geometry, self.windows, Windows::together, &work.scales));
        let cells = work.stacks(work.extents.clone());
        let walls = work.stacks(self.basis.walls.iter().map(|wall| work.wall(wall)).collect());
        vectorised(
            #[inline(always)]
            || {
                if let Some(corrections) = &corrections {
                    work.between_cells(&cells, corrections);
                }
                work.of_vias(&cells, &walls);
                work.of_feeds(&cells, &walls);
            },
        );
        work.between_feeds();
        matrices
    }
}

impl Work<'_> {
    fn stacks(&mut self, extents: Vec<Extent>) -> Vec<Stack> {
        let mut stacks = std::collections::BTreeMap::<usize, Vec<_>>::new();
        for (i, [x, y]) in extents.into_iter().enumerate() {
            stacks.entry(self.x.number(x)).or_default().push((i, self.y.number(y)));
        }
        stacks.into_iter().collect()
    }

    fn wall(&self, wall: &Wall) -> Extent {
        let (mut extent, axis) = (self.extents[wall.cell], wall.side / 2);
        extent[axis] = [extent[axis][wall.side % 2]; 2];
        extent
    }

    /// The pairs between two stacks that `is_wanted`, and the nodes of the y grid that they need.
    #[inline(always)]
    fn pairs(
        &mut self,
        [first, second]: [&Stack; 2],
        pairs: &mut Vec<[usize; 4]>,
        is_wanted: impl Fn(usize, usize) -> bool,
    ) -> std::ops::Range<usize> {
        pairs.clear();
        let (mut from, mut to) = (usize::MAX, 0);
        for &(i, a) in &first.1 {
            for &(j, b) in second.1.iter().filter(|(j, _)| is_wanted(i, *j)) {
                let nodes = self.y.pair(a, b).nodes();
                (from, to) = (from.min(nodes.start), to.max(nodes.end));
                pairs.push([i, j, a, b]);
            }
        }
        from..to
    }

    /// Of pairs that are images of each other only one is integrated, and counts for all.
    #[inline(always)]
    fn between_cells(&mut self, stacks: &[Stack], corrections: &Corrections) {
        let Fill { fields, symmetry, basis, geometry, .. } = *self.fill;
        let (orbits, columns) = (&symmetry.orbits, fields.grids.y.nodes().len());
        let (mut scalar, mut vector) = (vec![[Lanes::ZERO; 1]; columns], vec![[Lanes::ZERO; 4]; columns]);
        let mut pairs = Vec::new();
        for first in stacks.iter().filter(|stack| stack.1.iter().any(|(i, _)| orbits[*i].0 == *i)) {
            for second in stacks {
                let needed =
                    self.pairs([first, second], &mut pairs, |i, j| orbits[i].0 == i && orbits[j].0 <= i);
                if pairs.is_empty() {
                    continue;
                }
                let along = self.x.pair(first.0, second.0);
                fields.tables[SCALAR].along_x(along, needed.clone(), &mut scalar);
                fields.tables[VECTOR].along_x(along, needed, &mut vector);
                for &[i, j, a, b] in &pairs {
                    let across = self.y.pair(a, b);
                    let mut charge = along_y(&scalar, 0, across, 0);
                    let mut currents = [[Lanes::ZERO; 4]; 2];
                    for moment in 0..4 {
                        currents[0][moment] = along_y(&vector, moment, across, 0);
                        currents[1][moment] =
                            if moment == 0 { currents[0][0] } else { along_y(&vector, 0, across, moment) };
                    }
                    let sizes = [i, j].map(|cell| self.extents[cell].map(|[low, high]| high - low));
                    // Uniform charges raise a wave's frequency by just what this term, added once more on
                    // the part of the slope that leaves charge behind, takes away. The error in a line's
                    // phase then falls with the fourth power of the cell's length.
                    let mut steadying = [Lanes::ZERO; 2];
                    for axis in 0..2 {
                        for moment in &mut currents[axis] {
                            *moment = *moment * (sizes[0][axis] * sizes[1][axis]);
                        }
                        steadying[axis] = currents[axis][3];
                    }
                    let slices = [basis.cells[i].slice, basis.cells[j].slice];
                    if let Some(correction) = corrections.between(slices[0], slices[1]) {
                        let axis = geometry.slices[slices[0]].axis;
                        charge += correction.elastance;
                        for (moment, series) in currents[axis].iter_mut().zip(correction.series) {
                            *moment += series;
                        }
                        if i == j {
                            // A current across the strip meets the surface of the strip and that of the ground.
                            let squares = 2.0 * sizes[0][1 - axis] / sizes[0][axis];
                            currents[1 - axis][0].add_scaled(&self.scales.surface, squares);
                            currents[1 - axis][3].add_scaled(&self.scales.surface, squares / 12.0);
                        }
                    }
                    let weight = orbits[i].1 * if orbits[j].0 == i { 0.5 } else { 1.0 };
                    self.add_cells([i, j], &sides(charge, &currents, steadying), weight);
                }
            }
        }
    }

    #[inline(always)]
    fn add_cells(&mut self, [i, j]: [usize; 2], reactions: &[[Lanes; 4]; 4], weight: f64) {
        for (matrix, class) in self.matrices.iter_mut().zip(&self.fill.symmetry.classes) {
            for &(side, m, amperes) in &class.links[i] {
                for &(other, n, other_amperes) in &class.links[j] {
                    matrix.add(m, n, &reactions[side][other], weight * amperes * other_amperes);
                }
            }
        }
    }

    /// Adds the reaction of `function` with an ampere through each side of `cell`.
    #[inline(always)]
    fn add_to_cell(&mut self, function: usize, cell: usize, reactions: &[Lanes; 4], weight: f64) {
        for (matrix, class) in self.matrices.iter_mut().zip(&self.fill.symmetry.classes) {
            let Some((m, share)) = class.members[function] else { continue };
            for &(side, n, amperes) in &class.links[cell] {
                matrix.add(m, n, &reactions[side], weight * share * amperes);
            }
        }
    }

    /// Adds a reaction between two functions, both ways.
    #[inline(always)]
    fn add(&mut self, functions: [usize; 2], reaction: &Lanes, weight: f64) {
        for (matrix, class) in self.matrices.iter_mut().zip(&self.fill.symmetry.classes) {
            if let [Some((m, share)), Some((n, other))] = functions.map(|function| class.members[function]) {
                matrix.add(m, n, reaction, weight * share * other);
            }
        }
    }

    /// The mean of `table` for each pair between two families of stacks that `is_wanted`.
    #[inline(always)]
    fn means(
        &mut self,
        families: [&[Stack]; 2],
        table: &Table,
        is_wanted: impl Fn(usize, usize) -> bool,
        mut add: impl FnMut(&mut Self, usize, usize, Lanes),
    ) {
        let (mut sums, mut pairs) = (vec![[Lanes::ZERO; 1]; table.rows[0].len()], Vec::new());
        for first in families[0] {
            for second in families[1] {
                let needed = self.pairs([first, second], &mut pairs, &is_wanted);
                if !pairs.is_empty() {
                    table.along_x(self.x.pair(first.0, second.0), needed, &mut sums);
                }
                for &[i, j, a, b] in &pairs {
                    let mean = along_y(&sums, 0, self.y.pair(a, b), 0);
                    add(self, i, j, mean);
                }
            }
        }
    }

    #[inline(always)]
    fn of_vias(&mut self, cells: &[Stack], stacks: &[Stack]) {
        let Fill { fields, basis: Basis { walls, .. }, symmetry: Symmetry { orbits, .. }, .. } = *self.fill;
        if walls.is_empty() {
            return;
        }
        let table = &fields.tables[TUBE_TO_CHARGE];
        self.means(
            [cells, stacks],
            table,
            |cell, _| orbits[cell].0 == cell,
            #[inline(always)]
            |work, cell, wall, mean| {
                let reactions = [mean * -1.0, mean, mean * -1.0, mean];
                work.add_to_cell(walls[wall].function, cell, &reactions, orbits[cell].1);
            },
        );
        self.means(
            [stacks, stacks],
            &fields.tables[TUBE],
            |i, j| j <= i,
            #[inline(always)]
            |work, i, j, mean| {
                work.add([walls[i].function, walls[j].function], &mean, if i == j { 0.5 } else { 1.0 });
            },
        );
        for wall in walls {
            // The hole's own perimeter is shorter than the tube's.
            let [low, high] = self.extents[wall.cell][1 - wall.side / 2];
            let squares = fields.medium.height() / (high - low) * 4.0 / (PI * Via::DIAMETER_OVER_SIDE);
            let surface = self.scales.surface;
            self.add([wall.function; 2], &surface, 0.5 * squares);
        }
    }

    /// The rows of a feed, with their shares of its current and of its charge.
    fn profiles(&self, port: usize) -> [Vec<([f64; 2], f64)>; 2] {
        let lines = &self.fill.geometry.slices[self.fill.geometry.ports[port].slice].across;
        self.fill.basis.profiles[port].each_ref().map(|shares| shared(lines, shares))
    }

    #[inline(always)]
    fn of_feeds(&mut self, cells: &[Stack], walls: &[Stack]) {
        let Fill { fields, basis, geometry, symmetry, feeds, .. } = *self.fill;
        let (grids, ports) = (&fields.grids, symmetry.ports());
        let mut sums = [0; 2].map(|_| vec![[Lanes::ZERO; 3]; grids.y.nodes().len()]);
        // Where the second feed is the image of the first, the first counts twice.
        let weight = 2.0 / ports as f64;
        for port in 0..ports {
            let (cut, profiles) = (self.x.number([geometry.cut(port); 2]), self.profiles(port));
            let mut known = std::collections::BTreeMap::<usize, [Moments; 2]>::new();
            for (stack, is_wall) in
                cells.iter().map(|it| (it, false)).chain(walls.iter().map(|it| (it, true)))
            {
                let (mut from, mut to) = (usize::MAX, 0);
                for &(i, y) in &stack.1 {
                    let own = [(if is_wall { self.wall(&basis.walls[i]) } else { self.extents[i] }[1], 1.0)];
                    let [current, _] = known.entry(y).or_insert_with(|| {
                        profiles.each_ref().map(|rows| mean_between(&grids.y, &own, rows))
                    });
                    (from, to) = (from.min(current.first), to.max(current.nodes().end));
                }
                for (direction, tables) in feeds.feeds[port].waves.iter().enumerate() {
                    let (along, wave) = (self.x.pair(stack.0, cut), basis.wave(port, direction));
                    tables[VECTOR].along_x(along, from..to, &mut sums[0]);
                    tables[if is_wall { TUBE_TO_CHARGE } else { SCALAR }].along_x(
                        along,
                        from..to,
                        &mut sums[1],
                    );
                    for &(i, y) in &stack.1 {
                        let charge = along_y(&sums[1], 0, &known[&y][1], 0);
                        if is_wall {
                            self.add([wave, basis.walls[i].function], &charge, weight);
                            continue;
                        }
                        let length = (self.extents[i][0][1] - self.extents[i][0][0])
                            * if port == 0 { 1.0 } else { -1.0 };
                        let mean = along_y(&sums[0], 0, &known[&y][0], 0) * (0.5 * length);
                        let slope = along_y(&sums[0], 2, &known[&y][0], 0) * length + charge;
                        self.add_to_cell(
                            wave,
                            i,
                            &[mean - slope, mean + slope, charge * -1.0, charge],
                            weight,
                        );
                    }
                }
            }
        }
    }

    fn between_feeds(&mut self) {
        let Fill { fields, basis, geometry, feeds: Feeds { feeds, .. }, .. } = *self.fill;
        for (port, feed) in feeds.iter().enumerate() {
            for (reaction, (a, b, weight)) in feed.own.iter().zip([(0, 0, 0.5), (0, 1, 1.0), (1, 1, 0.5)]) {
                self.add([basis.wave(port, a), basis.wave(port, b)], reaction, weight);
            }
        }
        let along = Moments::new(&fields.grids.x, [geometry.cut(0); 2], [geometry.cut(1); 2]);
        let (left, right) = (self.profiles(0), self.profiles(1));
        let across = [VECTOR, SCALAR].map(|kind| mean_between(&fields.grids.y, &left[kind], &right[kind]));
        let mut sums = vec![[Lanes::ZERO; 1]; fields.grids.y.nodes().len()];
        let onward = [0, 1].map(|port| {
            feeds[port].waves.each_ref().map(|tables| {
                [VECTOR, SCALAR].map(|kind| {
                    tables[kind].along_x(&along, across[kind].nodes(), &mut sums);
                    along_y(&sums, 0, &across[kind], 0)
                })
            })
        });
        for (a, b) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            let reaction = Lanes::from_fn(|node| {
                let [g, h] =
                    [(0, a), (1, b)].map(|(port, wave)| feeds[port].gamma.node(node) * -DIVERGENCE[wave]);
                let [first, second] = [onward[0][a], onward[1][b]].map(|kinds| kinds.map(|it| it.node(node)));
                // The two inward currents are opposed.
                (h * first[SCALAR] - g * second[SCALAR] - first[VECTOR] + second[VECTOR]) / (h - g)
            });
            self.add([basis.wave(0, a), basis.wave(1, b)], &reaction, 1.0);
        }
    }
}

/// The reactions between an ampere through each side of one cell and of another.
#[inline(always)]
fn sides(charge: Lanes, currents: &[[Lanes; 4]; 2], steadying: [Lanes; 2]) -> [[Lanes; 4]; 4] {
    let mut reactions = [[Lanes::ZERO; 4]; 4];
    let crossed = charge + (steadying[0] + steadying[1]) * 0.5;
    for axis in 0..2 {
        let [mean, other_slope, own_slope, slopes] = currents[axis];
        let slopes = slopes + charge + steadying[axis];
        for a in 0..2 {
            for b in 0..2 {
                let (own, other) = (DIVERGENCE[a], DIVERGENCE[b]);
                reactions[2 * axis + a][2 * axis + b] = mean * 0.25
                    + other_slope * (0.5 * other)
                    + own_slope * (0.5 * own)
                    + slopes * (own * other);
                reactions[2 * axis + a][2 * (1 - axis) + b] = crossed * (own * other);
            }
        }
    }
    reactions
}
