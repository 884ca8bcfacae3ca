//! Specs that say what the filter must do: the search, the corners, the three outcomes, and the commands that
//! judge the same requirements.

use rand::RngExt;
use serde_json::Value;

use crate::support::{Outcome, Workspace, assert_near, design, four_pole, seeded};

pub const ROGERS: &str = "substrate: {material: RO4350B, height: 0.508 mm}\nprocess: {preset: jlcpcb}\n";
pub const FR4: &str = "substrate: {material: FR-4, height: 1.53 mm}\nprocess: {preset: jlcpcb}\n";

/// By the circuit solver.
pub fn requirement(band: &str, more: &str, board: &str) -> String {
    format!("filter: {{passband: {band} GHz, return_loss: 15 dB, {more}}}\n{board}solver: circuit\n")
}

fn c_band() -> String {
    let stopbands =
        "stopbands: [{below: 2 GHz, rejection: 25 dB}, {from: 10 GHz, to: 11 GHz, rejection: 20 dB}]";
    requirement("4-8", &format!("insertion_loss: 1.2 dB, {stopbands}"), ROGERS)
}

pub fn build(spec: &str) -> Value {
    Workspace::with(spec).run("build f.yaml --json").json()
}

pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is no number"))
}

/// The `dimensions` of a document, as a spec has them.
pub fn as_spec(dimensions: &Value) -> String {
    match dimensions {
        Value::Array(items) => format!("[{}]", items.iter().map(as_spec).collect::<Vec<_>>().join(", ")),
        Value::Object(keys) => {
            let pair = |(key, value): (&String, &Value)| match key.strip_suffix("_mm") {
                Some(key) => format!("{key}: {value} mm"),
                None => format!("{key}: {}", as_spec(value)),
            };
            format!("{{{}}}", keys.iter().map(pair).collect::<Vec<_>>().join(", "))
        }
        other => other.to_string(),
    }
}

#[test]
fn a_requirement_is_met_at_every_corner_and_its_table_is_true_of_its_touchstone_file() {
    let workspace = Workspace::with(c_band());
    let found = workspace.run("build f.yaml --json").json();
    assert_eq!([&found["meets_spec"], &found["meets_spec_at_corners"]], [true, true]);
    assert_eq!((&found["sizing"], number(&found["yield"])), (&Value::from("centered"), 1.0));
    assert!(number(&found["equiripple"]["yield"]) < 1.0 && found["candidates"][0]["outcome"] == "chosen");
    let file = stripforge::Measurement::read(workspace.path("out/f/f.s2p"), 50.0).unwrap();
    let lines = found["requirements"].as_array().unwrap();
    assert_eq!(lines.len(), 4);
    for (i, line) in lines.iter().enumerate() {
        let band = number(&line["band_ghz"][0])..=number(&line["band_ghz"][1]);
        let inside = file.points().filter(|(hz, _)| band.contains(&hz.as_ghz()));
        let levels = inside.map(|(_, s)| -20.0 * s[usize::from(i > 0)][0].norm().log10());
        let (worst, sign) =
            if i == 1 { (levels.fold(0.0, f64::max), -1.0) } else { (levels.fold(999.0, f64::min), 1.0) };
        assert_near(number(&line["nominal"]), worst, 0.3);
        assert!(sign * number(&line["asked"]) <= sign * number(&line["worst_corner"]));
        assert!(
            sign * number(&line["worst_corner"]) < sign * number(&line["nominal"]) && line["met"] == true
        );
    }
}

