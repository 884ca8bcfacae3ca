//! Values as people type them are read rightly, or refused with a line that can be pasted.

use serde_json::Value;
use stripforge::Spec;

use crate::support::{Workspace, four_pole};

/// A filter for 2.35 to 2.55 GHz with these `stopbands`, whose sizes are quickly found.
fn with_stopbands(stopbands: &str) -> String {
    format!(
        "filter:\n  passband: [2350 MHz, 2550 MHz]\n  topology: hairpin\n  poles: 3\n  return_loss: 12 dB\n  \
         stopbands: [{stopbands}]\nsubstrate: {{material: RO4350B, height: 0.508 mm}}\nsolver: circuit\nsizing: direct\n"
    )
}

fn requirements(spec: &str) -> Vec<Value> {
    Workspace::with(spec).run("build f.yaml --json").json()["requirements"].as_array().unwrap().clone()
}

/// The ends of the stopband that is typed as `place`, in GHz.
fn band(place: &str) -> Value {
    requirements(&with_stopbands(&format!("{{{place}, rejection: 20 dB}}")))[1]["band_ghz"].clone()
}

#[track_caller]
fn assert_refused(spec: &str, phrases: &[&str]) {
    let error = Spec::from_yaml(spec).expect_err(spec);
    assert!(error.line().is_some() && phrases.iter().all(|it| error.to_string().contains(it)), "{error}");
}

#[test]
fn a_stopband_from_dc_is_one_below_its_end() {
    let below = band("below: 1.4 GHz");
    assert_eq!(below[1], 1.4);
    for place in [
        "from: DC, to: 1.4 GHz",
        "from: 0 Hz, to: 1400 MHz",
        "from: 0, to: 1.4 GHz",
        "at: DC-1.4 GHz",
        "at: d.c. to 1400 MHz",
        "below: 0 – 1.4 GHz",
    ] {
        assert_eq!(band(place), below, "{place}");
    }
    for (place, phrase) in [
        ("at: DC", "only the start"),
        ("from: 1 GHz, to: DC", "only the start"),
        ("from: 9 kHz, to: 1 GHz", "write `DC`"),
    ] {
        assert_refused(&with_stopbands(&format!("{{{place}, rejection: 20 dB}}")), &[phrase]);
    }
}

#[test]
fn a_passband_from_dc_makes_a_lowpass_filter() {
    for passband in ["[DC, 6 GHz]", "DC-6 GHz", "[0 Hz, 6 GHz]", "0 to 6 GHz"] {
        let spec =
            stripforge::Spec::from_yaml(&format!("filter:\n  passband: {passband}\n  return_loss: 15 dB"))
                .unwrap();
        assert_eq!(spec.filter().response(), stripforge::Response::Lowpass);
        assert_eq!(spec.filter().passband().map(stripforge::Frequency::as_ghz), [0.0, 6.0]);
    }
}

#[test]
fn a_range_is_a_stopband_from_one_end_to_the_other() {
    for place in ["at: 3.5-4 GHz", "at: 3500 MHz TO 4 GHz", "from: 3.5–4GHz", "at: 3.75 GHz ± 250 MHz"] {
        assert_eq!(band(place), Value::from([3.5, 4.0]), "{place}");
    }
    assert_refused(&with_stopbands("{at: 4-3.5 GHz, rejection: 20 dB}"), &["lower one first"]);
    assert_refused(&with_stopbands("{at: 2-3 GHz, rejection: 20 dB}"), &["reaches into the passband"]);
}

#[test]
fn an_offset_is_refused_with_stopbands_that_can_be_pasted() {
    for (place, from_center, from_edge) in [
        ("at: +500 MHz", &["at: 2.95 GHz"][..], &["at: 3.05 GHz"][..]),
        ("at: -500 MHz", &["at: 1.95 GHz"], &["at: 1.85 GHz"]),
        ("at: ±500 MHz", &["at: 1.95 GHz", "at: 2.95 GHz"], &["at: 1.85 GHz", "at: 3.05 GHz"]),
        ("at: fc+500 MHz", &["at: 2.95 GHz"], &[]),
        ("at: F0 − 1.5 GHz", &["at: 950 MHz"], &[]),
        ("at: fc + 20%", &["at: 2.94 GHz"], &[]),
        ("at: +50.25 MHz", &[], &["at: 2.60025 GHz"]),
        ("above: Fc +/- 0.5 GHz", &["below: 1.95 GHz", "above: 2.95 GHz"], &[]),
        ("at: fc-800 to fc-500 MHz", &["from: 1.65 GHz, to: 1.95 GHz"], &[]),
        ("from: +500 MHz, to: 4 GHz", &["from: 2.95 GHz, to: 4 GHz"], &["from: 3.05 GHz, to: 4 GHz"]),
    ] {
        let error = Spec::from_yaml(&with_stopbands(&format!("{{{place}, rejection: 30 dB}}"))).unwrap_err();
        assert!(error.line() == Some(6) && error.to_string().contains("offsets are not taken"), "{error}");
        let offered: Vec<&str> =
            error.ways_out().iter().flat_map(|way| way.split('`').skip(1).step_by(2)).collect();
        let expected: Vec<String> =
            from_center.iter().chain(from_edge).map(|it| format!("- {{{it}, rejection: 30 dB}}")).collect();
        assert_eq!(offered, expected, "{error}");
        for line in offered {
            Spec::from_yaml(&with_stopbands(&line[2..])).unwrap();
        }
    }
    assert_refused(&with_stopbands("{at: fc+50 MHz, rejection: 30 dB}"), &["outside 2.35 GHz to 2.55 GHz"]);
    assert_refused(&four_pole("").replace("60%", "±900 MHz"), &["`bandwidth: 1.8 GHz`"]);
    assert_refused(
        "filter:\n  passband: [-50 MHz, +50 MHz]\n  return_loss: 15 dB",
        &["offsets are not taken"],
    );
}

