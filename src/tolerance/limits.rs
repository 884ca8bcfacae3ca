//! What a board must do to count as good, where that is not the mask itself.

use crate::requirement::{Level, Mask, Requirement};

#[derive(Clone, Copy, Debug, serde::Serialize, serde::Deserialize)]
pub(crate) struct Limits {
    pub band_hz: [f64; 2],
    pub return_loss_db: f64,
    /// The most, anywhere in the band.
    pub insertion_loss_db: Option<f64>,
}

impl Limits {
    /// A tuned design has nothing to spare at its edges or its highest lobe, so against `passband` itself almost
    /// every board would fail. The default allows 2 dB, over the middle 95% of the band.
    pub fn usual(passband: &Requirement) -> Self {
        let [low, high] = passband.band;
        let inset = 0.025 * (high - low);
        Self {
            band_hz: [low + inset, high - inset],
            return_loss_db: (passband.db - 2.0).max(0.5),
            insertion_loss_db: None,
        }
    }

    pub fn as_stated(passband: &Requirement) -> Self {
        Self { band_hz: passband.band, return_loss_db: passband.db, insertion_loss_db: None }
    }

    /// These limits, and the requirements of `mask` that they do not replace.
    pub fn mask(&self, mask: &Mask) -> Mask {
        let [low, high] = self.band_hz;
        let edges: Vec<f64> = [low]
            .into_iter()
            .chain(mask.gaps().flatten().filter(|hz| (low..high).contains(hz)))
            .chain([high])
            .collect();
        let bands = edges.as_chunks().0;
        let loss = self
            .insertion_loss_db
            .map(|db| bands.iter().map(move |it| Requirement::new(Level::InsertionLoss, *it, db)));
        let kept = mask.s21_limits().iter().filter(|it| loss.is_none() || it.level != Level::InsertionLoss);
        Mask::of_bands(
            bands,
            self.return_loss_db,
            &loss.clone().into_iter().flatten().chain(kept.copied()).collect::<Vec<_>>(),
        )
    }
}