/// The corner's board is written as a spec, and only its etch is left to `tolerance`. The holes' errors
/// have tests of their own.
#[test]
fn the_worst_corner_is_what_a_design_of_that_board_has() {
    let spec = requirement("4-8", "topology: stub", ROGERS) + "tolerance: {solver: 0%, via_diameter: 0 mm}";
    let found = build(&spec.replace("circuit", "fullwave").replace("jlcpcb", "jlcpcb, via_tolerance: 0 mm"));
    let (line, poles) = (&found["requirements"][0], &found["filter"]["poles"]);
    let board = ["er", "height_mm", "copper_mm"].map(|key| &line["corner"][key]);
    // Even an exact hole has a barrel. The ring shrinks by as much, so the copper stays as it is.
    let (mut dimensions, hole) = (found["dimensions"].clone(), number(&line["corner"]["via_diameter_mm"]));
    let pad = number(&dimensions["via_diameter_mm"]) + 2.0 * number(&dimensions["via_ring_mm"]);
    (dimensions["via_diameter_mm"], dimensions["via_ring_mm"]) = (hole.into(), (0.5 * (pad - hole)).into());
    let spec = format!(
        "filter: {{passband: 4-8 GHz, return_loss: 15 dB, topology: stub, poles: {poles}}}\nprocess: {{preset: jlcpcb, finish: enig, min_ring: 0.1 mm}}\n\
         substrate: {{material: RO4350B, er: {}, height: {} mm, copper: {} mm}}\ndimensions: {}\nlayout: {{feed_length: {} mm}}",
        board[0],
        board[1],
        board[2],
        as_spec(&dimensions),
        found["layout"]["feed_length_mm"]
    );
    let again = Workspace::with(spec).run("tolerance f.yaml --trials 1 --json").json();
    let side = if number(&line["corner"]["etch_mm"]) > 0.0 { "over" } else { "under" };
    assert_near(number(&again["design"][side]["worst_return_loss_db"]), number(&line["worst_corner"]), 0.4);
    assert!(found["solver"] == "fullwave" && found["meets_spec_at_corners"] == true);
    assert!(found["warnings"].to_string().contains("20 dB of rejection is required at 2 GHz and at 10 GHz"));
}

#[test]
fn the_same_spec_gives_the_same_bytes_on_any_number_of_threads() {
    let workspace = Workspace::with(c_band());
    for threads in ["1", "3"] {
        Outcome::of(
            workspace.command(&format!("build f.yaml -o {threads}")).env("RAYON_NUM_THREADS", threads),
        )
        .ok();
    }
    assert!(workspace.files("1") == workspace.files("3"));
}

#[test]
fn a_stopband_at_twice_the_centre_picks_a_kind_that_has_one() {
    let stopbands =
        "stopbands: [{at: 4 GHz, rejection: 20 dB}, {from: 9.5 GHz, to: 12.5 GHz, rejection: 30 dB}]";
    let found = build(&requirement("5.15-5.85", stopbands, ROGERS));
    assert!(found["meets_spec"] == true && found["topology"] == "interdigital", "{}", found["candidates"]);
}

#[test]
fn a_runner_up_is_selected_by_its_line() {
    let found = build(&requirement("3.1-4.8", "", ROGERS));
    let other = found["candidates"].as_array().unwrap()[1..]
        .iter()
        .find(|it| it["topology"] != found["topology"])
        .unwrap();
    let line = other["selected_by"]
        .as_str()
        .unwrap()
        .replace("filter: {", "filter: {passband: 3.1-4.8 GHz, return_loss: 15 dB, ");
    let again = build(&format!("{}\n{ROGERS}solver: circuit", line.replace(", sizing", "\nsizing")));
    assert_eq!([&again["topology"], &again["filter"]["poles"]], [&other["topology"], &other["poles"]]);
    assert_near(number(&again["yield"]), number(&other["yield"]), 0.03);
    assert_eq!(again["requirements"].as_array().unwrap().len(), 3);
}

#[test]
fn centring_gives_a_recipe_the_margin_that_tuning_does_not_and_keeps_its_skirts() {
    let [tuned, centred] =
        ["tuned", "centered"].map(|sizing| build(&four_pole(&format!("sizing: {sizing}"))));
    assert!(
        tuned["meets_spec"] == true
            && tuned["meets_spec_at_corners"] == false
            && number(&tuned["yield"]) < 0.5
    );
    assert!(number(&centred["yield"]) > 0.95 && centred["filter"]["poles"] == 4);
    for side in 0..2 {
        let [tuned, centred] = [&tuned, &centred].map(|it| number(&it["skirts"][side]["rejection_db"]));
        assert!(centred > 0.3 * tuned, "{centred} against {tuned}");
    }
}

