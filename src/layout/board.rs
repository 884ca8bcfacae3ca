//! The board around the filter: launches, ground plane, mask openings, legend and outline.

use super::artwork::{Artwork, Hole, Layer};
use super::boolean::{grown, union};
use super::geometry::{Point, Polygon, Rect, point};
use super::launch::{Launch, Matching};
use super::{Copper, Rules, legend};
use crate::error::{Error, ErrorKind};
use crate::presets::Connector;
use crate::topology::Pattern;
use crate::units::Length;

/// GDSII's 32-bit coordinates end at 2.147 m.
const LARGEST_NM: i64 = 2_000_000_000;
/// The ground plane stops at least this far from the edge when no preset is named: every preset allows it.
const GROUND_INSET_NM: i64 = 400_000;
/// Mask openings exceed their lands by this much.
const MASK_RELIEF_NM: i64 = 100_000;
/// A margin that gives way to `max_size` keeps this much, to hold the board by.
const LEAST_MARGIN_NM: i64 = 1_000_000;
/// See [`Board::with_launches`].
const LAND_INSET_NM: i64 = 300_000;

/// What the spec says about the board around the filter.
#[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize)]
pub(crate) struct Options {
    pub feed_length: Option<Length>,
    pub margin: Option<Length>,
    #[serde(with = "crate::presets::by_name")]
    pub connector: Option<&'static Connector>,
    pub matching: Matching,
    /// The length between the ports, and the width.
    pub max_size: Option<[Length; 2]>,
    /// The variants besides the nominal one.
    pub other_copies: usize,
    pub has_coupon: bool,
}

/// `heights` board heights, at least `least_nm`, rounded up to half a millimetre.
fn room(heights: i64, height: Length, least_nm: i64) -> i64 {
    ((heights * height.as_nm()).max(least_nm) + 499_999) / 500_000 * 500_000
}

fn ground_inset(rules: &Rules) -> i64 {
    rules.edge_clearance.as_nm().max(if rules.preset.is_some() { 0 } else { GROUND_INSET_NM })
}

impl Options {
    /// By default wide enough for the ground plane to act as an unbounded one.
    pub fn margin(&self, height: Length, rules: &Rules) -> Length {
        let usual = room(5, height, 3_000_000.max(ground_inset(rules) + 3 * height.as_nm()));
        self.margin.unwrap_or(Length::from_nm(usual))
    }

    /// The least that it becomes to fit `max_size`: what the fields need, with no room for the legend.
    pub fn least_margin(&self, height: Length, rules: &Rules) -> Length {
        let needed = (5 * height.as_nm()).max(ground_inset(rules) + 3 * height.as_nm()).max(LEAST_MARGIN_NM);
        let is_open = self.margin.is_none() && self.max_size.is_some();
        if is_open { Length::from_nm(needed) } else { self.margin(height, rules) }
    }

    /// By default long enough for the fields of the step to die away before the port.
    pub fn feed_length(&self, height: Length) -> Length {
        Length::from_nm(self.feed_length.map_or(room(6, height, 2_000_000), Length::as_nm))
    }
}

/// The whole board, with its lower left corner at the origin.
#[derive(Clone, Debug)]
pub(crate) struct Board {
    pub size: Point,
    /// Where the origin of `filter` lies: the middle of the input feed's end.
    pub port: Point,
    pub filter: Copper,
    pub feed_length: i64,
    /// How far from the filter's copper the mask stays, and other copper should.
    pub bare_zone: i64,
    /// How far the ground plane reaches beyond the filter's copper, on its narrower side.
    pub ground_beside: i64,
    /// The board as it should come out.
    pub finished: Artwork,
    /// The board as it is drawn for the fab, with etch compensation.
    pub fab: Artwork,
}

