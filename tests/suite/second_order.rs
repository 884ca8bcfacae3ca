//! From a measured board to the second order: which board is judged, and what is advised.

use serde_json::Value;
use stripforge::{Frequency, Length, LineCalculator, LineModel};

use crate::support::{TABLE_V, Workspace, assert_near, design, dimensions, four_pole, project};

const C_BAND: &str = "filter:
  passband: [4 GHz, 8 GHz]
  return_loss: 12 dB
  insertion_loss: 1.5 dB
  topology: stub
  stopbands: [{below: 1.5 GHz, rejection: 15 dB}, {from: 10.5 GHz, to: 11 GHz, rejection: 15 dB}]
substrate: {material: RO4350B, height: 0.508 mm}
solver: circuit
";

fn warnings(result: &Value) -> String {
    result["warnings"].to_string()
}

/// The Touchstone file of the board that `spec` describes.
fn measurement(spec: &str) -> String {
    let board = design(spec);
    let row = |ghz: f64| {
        let [a, b] = board.s_parameters(Frequency::ghz(ghz)).unwrap().map(|s| format!("{} {}", s.re, s.im));
        format!("{ghz} {a} {b} {b} {a}\n")
    };
    format!("# GHz S RI R 50\n{}", (100..500).map(|i| row(f64::from(i) / 100.0)).collect::<String>())
}

#[test]
fn a_stub_filters_own_prediction_needs_no_correction() {
    let recipe = "filter: {passband: [1 GHz, 2 GHz], return_loss: 15 dB, topology: stub, poles: 3}\n\
        substrate: {material: FR-4, height: 1.53 mm}\nlayout: {connector: molex-73251-1153}";
    let manual = std::fs::read_to_string(project("docs/ordering.md")).unwrap();
    let first = manual.split("```").nth(1).unwrap().replace("yaml\nname: l-band", "");
    for spec in [recipe, &first] {
        let workspace = Workspace::with(spec);
        workspace.run("build f.yaml").ok();
        let result = workspace.run("compare f.yaml out/f/f.s2p --json --next-spec g.yaml").json();
        let fit = &result["fit"];
        assert!(fit["spec_lines"].is_null() && !workspace.path("g.yaml").exists(), "{fit}");
        assert!(fit["rms_misfit"].as_f64() <= fit["rms_misfit_before"].as_f64());
        assert_near(fit["etch_offset_um"].as_f64().unwrap(), 0.0, 2.0);
        assert!(warnings(&result).contains("g.yaml was not written"));
    }
}

#[test]
fn the_board_in_the_folder_is_judged_when_the_spec_has_been_edited() {
    let workspace = Workspace::with(C_BAND);
    let built = workspace.run("build f.yaml --json").json();
    let return_loss = |result: &Value, key: &str| result["requirements"][0][key].as_f64().unwrap();
    for (old, new, verdict) in [
        ("return_loss: 12", "return_loss: 10", "pass"),
        ("return_loss: 12", "return_loss: 35", "fail"),
        ("topology: stub", "topology: mmr\n  poles: 7", "pass"),
    ] {
        workspace.write("f.yaml", C_BAND.replace(old, new));
        let result = workspace.run("compare f.yaml out/f/f.s2p --json").json();
        assert_near(return_loss(&result, "predicted"), return_loss(&built, "nominal"), 0.01);
        assert!(result["verdict"] == verdict && result["fit"]["spec_lines"].is_null(), "{result}");
        assert!(warnings(&result).contains("the spec has changed since"));
    }
    let other = workspace.run("compare f.yaml out/f/f.s2p --json").json();
    assert!(warnings(&other).contains("another topology, number of poles"), "{other}");

    workspace.write("f.yaml", C_BAND.replace("return_loss: 12", "return_loss: 10"));
    let study = workspace.run("tolerance f.yaml --trials 50 --json").json();
    assert_eq!(study["design"]["nominal"]["band_3db_ghz"], built["response"]["band_3db_ghz"]);
    workspace.write("f.yaml", C_BAND.replace("0.508", "0.762"));
    let study = workspace.run("tolerance f.yaml --trials 50 --json").json();
    assert!(warnings(&study).contains("this is a new design, and not the board in"));
}

#[test]
fn a_requirement_whose_build_is_gone_is_judged_but_not_corrected() {
    let workspace = Workspace::with(C_BAND);
    workspace.run("build f.yaml -o elsewhere").ok();
    workspace.write("f.yaml", C_BAND.replace("return_loss: 12", "return_loss: 10"));
    let result = workspace.run("compare f.yaml elsewhere/f.s2p --json").json();
    assert!(result["verdict"] == "pass" && result["fit"]["spec_lines"].is_null());
    assert!(warnings(&result).contains("there is no build in"));
}

