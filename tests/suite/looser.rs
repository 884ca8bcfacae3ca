//! Asking for less never gives less, and more poles never silently reject less.

use rand::RngExt;
use rand::seq::IndexedRandom;
use stripforge::{Design, Frequency, Spec};

use crate::support::{Workspace, design, seeded};

fn on_fr4(filter: &str) -> String {
    format!(
        "solver: circuit\nfilter: {{{filter}}}\nsubstrate: {{material: FR-4, height: 1.53 mm}}\nprocess: {{preset: jlcpcb}}\n"
    )
}

fn rejection_db(design: &Design, ghz: f64) -> f64 {
    -20.0 * design.s_parameters(Frequency::ghz(ghz)).unwrap()[1].norm().log10()
}

#[test]
fn a_return_loss_whose_own_strips_are_too_fine_builds_and_meets_its_spec() {
    for filter in [
        "passband: [950 MHz, 2150 MHz], poles: 4, return_loss: 12 dB, impedance: 75 ohm",
        "passband: [1.6 GHz, 2.4 GHz], poles: 4, return_loss: 15 dB",
    ] {
        let design = design(&on_fr4(filter));
        assert!(design.meets_spec() && design.dimensions().coupled_width.as_mm() > 0.0999, "{filter}");
        let says_wide =
            design.warnings().iter().any(|warning| warning.to_string().contains("wider than asked"));
        assert!(says_wide || crate::response::meets_the_spec(&design), "{filter}");
    }
}

#[test]
fn relaxing_the_return_loss_never_turns_a_build_into_a_refusal() {
    let (mut random, mut compared) = (seeded(11), 0);
    for _ in 0..12 {
        let (ghz, percent) = (random.random_range(1.0..3.0), random.random_range(40..85));
        let (poles, ohms) = (random.random_range(3..=5), *[50, 75].choose(&mut random).unwrap());
        let spec = |db: u32| {
            on_fr4(&format!(
                "center: {ghz:.2} GHz, bandwidth: {percent}%, poles: {poles}, return_loss: {db}, impedance: {ohms}"
            ))
        };
        let builds = |db: u32| Design::new(&Spec::from_yaml(&spec(db)).unwrap()).is_ok();
        let strict = random.random_range(13..22);
        let loose = strict - random.random_range(1..7);
        if builds(strict) {
            assert!(builds(loose), "{}builds with {strict} dB", spec(loose));
            compared += 1;
        }
    }
    assert!(compared >= 4, "{compared}");
}

#[test]
fn five_poles_reject_more_than_four_or_say_that_the_skirt_is_lost() {
    for (band, board, ghz) in [
        ("[2.625 GHz, 5.025 GHz]", "er: 9.9, loss_tangent: 0.0007, height: 25 mil, copper: 8 um", 5.55),
        ("[2.25 GHz, 3.75 GHz]", "er: 6.15, height: 0.8 mm, copper: 35 um", 4.2),
    ] {
        let spec = |poles: u32| {
            format!(
                "solver: circuit\nfilter: {{passband: {band}, poles: {poles}, return_loss: 15 dB}}\n\
                 substrate: {{{board}}}\nprocess: {{min_trace: 1 um, min_gap: 1 um}}"
            )
        };
        let [four, five] = [4, 5].map(|poles| rejection_db(&design(&spec(poles)), ghz));
        let outcome = Workspace::with(spec(5)).run("build f.yaml").ok();
        println!("{four:.1} dB with four poles, {five:.1} dB with five\n{}", outcome.stderr);
        assert_eq!(outcome.stdout.matches("rejection, dB").count(), 2);
        let says_so = !outcome.stdout.contains("Meets the spec") && outcome.stderr.contains("`poles: 4`");
        // One that has lost a reflection zero may be level with four poles, and must point to its skirts.
        let is_level =
            five > four - 0.5 && outcome.stderr.contains("merged") && outcome.stderr.contains("skirts");
        assert!(five >= four || says_so || is_level, "{}", outcome.stdout);
    }
}

#[test]
fn a_band_too_narrow_for_any_board_is_named_as_such_with_a_kind_that_suits_it() {
    for band in
        ["[5.6 GHz, 6.4 GHz], poles: 5, return_loss: 9.6", "[1.05 GHz, 1.13 GHz], poles: 4, return_loss: 15"]
    {
        let spec = format!("filter: {{passband: {band}}}\nsubstrate: {{material: RO4003C, height: 32 mil}}");
        let outcome = Workspace::with(spec).run("build f.yaml");
        assert!(!outcome.fails_with(&["too narrow", "any board", "hairpin"]).stderr.contains("thicker"));
    }
}
