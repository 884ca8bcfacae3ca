//! The rule of each preference, and whole searches by the circuit solver.

use super::{Grade, Merits, run};
use crate::problem::{Prefer, Problem};
use crate::progress::Options;
use crate::spec::Spec;
use crate::units::Length;

fn merits(mm: [f64; 2], loss_db: f64, fraction: f64) -> Merits {
    let (board, fraction) = (mm.map(Length::mm), Some(fraction));
    Merits {
        grade: Grade::Sound,
        miss_db: 0.0,
        is_fullwave: true,
        board,
        loss_db,
        fraction,
        meets_corners: false,
    }
}

fn pick(all: &[Merits], prefer: Prefer) -> usize {
    (0..all.len()).min_by(|a, b| all[*a].order(&all[*b], prefer)).unwrap()
}

#[test]
fn each_preference_takes_its_own_extreme_and_balanced_pays_little_for_a_little_yield() {
    let all = [
        merits([60.0, 40.0], 5.0, 0.96),
        merits([340.0, 12.0], 7.4, 0.995),
        merits([200.0, 12.0], 3.0, 0.6),
        merits([30.0, 40.0], 4.0, 0.3),
    ];
    assert_eq!(Prefer::ALL.map(|prefer| pick(&all, prefer)), [0, 1, 2, 3]);
}

#[test]
fn a_design_that_misses_loses_to_any_that_does_not() {
    let missed = Merits { grade: Grade::Missed, miss_db: 0.1, ..merits([10.0, 10.0], 1.0, 1.0) };
    assert_eq!(Prefer::ALL.map(|prefer| pick(&[missed, merits([300.0, 50.0], 9.0, 0.1)], prefer)), [1; 4]);
}

#[test]
fn no_preference_takes_a_design_that_another_beats() {
    use rand::{RngExt, SeedableRng};
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(7);
    for _ in 0..200 {
        // Coarse steps, so that there are ties.
        let mut step = || f64::from(random.random_range(1..5));
        let all: Vec<Merits> = (0..8).map(|_| merits([20.0 * step(), 20.0], step(), 0.25 * step())).collect();
        for prefer in Prefer::ALL {
            assert!(!all.iter().any(|it| it.beats(&all[pick(&all, prefer)])), "{prefer:?}: {all:?}");
        }
    }
}

fn problem(more: &str) -> Problem {
    let text = "filter: {passband: 2.35-2.55 GHz, return_loss: 15 dB, topology: edge-coupled, poles: 5, stopbands: [{at: 2.1 GHz, rejection: 20 dB}, {at: 2.8 GHz, rejection: 20 dB}]}
substrate: {material: FR-4, height: 1.53 mm}\nprocess: {preset: jlcpcb}\nsolver: circuit\nsizing: centered\n";
    Spec::from_yaml(&format!("{text}{more}")).unwrap().problem
}

#[test]
fn sizing_leans_to_the_preference_and_never_ends_below_the_equiripple_yield() {
    let [safest, least_lossy] = ["yield", "loss"]
        .map(|it| run(&problem(&format!("prefer: {it}")), &Options::default()).unwrap().chosen);
    for trial in [&safest, &least_lossy] {
        assert_eq!(trial.merits.grade, Grade::Sound);
        assert!(trial.merits.fraction.unwrap() >= trial.equiripple_yield.unwrap());
    }
    assert!(least_lossy.merits.loss_db < safest.merits.loss_db);
}

#[test]
fn a_problem_that_has_been_saved_and_read_gives_the_same_design() {
    let own = problem("layout: {connector: molex-73251-1153}");
    let read: Problem = serde_yaml::from_str(&serde_yaml::to_string(&own).unwrap()).unwrap();
    let [one, other] =
        [own, read].map(|it| run(&it, &Options::default()).unwrap().chosen.prediction.pattern.values);
    assert_eq!(one, other);
}

/// No design rule sees a short, and the circuit does not either.
#[test]
fn no_sizes_within_their_bounds_let_a_ladders_copper_touch_itself() {
    use rand::{RngExt, SeedableRng};
    let (mut random, mut tried) =
        (rand_chacha::ChaCha8Rng::seed_from_u64(22), std::collections::BTreeSet::new());
    let masks = [
        "passband: [DC, 2 GHz], stopbands: [{from: 3.2 GHz, to: 6 GHz, rejection: 20}]",
        "passbands: [[1 GHz, 3.7 GHz], [4.3 GHz, 5 GHz]], stopbands: [{at: 4 GHz, rejection: 15}]",
        "passbands: [[DC, 2 GHz], [5 GHz, 6 GHz]], stopbands: [{at: 3.5 GHz, rejection: 20}]",
        "topology: folded-stub, passband: 1-2 GHz, stopbands: [{below: 0.3 GHz, rejection: 15}]",
    ];
    let boards = ["FR-4, height: 1.53 mm", "RO4003C, height: 0.508 mm", "RT5880, height: 0.254 mm"];
    let on_grid = |metres: f64| Length::m(metres).on_grid(crate::topology::GRID_NM).as_m();
    let mut faults = std::collections::BTreeSet::new();
    for (mask, board) in masks.iter().flat_map(|mask| boards.map(|board| (mask, board))) {
        let text =
            format!("filter: {{{mask}, return_loss: 12}}\nsubstrate: {{material: {board}}}\nprefer: size");
        let problem = Spec::from_yaml(&text).unwrap().problem;
        let starts = |kind| problem.starts(kind, &problem.prototype(kind, 5).ok()?).ok();
        for start in problem.kinds.iter().filter_map(|kind| starts(*kind)).flatten() {
            let (pattern, name) = (&start.first.pattern, start.kind.facts().name);
            for _ in 0..30 {
                let values = pattern
                    .sizes
                    .iter()
                    .map(|it| on_grid(it.bounds[usize::from(random.random_bool(0.5))]))
                    .collect();
                let pieces = crate::layout::Copper::new(&pattern.with(values).shapes()).polygons;
                let is_apart = pieces.len() == if name == "notch" { 6 } else { 1 };
                faults.extend(
                    (!is_apart || pieces.iter().any(|it| it.rings().count() > 1)).then_some((name, board)),
                );
            }
            tried.insert(name);
        }
    }
    assert!(faults.is_empty() && tried.len() >= 7, "{faults:?} {tried:?}");
}
