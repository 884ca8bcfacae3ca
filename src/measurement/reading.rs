//! A filter's figures of merit from what was measured of it, and how much of its band that covers.

use num_complex::Complex64 as Complex;

use super::trace::Point;
use super::{Parameter, Recording, Trace};
use crate::error::{Error, Place};
use crate::filter::Filter;
use crate::response::{Figures, Sample};
use crate::units::Frequency;

/// How much of the passband a trace shows.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Coverage {
    Nothing,
    /// These stretches, in hertz.
    Part(Vec<[f64; 2]>),
    Whole,
}

/// The stretches of a trace that reach into the band, cut wherever a whole lobe could hide between points.
fn stretches<'a>(trace: &'a Trace, filter: &Filter) -> impl Iterator<Item = &'a [Point]> {
    let [low, high] = filter.span_hz();
    let widest = (high - low) / filter.poles as f64;
    let joined = trace.points.chunk_by(move |a, b| b.0 - a.0 <= widest || b.0 <= low || a.0 >= high);
    joined.filter(move |run| run.iter().any(|(hz, _)| (low..=high).contains(hz)))
}

impl Coverage {
    pub fn of(trace: Option<&Trace>, filter: &Filter) -> Self {
        let [low, high] = filter.span_hz();
        let ends = |run: &[Point]| [run[0].0.max(low), run[run.len() - 1].0.min(high)];
        let parts: Vec<_> = trace.into_iter().flat_map(|trace| stretches(trace, filter)).map(ends).collect();
        match parts[..] {
            [] => Self::Nothing,
            [[from, to]] if from <= low * (1.0 + 1e-9) && to >= high * (1.0 - 1e-9) => Self::Whole,
            _ => Self::Part(parts),
        }
    }
}

/// What was found with one port driven.
pub(crate) struct Reading {
    /// Only those that `reflection` and `transmission` cover mean anything.
    pub figures: Figures,
    pub reflection: Coverage,
    pub transmission: Coverage,
    /// Whether the transmission was measured at the centre.
    pub has_centre: bool,
}

impl Reading {
    pub fn of(recording: &Recording, filter: &Filter, port: usize) -> Self {
        let (back, through) = (Parameter { to: port, from: port }, Parameter { to: 1 - port, from: port });
        let points = |parameter| {
            recording.get(parameter).into_iter().flat_map(|trace| stretches(trace, filter)).flatten()
        };
        // The transmission only shows where the passband ends, so a lossless filter's can stand in for it.
        let reflected = points(back).map(|&(hz, s11)| {
            let lossless = || Complex::from((1.0 - s11.norm_sqr()).max(0.0).sqrt());
            Sample::symmetric(
                hz,
                s11,
                recording.or_mirrored(through).and_then(|it| it.at(hz)).unwrap_or_else(lossless),
            )
        });
        let passed = points(through).map(|&(hz, s21)| Sample::symmetric(hz, Complex::ZERO, s21));
        let of_reflection = Figures::of(&filter.bands(), &reflected.collect::<Vec<_>>());
        let figures = Figures {
            return_loss_band: of_reflection.return_loss_band,
            lobes_db: of_reflection.lobes_db,
            worst_return_loss_db: of_reflection.worst_return_loss_db,
            ..Figures::of(&filter.bands(), &passed.collect::<Vec<_>>())
        };
        let [reflection, transmission] = [back, through].map(|it| Coverage::of(recording.get(it), filter));
        let has_centre = match &transmission {
            Coverage::Part(parts) => {
                parts.iter().any(|[from, to]| (*from..=*to).contains(&filter.middle().as_hz()))
            }
            other => *other == Coverage::Whole,
        };
        Self { figures, reflection, transmission, has_centre }
    }

    /// Whether the figure with this JSON key, or this label in a table, was measured.
    pub fn has(&self, figure: &str) -> bool {
        if figure.contains("worst") && figure.contains("insertion") {
            self.transmission == Coverage::Whole
        } else if figure.contains("worst") || figure.contains("lobes") {
            self.reflection != Coverage::Nothing
        } else if figure.contains("return") {
            self.reflection == Coverage::Whole
        } else if figure.contains("insertion") {
            self.has_centre
        } else {
            self.transmission == Coverage::Whole
        }
    }
}

/// Refuses a recording that shows nothing of `filter`'s passband.
pub(crate) fn check_overlaps(recording: &Recording, filter: &Filter, file: &str) -> Result<(), Error> {
    let fail = |cause: String| Error::input(cause).at(Place::new(file, "", None));
    let Some(trace) = recording.traces.values().next() else {
        return Err(fail("nothing was measured: every parameter is zero or a constant".to_owned())
            .help("turn on S11 and S21, let the sweep finish, and save it again"));
    };
    if recording.traces.values().any(|trace| !trace.between(filter.span_hz()).is_empty()) {
        return Ok(());
    }
    let ([first, last], [low, high]) = (trace.span().map(Frequency::hz), filter.passband());
    Err(fail(format!(
        "the sweep, {first} to {last}, does not cover the passband, {low} to {high}: it has no points there"
    ))
    .help("check the frequency unit in the file's header, or sweep again across the band and its skirts"))
}