#[test]
fn a_tuned_recipe_is_judged_on_its_stopbands_its_loss_and_its_size() {
    let with =
        |keys: &str, more: &str| design(&four_pole(more).replace("poles: 4", &format!("poles: 4\n  {keys}")));
    assert!(with("stopbands: {below: 1 GHz, rejection: 15 dB}", "").meets_spec());
    for (keys, more, phrase) in [
        ("stopbands: {at: 4.2 GHz, rejection: 40 dB}", "", "rejection at 4.2 GHz"),
        ("insertion_loss: 0.05 dB", "", "the insertion loss is"),
        ("", "layout: {max_size: [30 mm, 30 mm]}", "the board is"),
    ] {
        let built = with(keys, more);
        assert!(
            !built.meets_spec() && built.warnings().iter().any(|it| it.to_string().contains(phrase)),
            "{keys}"
        );
    }
}

#[test]
fn a_recipe_chooses_among_its_list_of_kinds() {
    let built = design(&requirement("3.1-10.6", "poles: 5, topology: [mmr, hairpin, stub]", ROGERS));
    assert!(built.topology() == "stub" && built.meets_spec());
}

#[test]
fn a_narrow_band_on_fr4_is_met_as_drawn_only_and_the_permittivity_is_blamed() {
    let found = build(&requirement("2.35-2.55", "topology: hairpin", FR4));
    assert!(found["meets_spec"] == true && found["meets_spec_at_corners"] == false);
    assert!((0.3..0.9).contains(&number(&found["yield"])));
    let warnings = found["warnings"].to_string();
    for phrase in ["as drawn only", "blame is the permittivity", "`variants: 5`", "material: "] {
        assert!(warnings.contains(phrase), "no `{phrase}` in {warnings}");
    }
}

#[test]
fn what_is_not_met_gives_the_nearest_design_and_ways_out_that_work() {
    let spec =
        requirement("4-8", "topology: stub, poles: 4, stopbands: {at: 2.8 GHz, rejection: 20 dB}", ROGERS)
            + "sizing: centered";
    let found = build(&spec);
    assert!(
        found["meets_spec"] == false
            && found["meets_spec_at_corners"] == false
            && number(&found["yield"]) < 0.1
    );
    let warnings = found["warnings"].to_string();
    let eased =
        warnings.split("meets the rest with `rejection: ").nth(1).unwrap_or_else(|| panic!("{warnings}"));
    assert!(design(&spec.replace("20 dB}", &format!("{}}}", eased.split('`').next().unwrap()))).meets_spec());
}

#[test]
fn what_is_out_of_reach_is_named_and_nothing_is_written() {
    let fullwave = |spec: String| spec.replace("solver: circuit", "");
    for (spec, phrases) in [
        (requirement("2-4", "stopbands: {at: 3 GHz, rejection: 20 dB}", FR4), ["contradict", "f.yaml:1"]),
        (
            requirement(
                "2-4",
                "stopbands: [{at: 1 GHz, rejection: 9 dB}, {at: 4.04 GHz, rejection: 60 dB}]",
                FR4,
            ),
            ["out of reach so near", "ideal filter of 11"],
        ),
        (
            requirement("2-4", "insertion_loss: 0.1 dB", FR4),
            ["insertion loss is out of reach", "raise `insertion_loss`"],
        ),
        (
            requirement("0.9-1.1", "", FR4) + "layout: {max_size: [5 mm, 5 mm]}",
            ["size is out of reach", "f.yaml:5"],
        ),
        (
            requirement("2-4", "stopbands: {above: 50 GHz, rejection: 20 dB}", FR4),
            ["too far above", "48 GHz"],
        ),
        (
            requirement("2-4", "stopbands: {at: 1 GHz, below: 1 GHz, rejection: 9 dB}", FR4),
            ["one of `at`", "item"],
        ),
        (requirement("2-4", "stopbands: {at: 1 GHz}", FR4), ["rejection` is missing", "20 dB"]),
        (requirement("2-4", "lobes: [20, 15]", FR4), ["`filter.poles` is missing", "remove `lobes`"]),
        (requirement("2-4", "topology: hairpin", FR4), ["no filter can be made", "`hairpin`"]),
    ] {
        let workspace = Workspace::with(fullwave(spec));
        workspace.run("build f.yaml").fails_with(&phrases);
        assert!(!workspace.path("out").exists());
    }
}