#[test]
fn a_board_of_the_first_release_is_recalled() {
    let saved = |name: &str| std::fs::read(project("tests/data/schema-1").join(name)).unwrap();
    let spec = String::from_utf8(saved("spec.yaml")).unwrap();
    let workspace = Workspace::with(
        spec.replace(&spec[spec.find("dimensions:").unwrap()..spec.find("sweep:").unwrap()], ""),
    );
    workspace.write("o/design.json", saved("design.json"));
    let outcome = workspace.run("tolerance f.yaml -o o --trials 1").ok();
    assert!(outcome.stderr.contains("another sizing"), "{}", outcome.stderr);
    workspace.write("m.s2p", measurement(&spec));
    let result = workspace.run("compare f.yaml m.s2p -o o --json").json();
    let line = &result["requirements"][0];
    assert_near(line["predicted"].as_f64().unwrap(), line["measured"].as_f64().unwrap(), 0.05);
    assert!(line["predicted"].as_f64().unwrap() < 9.0 && result["fit"]["spec_lines"].is_null());
}

#[test]
fn the_next_spec_is_whole_has_a_new_name_and_replaces_nothing() {
    let first = four_pole("process: {preset: jlcpcb, Etch-Compensation: 5 um}\n")
        .replace("er: 4.8", "er: 4.8 ± 0.12");
    let workspace = Workspace::with(format!("name: \"1.10\"\n{first}"));
    let built = workspace.run("build f.yaml --json").json();
    let mm = |value: &Value| value.as_f64().unwrap();
    let (sizes, resonator) = (&built["dimensions"], &built["dimensions"]["resonator"][0]);
    // Every edge has moved 20 um inward.
    let etched = [
        mm(&sizes["coupled_width_mm"]) - 0.04,
        mm(&sizes["gap_mm"]) + 0.04,
        mm(&sizes["coupled_length_mm"]),
        mm(&resonator["width_mm"]) - 0.04,
        mm(&resonator["length_mm"]) - 0.04,
    ];
    let feed = format!("feed_width: {} mm", mm(&sizes["feed_width_mm"]) - 0.04);
    workspace
        .write("m.s2p", measurement(&(four_pole("").replace("4.8", "5.0") + &dimensions(etched, &feed))));
    let result = workspace.run("compare f.yaml m.s2p --next-spec g.yaml --json").json();
    assert_eq!(result["next_spec"], "g.yaml");
    let ordered = workspace.files("out/1.10");

    let second = workspace.run("build g.yaml --json").json();
    assert_eq!(second["name"], "1.10-rev2");
    assert_near(mm(&second["substrate"]["er"]), 5.0, 0.01);
    assert_near(mm(&second["process"]["etch_compensation_mm"]), 0.025, 0.001);
    assert_eq!((&second["spreads"], &second["filter"]), (&built["spreads"], &built["filter"]));
    assert_eq!(workspace.files("out/1.10"), ordered);

    for taken in ["g.yaml", "f.yaml"] {
        workspace.run(&format!("compare f.yaml m.s2p --next-spec {taken}")).fails_with(&["already there"]);
    }
    workspace.run("compare f.yaml m.s2p --next-spec none/h.yaml").fails_with(&["cannot write"]);
    workspace.run("compare f.yaml m.s2p --next-spec h.yaml").ok();
    assert!(workspace.read("h.yaml").contains("name: 1.10-rev3"));
    let blocked = workspace.run("compare f.yaml m.s2p -o m.s2p/results").fails_with(&["cannot write into"]);
    assert!(!blocked.stderr.contains("Fitting"));
}

#[test]
fn a_correction_far_outside_the_fabs_tolerance_is_not_offered() {
    let spec = TABLE_V[1].spec("circuit") + &dimensions(TABLE_V[1].sizes, "feed_width: 1.411 mm");
    for (old, new, cause) in [("0.8 mm", "0.6 mm", "board height"), ("er: 4.8", "er: 4.1", "permittivity")] {
        let workspace = Workspace::with(&spec);
        workspace.write("m.s2p", measurement(&spec.replace(old, new)));
        let result = workspace.run("compare f.yaml m.s2p --json").json();
        assert!(result["fit"]["spec_lines"].is_null(), "{result}");
        assert!(
            warnings(&result).contains(&format!("the {cause} that would explain this file is far outside"))
        );
    }
}