impl Board {
    pub fn new(
        name: &str,
        pattern: &Pattern,
        height: Length,
        options: &Options,
        rules: &Rules,
    ) -> Result<Self, Error> {
        let feed_length = pattern.feed_length().as_nm();
        let filter = Copper::new(&pattern.shapes());
        let launch = options
            .connector
            .map(|part| Launch::new(part, options.matching, pattern.feed_width().as_nm(), rules.min_drill));
        let (inset, copper) = (ground_inset(rules), Rect::around(&filter.polygons));
        let left_over =
            options.max_size.map_or(i64::MAX, |it| (it[1].as_nm() - (copper.max.y - copper.min.y)) / 2);
        let margin = left_over
            .min(options.margin(height, rules).as_nm())
            .max(options.least_margin(height, rules).as_nm());
        let lands = launch.as_ref().map(|launch| Rect::around(&launch.lands));
        let beside_lands = lands.map_or(0, |lands| {
            lands.max.y
                + inset.max(GROUND_INSET_NM)
                + 2 * rules.etch_compensation.as_nm().abs()
                + MASK_RELIEF_NM
        });
        let port = point(
            launch.as_ref().map_or(0, |launch| launch.length),
            (margin - copper.min.y).max(beside_lands - filter.axes[1].min(0)),
        );
        let size = point(
            filter.length + 2 * port.x,
            port.y + (copper.max.y + margin).max(beside_lands + filter.axes[1].max(0)),
        );
        if size.x.max(size.y) > LARGEST_NM {
            let cause = format!(
                "the board would be {} by {}, and the limit is 2 m",
                Length::from_nm(size.x),
                Length::from_nm(size.y)
            );
            return Err(Error::new(ErrorKind::Sizing, cause)
                .help("check the frequency's unit, or use a higher permittivity"));
        }
        let bare_zone = (2 * height.as_nm()).max(500_000).min(margin);
        let inset = inset.min(margin).min(size.x / 4);
        let ground_beside = (port.y + copper.min.y).min(size.y - port.y - copper.max.y) - inset;
        let mut board = Self {
            size,
            port,
            filter,
            feed_length,
            bare_zone,
            ground_beside,
            finished: Artwork::default(),
            fab: Artwork::default(),
        };
        board.finished = board.draw(name, launch.as_ref(), inset);
        board.fab = board.compensated(rules.etch_compensation.as_nm());
        Ok(board)
    }

    /// Its length between the ports, and its width.
    pub fn lengths(&self) -> [Length; 2] {
        [self.size.x, self.size.y].map(Length::from_nm)
    }

    pub fn fits(&self, most: [Length; 2]) -> bool {
        self.size.x <= most[0].as_nm() && self.size.y <= most[1].as_nm()
    }

    pub fn has_legend(&self) -> bool {
        !self.finished.shapes(Layer::Legend).is_empty()
    }

    /// The copper of the filter with its launches, as the field solvers take it. The ground lands are cut a little
    /// short of the edges, so that only the pads reach those.
    pub fn with_launches(&self) -> Copper {
        let [inset, length] = [LAND_INSET_NM, self.size.x];
        let is_land = |shape: &&Polygon| {
            let Rect { min, max } = Rect::around(std::slice::from_ref(*shape));
            let is_beside = |end: usize| !(min.y..=max.y).contains(&(self.port.y + self.filter.axes[end]));
            (min.x == 0 && is_beside(0)) || (max.x == length && is_beside(1))
        };
        let cut = |shape: &Polygon| shape.map(|p| point(p.x.clamp(inset, length - inset), p.y));
        let top = self.finished.shapes(Layer::TopCopper).iter();
        let polygons = top.map(|shape| if is_land(&shape) { cut(shape) } else { shape.clone() }).collect();
        Copper {
            polygons,
            holes: self.finished.holes.clone(),
            length,
            axes: self.filter.axes.map(|y| self.port.y + y),
        }
    }