#[test]
fn tolerance_and_compare_reuse_the_build_and_judge_its_requirements() {
    let workspace = Workspace::with(c_band());
    let fresh = workspace.run("tolerance f.yaml --trials 1000 --json");
    assert!(fresh.stderr.contains("Screening"));
    let (fresh, built) = (fresh.json(), workspace.run("build f.yaml --json").json());
    let reused = workspace.run("tolerance f.yaml --trials 1000 --json");
    assert!(reused.stderr.contains("Using the design in") && !reused.stderr.contains("Screening"));
    let reused = reused.json();
    assert_eq!((&reused["design"], &reused["design"]["yield"]), (&fresh["design"], &built["yield"]));
    assert!(reused["limits"]["return_loss_db"] == 15.0 && reused["limits"]["stopbands"][1]["asked"] == 20.0);

    let own = workspace.read("out/f/f.s2p");
    let verdict = |file: String| {
        workspace.write("m.s2p", file);
        workspace.run("compare f.yaml m.s2p --json").json()
    };
    let edited = |edit: fn(f64, &str) -> Option<String>| {
        let line = |line: &str| {
            line.split(' ').next().unwrap().parse().map_or(Some(line.to_owned()), |ghz| edit(ghz, line))
        };
        own.lines().filter_map(line).collect::<Vec<_>>().join("\n")
    };
    assert_eq!(verdict(own.clone())["verdict"], "pass");
    assert_eq!(verdict(edited(|ghz, line| (ghz < 10.5).then(|| line.to_owned())))["verdict"], "incomplete");
    let leaky = verdict(edited(|ghz, line| {
        Some(if (10.4..10.6).contains(&ghz) {
            format!("{ghz} 0.9 0 0.2 0 0.2 0 0.9 0")
        } else {
            line.to_owned()
        })
    }));
    assert!(leaky["verdict"] == "fail" && leaky["requirements"][3]["met"] == false);
    assert_near(number(&leaky["requirements"][3]["measured"]), 13.98, 0.01);

    workspace.write("f.yaml", c_band().replace("25 dB", "24 dB"));
    assert!(workspace.run("tolerance f.yaml --trials 1").ok().stderr.contains("the spec has changed since"));
}

#[test]
fn synth_and_explore_take_a_requirement() {
    let workspace = Workspace::with(c_band());
    assert_eq!(workspace.run("synth f.yaml --json").json()["topology"], "stub");
    assert!(workspace.run("explore f.yaml").ok().stderr.contains("the circuit solver chose `stub`"));
}

#[test]
fn random_requirements_are_refused_or_judged_truly() {
    let (mut random, mut met) = (seeded(15), 0);
    for _ in 0..6 {
        let (center, half): (f64, f64) = (random.random_range(1.0..9.0), random.random_range(0.12..0.5));
        let (stop, db) =
            (center * (1.0 + half + random.random_range(0.15..0.4)), random.random_range(12..35));
        let band = format!("{:.3}-{:.3}", center * (1.0 - half), center * (1.0 + half));
        let board = format!("substrate: {{er: {:.2}, height: 0.635 mm}}\n", random.random_range(2.2..10.2));
        let spec =
            requirement(&band, &format!("stopbands: {{at: {stop:.3} GHz, rejection: {db} dB}}"), &board);
        let Ok(built) = stripforge::Design::new(&stripforge::Spec::from_yaml(&spec).unwrap()) else {
            continue;
        };
        let at = stripforge::Frequency::ghz((1000.0 * stop).round() / 1000.0);
        let rejection = -20.0 * built.s_parameters(at).unwrap()[1].norm().log10();
        let holds = built.figures().worst_return_loss_db >= 15.0 && rejection >= f64::from(db);
        assert_eq!(built.meets_spec(), holds, "{spec}");
        assert!(!built.meets_spec_at_corners() || built.expected_yield().unwrap() > 0.97, "{spec}");
        met += usize::from(holds);
    }
    assert!(met >= 5);
}
