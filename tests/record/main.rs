//! The record of `auto`: how it ends on each problem of the collection, and at what cost.
//!
//! The budgets count work and never time, so one machine repeats the record bit for bit. Another
//! processor rounds differently, so the tests compare totals, with a margin. `make record`
//! rewrites the files and prints what moved.

#[allow(dead_code, reason = "other tests use the rest")]
#[path = "../support/collection.rs"]
mod collection;
mod gradients_only;
mod row;
mod run;
mod totals;

use row::Row;
use run::Setting;
use totals::Totals;

/// The problems that rounding alone may cost. On a few, the tolerance is below the gradient's
/// rounding error.
const SOLVED_MARGIN: usize = 3;
/// The factor by which rounding alone may raise a mean cost.
const COST_MARGIN: f64 = 1.03;

fn check(setting: Setting) {
    let name = setting.name();
    let path = format!("{}/tests/record/{name}.tsv", env!("CARGO_MANIFEST_DIR"));
    let recorded = row::parse(&std::fs::read_to_string(&path).unwrap_or_default());
    let entries = collection::entries();
    let rows: Vec<Row> = entries.iter().map(|entry| setting.run(entry)).collect();

    let mut report = row::changes(&recorded, &rows);
    for (part, is_held_out) in [("tuning", false), ("held out", true)] {
        let chosen = entries.iter().zip(&rows);
        let chosen = chosen.filter(|(entry, _)| entry.is_held_out == is_held_out);
        let totals = Totals::new(&recorded, chosen.map(|(_, row)| row));
        report += &format!("{name}, {part}: {totals}\n");
    }
    print!("{report}");
    if std::env::var_os("TRESTLE_REGENERATE").is_some() {
        return std::fs::write(path, row::table(&rows)).unwrap();
    }

    assert_eq!(rows.len(), recorded.len(), "the collection has changed");
    let totals = Totals::new(&recorded, rows.iter());
    let is_no_worse = totals.solved + SOLVED_MARGIN >= totals.solved_before
        && totals.higher <= totals.lower + SOLVED_MARGIN
        && totals.costs.iter().all(|&ratio| ratio <= COST_MARGIN);
    assert!(is_no_worse, "{name} is worse than its record: {totals}");
}

#[test]
#[ignore = "needs MASTSIF"]
fn with_the_default_options_auto_keeps_its_record() {
    check(Setting::Defaults);
}

#[test]
#[ignore = "needs MASTSIF"]
fn with_a_gradient_tolerance_auto_keeps_its_record() {
    check(Setting::Tolerance);
}

#[test]
#[ignore = "needs MASTSIF"]
fn with_gradients_only_auto_keeps_its_record() {
    check(Setting::GradientsOnly);
}
