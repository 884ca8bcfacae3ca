//! A page with what was measured, and nothing else, beside the prediction.

use std::io::{self, Write};

use super::plot::{Axis, BLUE, GREEN, ORANGE, PURPLE, Series, Style};
use super::response_plot::{Trace, plots, write_page};
use crate::design::Design;
use crate::measurement::{Parameter, Recording};
use crate::response::{Sample, Sweep};

pub(crate) fn write(design: &Design, recording: &Recording, out: impl Write) -> io::Result<()> {
    let filter = design.filter();
    let ends = recording.traces.values().flat_map(|trace| trace.span());
    let (first, last) = ends.fold((f64::MAX, 0.0), |(first, last), hz| (hz.min(first), hz.max(last)));
    let sweep = Sweep {
        start: first.max(0.01 * filter.center.as_hz()),
        stop: last.min(Sweep::of_mask(&design.problem.mask).stop),
        points: 801,
    };
    let (close, wide) = (design.prediction.sweep(super::mask::close(design)), design.prediction.sweep(sweep));
    let phased = recording.or_mirrored(Parameter::S21).filter(|trace| trace.has_phase);
    let for_delay: Vec<Sample> = phased
        .iter()
        .flat_map(|trace| &trace.points)
        .map(|&(hz, s21)| Sample::symmetric(hz, s21, s21))
        .collect();
    let pair =
        |samples| [Trace { label: "measured", samples: &for_delay }, Trace { label: "predicted", samples }];
    let mut plots = plots(design, pair(&close), pair(&wide));

    // Each parameter has its own sweep, so the measured curves are drawn from the traces themselves.
    let curve = |(parameter, trace): (&Parameter, &crate::measurement::Trace)| {
        let is_second = parameter.from == 1 && recording.get(parameter.mirrored()).is_some();
        let colours = if parameter.is_reflection() { [ORANGE, PURPLE] } else { [BLUE, GREEN] };
        Series {
            label: format!("|{parameter}| measured"),
            colour: colours[usize::from(is_second)],
            style: Style::Solid,
            points: trace
                .points
                .iter()
                .map(|(hz, s)| (hz / 1e9, 20.0 * s.norm().max(1e-15).log10()))
                .collect(),
        }
    };
    let [passband, delay, whole] = &mut plots;
    delay.series.retain(|series| !series.points.is_empty());
    whole.x = Axis::linear(whole.x.label, first / 1e9, last / 1e9);
    for plot in [passband, whole] {
        plot.series.retain(|series| !series.label.ends_with("measured"));
        plot.series.splice(0..0, recording.traces.iter().map(curve));
    }
    write_page(design, &plots, out)
}