#[test]
fn an_order_forms_pair_of_foils_gives_the_outer_one() {
    for (copper, um) in [("2/2 oz", 70.0), ("35/35 um", 35.0), ("1/0.5 oz ± 10%", 35.0), ("1/2 oz", 17.5)] {
        let spec = Spec::from_yaml(&four_pole("").replace("17 um", copper)).unwrap();
        assert_eq!(spec.substrate().unwrap().copper.as_um(), um, "{copper}");
    }
}

#[test]
fn any_other_pair_is_refused_with_the_line_to_write() {
    let level = "return_loss: 15 dB";
    for (clean, typed, advice) in [
        (level, "return_loss: 20/15 dB", &["the limit: `return_loss: 15 dB`"][..]),
        (level, "return_loss: 14 dB min / 18 dB typ", &["the limit: `return_loss: 14 dB`"]),
        (level, "vswr: 1.3/1.5:1", &["the limit: `vswr: 1.5:1`"]),
        (level, "vswr: 3/2", &["the limit: `vswr: 3`"]),
        (
            "poles: 4",
            "poles: 4\n  insertion_loss: 1/2 dB",
            &["`insertion_loss: 2 dB`", "`insertion_loss: 0.5 dB`"],
        ),
        ("poles: 4", "poles: 4\n  stopbands: [{at: 6 GHz, rejection: 40/30 dBc}]", &["`rejection: 30 dBc`"]),
        (
            "poles: 4",
            "poles: 4\n  stopbands: [{at: 6/7 GHz, rejection: 30 dB}]",
            &["`at: 6 GHz` or `at: 7 GHz`"],
        ),
        ("poles: 4", "poles: 4\n  impedance: 75/50 ohm", &["`impedance: 75 ohm` or `impedance: 50 ohm`"]),
        ("poles: 4", "poles: 8/2", &["`poles: 8` or `poles: 2`"]),
        ("er: 4.8", "er: 3.48/3.66", &["`er: 3.48` or `er: 3.66`"]),
        ("0.8 mm", "20/30 mil", &["`height: 20 mil` or `height: 30 mil`"]),
        ("solver: circuit", "process: {min_gap: 5/6 mil}", &["`min_gap: 5 mil` or `min_gap: 6 mil`"]),
    ] {
        assert_refused(&four_pole("").replace(clean, typed), advice);
    }
    let ripple = |db: &str| Spec::from_yaml(&four_pole("").replace(level, &format!("ripple: {db}"))).unwrap();
    assert_eq!(ripple("1/2 dB").filter(), ripple("0.5 dB").filter());
}

#[test]
fn a_size_may_be_written_with_an_x() {
    let with_size = |size: &str| with_stopbands("") + &format!("layout:\n  max_size: {size}");
    for size in ["254 x 127 mm", "254mm×12.7cm", "10\" X 5\" max", "[10 by 5 in]"] {
        assert_eq!(
            requirements(&with_size(size)).last().unwrap()["asked"],
            Value::from([254.0, 127.0]),
            "{size}"
        );
    }
    assert_refused(&with_size("25 x 16 x 3 mm"), &["a length and a width"]);
    assert_refused(&with_size("25 x 16"), &["needs a unit"]);
}

#[test]
fn a_number_in_a_message_is_as_a_person_writes_it() {
    for (clean, typed, phrase) in [
        ("er: 4.8", "er: 1e25", "is 1e25, which"),
        ("er: 4.8", "er: 0.333333333333333333", "is 0.33333333, which"),
        ("er: 4.8", "er: 130.0000000001", "is just over 130"),
        ("0.8 mm", "1e-200 m", "is 1e-194 um"),
    ] {
        assert_refused(&four_pole("").replace(clean, typed), &[phrase]);
    }
}