#[test]
fn the_file_of_another_board_gets_no_correction() {
    let spec = TABLE_V[1].as_built("circuit");
    // The first is drawn for a thinner board, with feeds to match.
    for other in [spec.replace("0.8 mm", "0.6 mm"), TABLE_V[3].as_built("circuit")] {
        let workspace = Workspace::with(&spec);
        workspace.write("m.s2p", measurement(&other));
        let result = workspace.run("compare f.yaml m.s2p --json").json();
        assert!(result["fit"]["spec_lines"].is_null(), "{}", result["fit"]);
    }
}

/// One reflection near the centre shows little but how strongly the strips couple.
#[test]
fn causes_that_the_data_cannot_tell_apart_are_named_and_neither_is_advised() {
    let spec = TABLE_V[1].as_built("circuit");
    let workspace = Workspace::with(&spec);
    let whole = measurement(&spec.replace("0.8 mm", "0.83 mm"));
    let middle = whole
        .lines()
        .skip(186)
        .take(30)
        .map(|line| line.split(' ').take(3).collect::<Vec<_>>().join(" ") + "\n");
    workspace.write("m.s1p", format!("# GHz S RI R 50\n{}", middle.collect::<String>()));
    let outcome = workspace.run("compare f.yaml m.s1p").ok();
    assert!(outcome.stdout.contains("cannot be told from the"), "{}", outcome.stdout);
    assert!(outcome.stdout.contains("No correction is advised"));
}

#[test]
fn a_level_in_dbc_counts_from_the_least_loss_in_the_build_and_in_the_measurement() {
    for (board, least_db) in [("RO4350B, height: 0.508 mm", 0.1), ("FR-4, height: 0.73 mm", 0.3)] {
        let workspace = Workspace::with(format!(
            "filter: {{passband: [4 GHz, 8 GHz], return_loss: 12 dB, topology: stub, stopbands: [{{at: 11 GHz, \
             rejection: 15 dBc}}]}}\nsubstrate: {{material: {board}}}\nsolver: circuit\n\
             sweep: {{start: 1 GHz, stop: 12 GHz, points: 1101}}"
        ));
        let built = workspace.run("build f.yaml --json").json();
        let points: Vec<(f64, f64)> =
            (stripforge::Measurement::read(workspace.path("out/f/f.s2p"), 50.0).unwrap().points())
                .map(|(frequency, s)| (frequency.as_ghz(), -20.0 * s[1][0].norm().log10()))
                .collect();
        let least =
            points.iter().filter(|it| (4.0..=8.0).contains(&it.0)).map(|it| it.1).fold(f64::MAX, f64::min);
        let (line, expected) = (&built["requirements"][1], points[1000].1 - least);
        assert!(least > least_db && line["unit"] == "dBc" && line["met"] == true, "{least} {line}");
        assert_near(line["nominal"].as_f64().unwrap(), expected, 0.01);
        let measured = workspace.run("compare f.yaml out/f/f.s2p --json").json();
        assert_near(measured["requirements"][1]["measured"].as_f64().unwrap(), expected, 0.01);
    }
}

#[test]
fn calibrate_writes_the_next_spec_and_takes_the_board_from_the_first() {
    let workspace = Workspace::with(C_BAND.replace("0.508 mm", "0.508 mm, loss_tangent: 0.0037 @ 10 GHz"));
    let mut real = stripforge::Substrate::new(3.8, Length::mm(0.508), Length::um(35.0));
    real.measured_at = Some(Frequency::ghz(6.0));
    for (name, metres) in [("short.s2p", 0.01), ("long.s2p", 0.06)] {
        let row = |ghz: f64| {
            let lines = LineCalculator::new(&real, Frequency::ghz(ghz), LineModel::default()).unwrap();
            let eps = lines.single(Length::mm(1.1)).unwrap().eps_eff;
            let degrees = -360.0 * metres * ghz * eps.sqrt() / 0.299_792_458;
            let db = -metres * ghz.sqrt();
            format!("{ghz} -80 {ghz} {db} {degrees} {db} {degrees} -80 {ghz}\n")
        };
        workspace.write(
            name,
            format!("# GHz S DB R 50\n{}", (20..120).map(|i| row(f64::from(i) / 10.0)).collect::<String>()),
        );
    }
    let command =
        "calibrate short.s2p long.s2p --width 1.1mm --difference 50mm --roughness 0um --next-spec g.yaml";
    assert_eq!(workspace.run(&format!("{command} --height 0.508mm")).status, Some(2));
    workspace.run(&format!("{command} --spec f.yaml")).ok();
    let second = stripforge::Spec::read(workspace.path("g.yaml")).unwrap();
    let board = second.substrate().unwrap();
    assert_eq!((second.name(), board.measured_at, board.height), ("f-rev2", real.measured_at, real.height));
    // These lines lack the copper's internal inductance, which the fit allows for.
    assert_near(board.er, 3.8, 0.02);
}
