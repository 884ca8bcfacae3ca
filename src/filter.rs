//! A filter's ideal response, as synthesis takes it.

use std::fmt;
use std::ops::RangeInclusive;

use crate::requirement::{Level, Mask, Requirement, Response};
use crate::units::{Frequency, significant};

/// The response that is wanted, whatever board it is built on.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Filter {
    /// The arithmetic centre of the passband. For a lowpass filter that is half its edge, and for several passbands the
    /// middle of all that they span: see [`passbands`](Self::passbands).
    pub center: Frequency,
    /// The width of the passband as a fraction of the centre, which is 2 for a lowpass filter.
    pub bandwidth: f64,
    /// The number of in-band transmission poles, 2 to 11.
    pub poles: usize,
    /// The return loss at the band edges, in positive dB.
    pub return_loss_db: f64,
    /// The return loss at each reflection lobe from the band edge to the centre: `poles / 2` values.
    pub lobes_db: Vec<f64>,
    /// The port impedance.
    pub impedance_ohm: f64,
    /// What lies between each two passbands.
    #[serde(default)]
    pub(crate) gaps_hz: Vec<[f64; 2]>,
    /// Where an elliptic filter passes nothing.
    #[serde(default)]
    pub(crate) nulls_hz: Vec<f64>,
}

impl Filter {
    pub(crate) const POLES: RangeInclusive<usize> = 2..=11;
    pub(crate) const BANDWIDTH: RangeInclusive<f64> = 0.01..=1.9;
    pub(crate) const LEVEL_DB: RangeInclusive<f64> = 1.0..=80.0;
    pub(crate) const IMPEDANCE_OHM: RangeInclusive<f64> = 1.0..=1000.0;

    /// An equiripple filter between 50 Ω ports.
    pub fn chebyshev(center: Frequency, bandwidth: f64, poles: usize, return_loss_db: f64) -> Self {
        let lobes_db = vec![return_loss_db; poles.min(*Self::POLES.end()) / 2];
        Self {
            center,
            bandwidth,
            poles,
            return_loss_db,
            lobes_db,
            impedance_ohm: 50.0,
            gaps_hz: Vec::new(),
            nulls_hz: Vec::new(),
        }
    }

    pub(crate) fn lowpass(edge: Frequency, poles: usize, return_loss_db: f64) -> Self {
        Self::chebyshev(Frequency::hz(0.5 * edge.as_hz()), 2.0, poles, return_loss_db)
    }

    /// [`of_band`](Self::of_band), for all the passbands of `mask`.
    pub(crate) fn of_mask(mask: &Mask, poles: usize) -> Self {
        let whole = Requirement { band: mask.passed(), ..mask.0[0] };
        Self { gaps_hz: mask.gaps().collect(), ..Self::of_band(&whole, poles) }
    }

    /// What it passes.
    pub fn response(&self) -> Response {
        Response::of(self.bands().iter().map(|it| it.band))
    }

    /// The lower and the upper edge of each passband, rising. The first may begin at 0 Hz.
    pub fn passbands(&self) -> Vec<[Frequency; 2]> {
        self.bands().iter().map(|it| it.band.map(Frequency::hz)).collect()
    }

    /// The middle of its first passband, where the board's figures and the loss are stated.
    pub(crate) fn middle(&self) -> Frequency {
        self.gaps_hz.first().map_or(self.center, |gap| Frequency::hz(0.5 * (self.edges_hz()[0] + gap[0])))
    }

    /// Its edges as far as an analyser or a solver must reach. Below a tenth of its edge a lowpass filter is a wire.
    pub(crate) fn span_hz(&self) -> [f64; 2] {
        let [low, high] = self.edges_hz();
        [if low == 0.0 { 0.1 * self.bands()[0].band[1] } else { low }, high]
    }

    /// The equiripple filter, between 50 Ω ports, that just meets a `passband`'s return loss.
    pub(crate) fn of_band(passband: &Requirement, poles: usize) -> Self {
        let [low, high] = passband.band;
        let [center, bandwidth] =
            [0.5 * (low + high), 2.0 * (high - low) / (high + low)].map(|it| significant(it, 13));
        Self::chebyshev(Frequency::hz(center), bandwidth, poles, passband.db)
    }