    /// The filter's own vias, where they are on the board.
    pub fn filter_holes(&self) -> impl Iterator<Item = Hole> + '_ {
        self.filter
            .holes
            .iter()
            .map(|hole| Hole { at: point(hole.at.x + self.port.x, hole.at.y + self.port.y), ..*hole })
    }

    fn draw(&self, name: &str, launch: Option<&Launch>, inset: i64) -> Artwork {
        let Self { size, port, bare_zone, .. } = *self;
        let axes = self.filter.axes.map(|y| port.y + y);
        // From the frame of a launch to that of the board, at one end or the other.
        let placed = |shape: &Polygon, end: usize| {
            if end == 0 { shape.clone() } else { shape.mirrored(size.x) }.moved(point(0, axes[end]))
        };
        let both_ends = |left: Vec<Polygon>| {
            left.iter().flat_map(|shape| [0, 1].map(|end| placed(shape, end))).collect::<Vec<_>>()
        };
        let launches = both_ends(launch.iter().map(|launch| launch.line.clone()).collect());
        let mut top =
            union(&[self.filter.polygons.iter().map(|shape| shape.moved(port)).collect(), launches].concat());
        let signal = Rect::around(&top);
        let lands: Vec<Polygon> = launch.iter().flat_map(|launch| launch.lands.clone()).collect();
        top.extend(both_ends(lands.clone()));

        let all = Rect::around(&top);
        let bare = [(signal.min.y - bare_zone).max(0), (signal.max.y + bare_zone).min(size.y)];
        let at_ports = [
            bare[0].min(all.min.y - MASK_RELIEF_NM).max(0),
            bare[1].max(all.max.y + MASK_RELIEF_NM).min(size.y),
        ];
        let solder_length =
            launch.map_or(self.feed_length.min(3_000_000), |launch| launch.soldered + MASK_RELIEF_NM);
        let ground = [inset, size.y - inset];
        let ground_at_ports = [at_ports[0].max(ground[0]), at_ports[1].min(ground[1])];
        let underside = if launch.is_some() {
            both_ends(grown(&lands, MASK_RELIEF_NM, size.x))
        } else {
            let left =
                Rect { min: point(0, ground_at_ports[0]), max: point(solder_length, ground_at_ports[1]) }
                    .polygon();
            vec![left.clone(), left.mirrored(size.x)]
        };
        let vias = launch.iter().flat_map(|launch| &launch.vias);
        let holes = vias.flat_map(|via| {
            [(via.at.x, axes[0]), (size.x - via.at.x, axes[1])]
                .map(|(x, y)| Hole { at: point(x, via.at.y + y), ..*via })
        });
        let holes = self.filter_holes().chain(holes);
        let layers = vec![
            (Layer::TopCopper, top),
            (Layer::BottomCopper, vec![with_ends(size.x, ground, inset, ground_at_ports)]),
            (Layer::TopMask, vec![with_ends(size.x, bare, solder_length, at_ports)]),
            (Layer::BottomMask, underside),
            (Layer::Legend, self.legend(name, bare, if launch.is_some() { solder_length } else { 0 })),
            (Layer::Outline, vec![Rect { min: point(0, 0), max: size }.polygon()]),
        ];
        Artwork { layers, holes: holes.collect() }
    }

    /// The name above the bare strip and the ports' numbers below it, where there is room for them.
    fn legend(&self, name: &str, bare: [i64; 2], from_edge: i64) -> Vec<Polygon> {
        const CLEAR_NM: i64 = 400_000;
        let (left, right) = (from_edge + 2 * CLEAR_NM, self.size.x - from_edge - 2 * CLEAR_NM);
        let free = bare[0].min(self.size.y - bare[1]);
        let height = (free - 2 * CLEAR_NM).min(1_500_000);
        if height < 800_000 || right - left < legend::width(5, height) {
            return Vec::new();
        }
        let name: String = name.chars().take(((right - left) / legend::width(1, height)) as usize).collect();
        let (above, below) = ((self.size.y + bare[1] - height) / 2, (bare[0] - height) / 2);
        [
            (name.as_str(), point((self.size.x - legend::width(name.chars().count(), height)) / 2, above)),
            ("P1", point(left, below)),
            ("P2", point(right - legend::width(2, height), below)),
        ]
        .into_iter()
        .flat_map(|(text, origin)| legend::lettering(text, origin, height))
        .collect()
    }

    fn compensated(&self, growth: i64) -> Artwork {
        let mut fab = self.finished.clone();
        for (_, shapes) in fab.layers.iter_mut().filter(|(layer, _)| *layer == Layer::TopCopper) {
            // One at a time, so that the filter's polygons stay before the lands.
            *shapes = shapes.chunks(1).flat_map(|shape| grown(shape, growth, self.size.x)).collect();
        }
        fab
    }
}

/// A band of heights `middle` along a board `length` long, with heights `ends` for `depth` at each end.
fn with_ends(length: i64, middle: [i64; 2], depth: i64, ends: [i64; 2]) -> Polygon {
    let side = |i: usize| {
        [
            (0, ends[i]),
            (depth, ends[i]),
            (depth, middle[i]),
            (length - depth, middle[i]),
            (length - depth, ends[i]),
            (length, ends[i]),
        ]
    };
    Polygon::new(side(0).into_iter().chain(side(1).into_iter().rev()).map(|(x, y)| point(x, y)).collect())
}
