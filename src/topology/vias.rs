//! The row of vias that shorts the end of a strip.

use super::{Fault, Given, Key, Place, Role, Shapes, Value};
use crate::error::Error;
use crate::line::Medium;
use crate::planar::Via;
use crate::units::Length;

/// More vias in a row lower its inductance by little, and each costs the solver time.
const MOST_VIAS: usize = 4;

/// How the process drills, in metres.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Drilling {
    pub diameter: f64,
    /// The copper around a hole.
    pub ring: f64,
    /// The least distance between the walls of two holes.
    pub spacing: f64,
}

/// How every plated hole of a board departs from its drawing, in metres.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct HoleError {
    /// Along y. The drill pattern is placed as a whole, so all the holes move the same way.
    pub shift: f64,
    /// How much wider than drawn the outside of the barrel is.
    pub growth: f64,
}

impl HoleError {
    pub fn applied(&self, via: &Via) -> Via {
        Via { at: [via.at[0], via.at[1] + self.shift], diameter: via.diameter + self.growth }
    }
}

impl Drilling {
    pub(super) const DIAMETER: Key = Key::new("via_diameter", Some(Role::Width), "0.3 mm", "the vias' drill");
    pub(super) const RING: Key =
        Key::new("via_ring", Some(Role::Width), "0.15 mm", "the copper around each via");

    /// Fails if a count at `path` is not a usable number of vias.
    pub(super) fn check(given: &Given, path: &'static str) -> Result<(), Fault> {
        let is_wrong =
            |(place, value): &(Place, Value)| place.path == path && !matches!(value, Value::Count(1..=8));
        if given.0.iter().any(is_wrong) {
            return Err(Fault::wrong(
                path,
                Error::input("a strip takes 1 to 8 vias").help("leave `vias` out to have them chosen"),
            ));
        }
        Ok(())
    }

    pub(super) fn choices(&self) -> [(Place, Value); 2] {
        [(Self::DIAMETER, self.diameter), (Self::RING, self.ring)]
            .map(|(key, it)| (Place::of(key.path), Value::Length(Length::m(it))))
    }

    /// The side of the square of copper that one via needs.
    pub(super) fn pad(&self) -> f64 {
        self.diameter + 2.0 * self.ring
    }

    /// The least width of a strip with `count` vias across it; none for one, which has a pad of its own.
    pub(super) fn room(&self, count: usize) -> f64 {
        if count > 1 { self.pad() + (count - 1) as f64 * (self.diameter + self.spacing) } else { 0.0 }
    }

    /// Fails unless `count` vias fit across a strip of `width`.
    pub(super) fn fit(&self, width: f64, count: usize) -> Result<(), Error> {
        if self.room(count) <= width + 1e-8 {
            return Ok(());
        }
        let [room, width, spacing] = [self.room(count), width, self.spacing].map(Length::m);
        Err(Error::input(format!(
            "{count} vias need a strip {room} wide, to keep {spacing} between the holes, and it is {width}"
        ))
        .help("lower `vias`, or leave it out to have them chosen"))
    }

    /// The most vias that fit across a strip of `width`.
    pub(super) fn count(&self, width: f64) -> usize {
        (1..=MOST_VIAS).rfind(|count| self.room(*count) <= width).unwrap_or(1)
    }

    /// The outer vias are as near the strip's sides as they may be, since that is where the current is.
    fn pitch(&self, width: f64, count: usize) -> f64 {
        if count > 1 { ((width - self.pad()) / (count - 1) as f64).max(self.diameter) } else { 0.0 }
    }

    /// Adds the vias across a strip of `width` that runs in y, and the pad of a lone one. They lie `at` that place.
    pub(super) fn add(&self, shapes: &mut Shapes, at: [f64; 2], width: f64, count: usize) {
        let (half, pitch) = (0.5 * self.pad(), self.pitch(width, count));
        if count == 1 {
            shapes.add([at[0] - half, at[0] + half], [at[1] - half, at[1] + half]);
        }
        let via = |i: usize| Via {
            at: [at[0] + pitch * (i as f64 - 0.5 * (count - 1) as f64), at[1]],
            diameter: self.diameter,
        };
        shapes.vias.extend((0..count).map(via));
    }

    pub(super) fn inductance(&self, medium: &Medium, width: f64, count: usize, holes: HoleError) -> f64 {
        medium.via_inductance(width, self.diameter + holes.growth, count, self.pitch(width, count))
    }

    /// The length from its vias at which a strip of `width` resonates as a quarter wave at the centre.
    pub(super) fn quarter_wave(&self, medium: &Medium, width: f64, count: usize) -> f64 {
        let mode = medium.strip(width).at(medium.center_hz);
        let reactance = std::f64::consts::TAU
            * medium.center_hz
            * self.inductance(medium, width, count, HoleError::default());
        mode.z0.atan2(reactance) / mode.gamma.im
    }
}
