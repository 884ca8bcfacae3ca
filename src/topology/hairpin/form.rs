//! The filter's copper and its circuit.

use super::ARM_GAP;
use crate::circuit::{Ladder, Lines, Strips, Tip};
use crate::topology::row::{self, Order, Row};
use crate::topology::{Form, HoleError, Pattern, Place, Role, Shapes, Size};

/// The first hairpin has its bend at the bottom. All are centred on one line.
#[derive(Debug)]
pub(super) struct Folded(Order);

impl Folded {
    pub fn pattern(row: &Row, arm_gap: f64, feeds: [Size; 2], grid_nm: i64) -> Pattern {
        let arm_gap = Size::fixed(Place::of(ARM_GAP.path), ["a", "arm gap"], Role::Gap, 0, arm_gap);
        let sizes = row.sizes(feeds[0].first).into_iter().chain([arm_gap]).chain(feeds);
        Pattern::new(Self(row.order()), sizes.collect(), grid_nm)
    }
}

impl Form for Folded {
    fn shapes(&self, values: &[f64]) -> Shapes {
        let (order, mut shapes) = (self.0, Shapes::default());
        let [feed, width, arm_gap, feed_width] = [0, 1, 2, 3].map(|i| values[order.feed() + i]);
        let mut x = shapes.feed(values);
        let centre = if order.is_tapped { 0.5 * values[0] - feed } else { 0.5 * (feed_width - values[0]) };
        if order.is_tapped {
            shapes.mark(order.feed(), [-feed, 0.0], x - 0.15 * values[values.len() - 1]);
        } else {
            // It is fed at the end that lies beside the first hairpin's open one.
            shapes.add([x, x + width], [centre - 0.5 * values[0], 0.5 * feed_width]);
            shapes.mark(order.feed(), [x + width, x + width + feed], centre);
            x += width + feed;
        }
        shapes.mark(order.width(), [x, x + width], centre + 0.5 * values[0]);
        for i in 0..order.resonators.div_ceil(2) {
            let up = if i % 2 == 0 { 1.0 } else { -1.0 };
            let [bend, open] = [-0.5, 0.5].map(|end| centre + end * up * values[i]);
            let inner = [x + width, x + width + arm_gap];
            shapes.add([x, inner[0]], [bend, open]);
            shapes.mark(i, [bend, open], x + width + 0.2 * arm_gap);
            if i == 0 {
                shapes.mark(order.width() + 1, inner, bend + width);
            }
            if order.is_middle(i) {
                x = 0.5 * (inner[0] + inner[1]);
                shapes.add([inner[0], x], [bend, bend + up * width]);
                break;
            }
            shapes.add(inner, [bend, bend + up * width]);
            shapes.add([inner[1], inner[1] + width], [bend, open]);
            let (edge, gap) = (inner[1] + width, values[order.gap(i)]);
            shapes.mark(order.gap(i), [edge, edge + gap], open);
            x = edge + if 2 * i + 2 == order.resonators { 0.5 * gap } else { gap };
        }
        shapes.double(x, order.resonators.is_multiple_of(2).then_some(centre));
        shapes
    }

    /// Every arm is a strip of one array, as far as the mean arm is coupled. What an arm has beyond that is a lone
    /// strip, with what the arms beside it do to its own inductance and capacitance.
    fn ladder(&self, values: &[f64], lines: &Lines, etch: f64, _: HoleError) -> Ladder {
        let (order, medium) = (self.0, &lines.medium);
        let [feed, drawn, arm_gap, feed_width, feed_length] =
            [0, 1, 2, 3, 4].map(|i| values[order.feed() + i]);
        let (width, feed_width, count) = (drawn + 2.0 * etch, feed_width + 2.0 * etch, order.resonators);
        let gap_after = |i: usize| (i < count - 1).then(|| order.gap_after(values, i));
        let arm = (0..count).map(|i| order.length(values, i)).sum::<f64>() / count as f64;
        let pitch = drawn + (0..count).filter_map(gap_after).sum::<f64>() / (count - 1) as f64;
        let inset = medium.uncoupled_length(pitch).min(0.25 * arm).max(0.5 * drawn);
        let length = arm - 2.0 * inset;
        let beyond = |i: usize| 0.5 * (order.length(values, i) - length) + etch;
        let modes = |gap: f64| lines.pair(width, gap - 2.0 * etch).at(medium.center_hz);
        let (alone, end) = (lines.strip(width).at(medium.center_hz).capacitance(), medium.open_end(width));
        // An open end lies beside its neighbour's corner, which is near the ground's potential, and beside its own other
        // end, which is at the opposite one.
        let open = |length: f64, gap: Option<f64>, of_twin: f64| {
            let of_neighbour =
                gap.map_or(alone, |gap| modes(gap).iter().map(|it| 0.5 * it.capacitance()).sum());
            let more = (of_neighbour + of_twin) / alone - 2.0;
            Tip::Open { length, capacitance: end + more * (inset * alone + end) }
        };
        let [even, odd] = modes(arm_gap);
        let opposed = (even.inductance() - odd.inductance()) / (even.inductance() + odd.inductance());
        let corner = medium.corner_length(width, drawn + arm_gap) - opposed * (inset - 0.5 * drawn);
        // A tee takes some length from the strip on each side of it, and from the feed.
        let [along, across] =
            if order.is_tapped { medium.tee_planes(width, feed_width, false) } else { [0.0; 2] };
        let (mut tips, mut gaps) = ([Vec::new(), Vec::new()], Vec::new());
        for i in 0..count {
            let tees = [i == 0, i + 1 == count].map(|is_tapped| if is_tapped { along } else { 0.0 });
            let bend = 2.0 * (beyond(i) - width + corner) + arm_gap - 2.0 * etch - tees[0] - tees[1];
            tips[i % 2].push(Tip::Bend { length: bend });
            let beside = [i.wrapping_sub(1), i].map(|i| gap_after(i).or((!order.is_tapped).then_some(feed)));
            tips[1 - i % 2]
                .extend([0, 1].map(|arm| open(beyond(i) - tees[arm], beside[arm], odd.capacitance())));
            gaps.extend([arm_gap].into_iter().chain(gap_after(i)));
        }
        let tap = if order.is_tapped {
            feed + etch - beyond(0)
        } else {
            // The feed joins the top of a strip of its own, and nothing fringes there.
            let fed = Tip::Open { length: 0.0, capacitance: 0.0 };
            tips[0].insert(0, open(beyond(0), Some(feed), alone));
            tips[1].insert(0, fed);
            tips[count % 2].push(fed);
            tips[1 - count % 2].push(open(beyond(0), Some(feed), alone));
            gaps = [&[feed], &gaps[..], &[feed]].concat();
            length
        };
        let gaps = gaps.into_iter().map(|gap| gap - 2.0 * etch).collect();
        let feed_length = feed_length + if order.is_tapped { 0.5 * drawn - across } else { beyond(0) };
        row::ladder(
            Strips { width, gaps, length, tips, taps: order.taps(tap, length) },
            [feed_width, feed_length],
            lines,
        )
    }
}
