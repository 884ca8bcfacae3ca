//! A design with its copper etched too much and too little, and how much of that it can take.

use crate::error::Error;
use crate::requirement::Requirement;
use crate::response::{Figures, Prediction, Spreads, Variation};
use crate::units::Length;

/// The design with every copper edge moved inward, as drawn, and moved outward.
#[derive(Clone)]
pub(crate) struct Corners {
    pub predictions: [Prediction; 3],
    pub figures: [Figures; 3],
}

impl Corners {
    pub const NAMES: [&str; 3] = ["under", "nominal", "over"];

    pub fn new(prediction: &Prediction, passbands: &[Requirement], etch: Length) -> Result<Self, Error> {
        check_etch(prediction, etch.as_m())?;
        let etched =
            |sign: f64| prediction.varied(&Variation { etch: sign * etch.as_m(), ..Variation::default() });
        let (under, over) = rayon::join(|| etched(-1.0), || etched(1.0));
        let predictions = [under?, prediction.clone(), over?];
        let figures = predictions.each_ref().map(|board| board.figures(passbands));
        Ok(Self { predictions, figures })
    }
}

fn check_etch(prediction: &Prediction, etch: f64) -> Result<(), Error> {
    let limit = prediction.pattern.etch_limit();
    if etch <= limit {
        return Ok(());
    }
    let cause =
        format!("an etch of {} on each edge would all but close the gap or cut the strips", Length::m(etch));
    Err(Error::input(cause).help(format!(
        "this design needs a process that holds well under {}; set `process.etch_tolerance` or --etch",
        Length::m(limit)
    )))
}

/// Fails if `spreads` leave nothing of a strip, a gap or a hole.
pub(super) fn check_spreads(prediction: &Prediction, spreads: &Spreads) -> Result<(), Error> {
    check_etch(prediction, spreads.each_way.etch)?;
    match prediction.drill().filter(|drill| drill + spreads.holes()[0] < 0.1 * drill) {
        Some(drill) => Err(Error::input(format!(
            "a hole of {} that may be {} too small would all but close",
            Length::m(drill),
            Length::m(-spreads.holes()[0])
        ))
        .help("set `tolerance.via_diameter` to what your fab holds for such holes")),
        None => Ok(()),
    }
}
