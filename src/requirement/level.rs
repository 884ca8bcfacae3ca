//! One level over one band.

use serde::{Deserialize, Serialize};

use crate::units::Frequency;

/// The rejection of a spec that names no stopband.
const USUAL_REJECTION_DB: f64 = 20.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Level {
    ReturnLoss,
    InsertionLoss,
    Rejection,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Requirement {
    pub level: Level,
    /// It must hold throughout, in hertz. The two are equal for a single frequency.
    pub band: [f64; 2],
    /// The most insertion loss, or the least of the others.
    pub db: f64,
    /// For a rejection in dBc: the passband, from whose least loss it counts. Otherwise it counts from 0 dB.
    pub relative_to: Option<[f64; 2]>,
    /// Whether its name needs its band, as that of one passband among several does.
    #[serde(default)]
    pub is_placed: bool,
}

impl Requirement {
    pub fn new(level: Level, band: [f64; 2], db: f64) -> Self {
        Self { level, band, db, relative_to: None, is_placed: level == Level::Rejection }
    }

    /// Outside each edge of a passband by half its width or half its lower edge, whichever is less.
    pub fn usual_stopbands([low, high]: [f64; 2]) -> [Self; 2] {
        let apart = 0.5 * low.min(high - low);
        [low - apart, high + apart].map(|hz| Self::new(Level::Rejection, [hz; 2], USUAL_REJECTION_DB))
    }

    /// The same, or for a passband from DC one band well above it.
    pub fn usual_stopbands_of(passband: [f64; 2]) -> Vec<Self> {
        match passband {
            [0.0, edge] => vec![Self::new(Level::Rejection, [1.5 * edge, 2.5 * edge], USUAL_REJECTION_DB)],
            _ => Self::usual_stopbands(passband).into(),
        }
    }

    /// The middle of a gap between two passbands.
    pub fn usual_notch([low, high]: [f64; 2]) -> Self {
        Self::new(Level::Rejection, [0.5 * (low + high); 2], USUAL_REJECTION_DB)
    }

    /// By how many dB a response that has `found` at its worst does better than asked.
    pub fn margin(&self, found: f64) -> f64 {
        if self.level == Level::InsertionLoss { self.db - found } else { found - self.db }
    }

    /// Whether the two are one level over two passbands, which a spec states once.
    pub fn shares_its_key_with(&self, other: &Self) -> bool {
        self.level == other.level && self.level != Level::Rejection && self.band != other.band
    }

    /// With each end of its band moved outward by this fraction.
    pub fn stretched(&self, by: f64) -> Self {
        Self { band: [self.band[0] * (1.0 - by), self.band[1] * (1.0 + by)], ..*self }
    }

    /// Such as `return loss`.
    pub fn name(&self) -> &'static str {
        ["return loss", "insertion loss", "rejection"][self.level as usize]
    }

    /// Such as `rejection at 2.25 GHz`.
    pub fn what(&self) -> String {
        let (name, [from, to]) = (self.name(), self.band.map(Frequency::hz));
        match self.band[0] {
            _ if !self.is_placed => name.to_owned(),
            _ if from == to => format!("{name} at {from}"),
            0.0 => format!("{name} from DC to {to}"),
            _ => format!("{name} from {from} to {to}"),
        }
    }

    /// A sentence on a response that has only `found`.
    pub fn shortfall(&self, found: f64) -> String {
        format!("the {} is {found:.2} {unit}, against {} {unit}", self.what(), self.db, unit = self.unit())
    }

    pub fn unit(&self) -> &'static str {
        if self.relative_to.is_some() { "dBc" } else { "dB" }
    }
}