    /// The same filter with other lobe levels, from the band edge to the centre.
    #[must_use]
    pub fn with_lobes(&self, lobes_db: &[f64]) -> Self {
        Self { lobes_db: lobes_db.to_vec(), ..self.clone() }
    }

    /// The Chebyshev filter of this band, with only its outermost lobes made `db` better.
    pub(crate) fn with_outer_lobe_lowered(&self, db: f64) -> Self {
        let level = |i: usize| {
            if i == 0 { (self.return_loss_db + db).min(*Self::LEVEL_DB.end()) } else { self.return_loss_db }
        };
        Self { lobes_db: (0..self.poles / 2).map(level).collect(), ..self.clone() }
    }

    /// The same filter with no level worse than `db`.
    pub(crate) fn at_least(&self, db: f64) -> Self {
        let lobes_db = self.lobes_db.iter().map(|lobe| lobe.max(db)).collect();
        Self { return_loss_db: self.return_loss_db.max(db), lobes_db, ..self.clone() }
    }

    /// The worst return loss in the band that is as asked: at the edges, or at a lobe set above them.
    pub(crate) fn least_return_loss_db(&self) -> f64 {
        self.lobes_db.iter().fold(self.return_loss_db, |least, lobe| least.min(*lobe))
    }

    fn is_chebyshev(&self) -> bool {
        self.lobes_db.iter().all(|lobe| *lobe == self.return_loss_db)
    }

    pub(crate) fn lobes_label(&self) -> String {
        let lobes: Vec<String> = self.lobes_db.iter().map(f64::to_string).collect();
        if self.is_chebyshev() { "Chebyshev".to_owned() } else { format!("lobes {} dB", lobes.join(" / ")) }
    }

    /// Its `Display` form, but for the lobes.
    pub(crate) fn without_lobes(&self) -> String {
        let band = |[low, high]: &[Frequency; 2]| {
            if low.as_hz() == 0.0 { format!("DC to {high}") } else { format!("{low} to {high}") }
        };
        let bands = self.passbands().iter().map(band).collect::<Vec<_>>().join(" and ");
        let width = (self.response() == Response::Bandpass)
            .then(|| format!(" ({}%)", significant(100.0 * self.bandwidth, 4)));
        format!(
            "{} poles, {bands}{}, return loss {} dB",
            self.poles,
            width.unwrap_or_default(),
            self.return_loss_db
        )
    }

    /// The lower and upper band edge. Of several passbands they are the outermost: see [`passbands`](Self::passbands).
    pub fn passband(&self) -> [Frequency; 2] {
        self.edges_hz().map(Frequency::hz)
    }

    pub(crate) fn edges_hz(&self) -> [f64; 2] {
        let center = self.center.as_hz();
        let half = 0.5 * center * self.bandwidth;
        [center - half, center + half]
    }

    /// Each passband, with the return loss at its edges.
    pub(crate) fn bands(&self) -> Vec<Requirement> {
        let [low, high] = self.edges_hz();
        let edges = [&[low], self.gaps_hz.as_flattened(), &[high]].concat();
        edges
            .as_chunks()
            .0
            .iter()
            .map(|band| Requirement::new(Level::ReturnLoss, *band, self.return_loss_db))
            .collect()
    }

    /// The levels of all `poles - 1` lobes, rising in frequency.
    pub(crate) fn all_lobes_db(&self) -> Vec<f64> {
        mirrored(&self.lobes_db, self.poles - 1)
    }
}

impl fmt::Display for Filter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, {}", self.without_lobes(), self.lobes_label())
    }
}

/// The symmetric sequence of `length` items that starts with `half`.
pub(crate) fn mirrored<T: Copy>(half: &[T], length: usize) -> Vec<T> {
    (0..length).map(|i| half[i.min(length - 1 - i)]).collect()
}
