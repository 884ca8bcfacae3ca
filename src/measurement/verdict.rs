//! Whether a measured board does its job, as far as it was measured.

use super::levels::{self, loss_db};
use super::{Coverage, Parameter, Reading, Recording, Trace};
use crate::filter::Filter;
use crate::requirement::{Requirement, Response};
use crate::response::Prediction;
use crate::units::Frequency;

/// Where the prediction rejects by this much more than at its centre, a filter must reject by 3 dB.
const STOPBAND_DB: f64 = 10.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Outcome {
    Pass,
    Fail,
    /// Nothing that was measured fails, but it is not enough for a pass.
    Incomplete,
}

/// A load and a plain line are well matched too, so a board must also pass and reject.
pub(crate) struct Verdict {
    /// With port 1 driven, and with port 2.
    pub readings: [Reading; 2],
    /// For each stopband and insertion loss: the worst that was measured, and whether that is over all of it.
    pub s21_limits: Vec<(Option<f64>, bool)>,
    pub failures: Vec<String>,
    pub judged: Vec<String>,
    pub not_judged: Vec<String>,
}

impl Verdict {
    /// `recording` must be referred to `filter`'s impedance. The slack is that of the return loss.
    pub fn new(
        prediction: &Prediction,
        filter: &Filter,
        (s21_limits, slack_db): (&[Requirement], f64),
        recording: &Recording,
    ) -> Self {
        let readings = [0, 1].map(|port| Reading::of(recording, filter, port));
        let mut verdict = Self {
            readings,
            s21_limits: Vec::new(),
            failures: Vec::new(),
            judged: Vec::new(),
            not_judged: Vec::new(),
        };
        let asked = filter.least_return_loss_db();
        if let Some(worst) = verdict.worst_return_loss_db().filter(|db| *db < asked - slack_db) {
            verdict
                .failures
                .push(format!("the return loss falls to {worst:.2} dB in the band, against {asked} dB"));
        }
        for port in [0, 1] {
            let coverage = verdict.readings[port].reflection.clone();
            verdict.record(format!("return loss at port {}", port + 1), &coverage);
        }
        let paths = [(0, Parameter::S21), (1, Parameter::S12)];
        let paths: Vec<_> =
            paths.iter().filter_map(|&(port, it)| Some((port, it, recording.get(it)?))).collect();
        if paths.is_empty() {
            verdict.not_judged.push("insertion loss and rejection".to_owned());
        }
        let mut reached = [false; 2];
        for &(port, parameter, trace) in &paths {
            let coverage = verdict.readings[port].transmission.clone();
            verdict.record(format!("insertion loss in {parameter}"), &coverage);
            let (failures, skirts) = transmission(prediction, filter, trace, &verdict.readings[port]);
            // A passive board is the same both ways, so one account of its faults is enough.
            if !verdict.failures.iter().any(|it| it.contains("insertion") || it.contains("rejects")) {
                verdict.failures.extend(failures);
            }
            reached = [0, 1].map(|side| reached[side] || skirts[side]);
        }
        for (side, is_reached) in ["below", "above"]
            .iter()
            .zip(reached)
            .skip(usize::from(filter.response() != Response::Bandpass))
            .filter(|_| !paths.is_empty())
        {
            let list = if is_reached { &mut verdict.judged } else { &mut verdict.not_judged };
            list.push(format!("rejection {side} the band"));
        }
        for requirement in s21_limits {
            let found: Vec<_> = paths.iter().map(|(.., trace)| levels::worst(trace, requirement)).collect();
            let worst = found
                .iter()
                .filter_map(|it| it.0)
                .min_by(|a, b| requirement.margin(*a).total_cmp(&requirement.margin(*b)));
            let coverage = found
                .into_iter()
                .map(|it| it.1)
                .max_by_key(|it| (*it == Coverage::Whole, *it != Coverage::Nothing));
            let coverage = coverage.unwrap_or(Coverage::Nothing);
            verdict
                .failures
                .extend(worst.filter(|db| requirement.margin(*db) < 0.0).map(|db| requirement.shortfall(db)));
            verdict.record(format!("the required {},", requirement.what()), &coverage);
            verdict.s21_limits.push((worst, coverage == Coverage::Whole));
        }
        verdict
    }

    fn record(&mut self, what: String, coverage: &Coverage) {
        let alone = what.trim_end_matches(',').to_owned();
        match coverage {
            Coverage::Whole => self.judged.push(alone),
            Coverage::Nothing => self.not_judged.push(alone),
            Coverage::Part(parts) => {
                let part =
                    |[from, to]: &[f64; 2]| format!("{} to {}", Frequency::hz(*from), Frequency::hz(*to));
                self.judged.push(if parts.len() <= 2 {
                    format!("{what} from {}", parts.iter().map(part).collect::<Vec<_>>().join(" and "))
                } else {
                    format!("{what} at {} places in the band", parts.len())
                });
                self.not_judged.push(format!("{what} in the rest of the band"));
            }
        }
    }

    /// The lowest that was measured in the band, at either port.
    pub fn worst_return_loss_db(&self) -> Option<f64> {
        let measured = self.readings.iter().filter(|reading| reading.reflection != Coverage::Nothing);
        measured.map(|reading| reading.figures.worst_return_loss_db).reduce(f64::min)
    }

    /// The ports, counted from 1, whose return loss was measured across the whole band.
    pub fn ports(&self) -> Vec<usize> {
        (1..=2).filter(|port| self.readings[port - 1].reflection == Coverage::Whole).collect()
    }

    pub fn outcome(&self) -> Outcome {
        if !self.failures.is_empty() {
            Outcome::Fail
        } else if self.ports().is_empty()
            || self.s21_limits.iter().any(|(_, is_whole)| !is_whole)
            || self.readings.iter().all(|it| it.transmission != Coverage::Whole)
        {
            Outcome::Incomplete
        } else {
            Outcome::Pass
        }
    }
}

/// The ways in which a transmission fails, and whether it reaches the stopband below and above.
fn transmission(
    prediction: &Prediction,
    filter: &Filter,
    trace: &Trace,
    reading: &Reading,
) -> (Vec<String>, [bool; 2]) {
    let ([low, high], center) = (filter.bands()[0].band, filter.middle().as_hz());
    let predicted = |hz: f64| prediction.at(hz).insertion_loss_db();
    let nearest = trace
        .between([low, high])
        .iter()
        .min_by(|a, b| (a.0 - center).abs().total_cmp(&(b.0 - center).abs()));
    let (hz, loss) = match nearest {
        _ if reading.has_centre => (center, reading.figures.insertion_loss_db),
        Some(point) => (point.0, loss_db(point)),
        None => (center, predicted(center)),
    };
    let (mut failures, expected) = (Vec::new(), predicted(hz));
    if loss > expected + 3.0 {
        failures.push(format!("the insertion loss is {loss:.1} dB, against {expected:.1} dB predicted"));
    }
    let reached = [[0.5 * low, low], [high, 0.5 * high + center]].map(|stopband| {
        let points = trace.between(stopband).iter().map(|point| (predicted(point.0), point));
        let deepest =
            points.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|(db, _)| *db > expected + STOPBAND_DB);
        if let Some((predicted, point)) = deepest.filter(|(_, point)| loss_db(point) < loss + 3.0) {
            failures.push(format!(
                "it rejects only {:.1} dB at {}, against {predicted:.0} dB predicted",
                loss_db(point).max(0.0),
                Frequency::hz(point.0)
            ));
        }
        deepest.is_some()
    });
    (failures, reached)
}
