//! How near the circuit model, which screens the candidates, is to the full-wave solver.

use serde_json::Value;
use stripforge::Solver;

use crate::requirements::{as_spec, number, requirement};
use crate::support::{Workspace, design};

const KINDS: [&str; 5] = ["mmr", "stub", "edge-coupled", "hairpin", "interdigital"];

/// How far, in percent, the circuit puts the middle of the half-power band above the full-wave solver, for the
/// circuit's own design of `spec` as a `kind`. `None` if that kind is not made for it.
fn error(spec: &str, kind: &str) -> Option<f64> {
    let spec = spec.replacen("filter: {", &format!("filter: {{topology: {kind}, "), 1);
    let found: Value =
        serde_json::from_str(&Workspace::with(&spec).run("build f.yaml --json").stdout).ok()?;
    (found["meets_spec"] == true).then_some(())?;
    let given = spec.replace("solver: circuit", &format!("dimensions: {}", as_spec(&found["dimensions"])));
    let solved =
        design(&given.replacen("filter: {", &format!("filter: {{poles: {}, ", found["filter"]["poles"]), 1));
    let ([low, high], own) = (solved.figures().half_power_band?, &found["response"]["half_power_band_ghz"]);
    (solved.solver() == Solver::Fullwave)
        .then(|| 100.0 * ((number(&own[0]) + number(&own[1])) / (low.as_ghz() + high.as_ghz()) - 1.0))
}

#[test]
fn the_circuits_centre_is_near_the_full_wave_solvers_for_every_kind() {
    let board = "substrate: {er: 4.4, height: 1 mm, loss_tangent: 0.003}\n";
    for (kind, band) in KINDS.into_iter().zip(["2.1-3.9", "2.1-3.9", "2.8-3.2", "2.8-3.2", "2.8-3.2"]) {
        let found =
            error(&requirement(band, "stopbands: {at: 1 GHz, rejection: 15 dB}", board), kind).unwrap();
        assert!(found.abs() < 1.5, "{kind}: {found}");
    }
}
