//! Prints the papers' tables in Markdown, with Trestle's counts beside theirs:
//!
//!     cargo bench --bench tables [-- NAME...]
//!
//! A table is printed if its name starts with one of the arguments, or if there are none.

mod biggsb2;
mod coleman_li;
mod gould_nocedal;
mod markdown;
mod molecules;
mod negative_curvature;
mod sizes;
mod starts;
mod structured;
#[path = "../../tests/papers/suite/mod.rs"]
#[allow(dead_code, reason = "the tests use the rest")]
mod suite;
#[path = "../../tests/support/collection.rs"]
#[allow(dead_code, reason = "the tests use the rest")]
mod table;

/// For each run of Tables 3 to 6, where conjugate gradients can take minutes on BVP C.
const TIME_LIMIT: suite::Settings = &[("max_time", "10")];

const TABLES: &[(&str, fn())] = &[
    ("bcl-1", molecules::reflection),
    ("bcl-2", molecules::scaling),
    ("bcl-3", || sizes::print(0)),
    ("bcl-4", || sizes::print(1)),
    ("bcl-5", || starts::print(0)),
    ("bcl-6", || starts::print(1)),
    ("bcl-7", biggsb2::print),
    ("bcl-8", negative_curvature::print),
    ("cl-1", coleman_li::print),
    ("gn-4.1", gould_nocedal::print),
    ("sh-3.1", structured::shahabuddin),
    ("structured-penalties", structured::penalties),
    ("structured-collection", structured::radii_on_the_collection),
    ("structured-bookkeeping", structured::bookkeeping),
    ("partitioned", structured::partitioned_updates),
];

/// Says so if a table has to be skipped.
fn lacks_collection() -> bool {
    let is_missing = std::env::var_os("MASTSIF").is_none();
    if is_missing {
        println!("\nSkipped a table: set MASTSIF to the directory of the CUTEst collection.");
    }
    is_missing
}

fn main() -> Result<(), String> {
    // Cargo passes flags of its own.
    let wanted: Vec<_> = std::env::args()
        .skip(1)
        .filter(|word| !word.starts_with('-'))
        .collect();
    let is_wanted =
        |name: &str| wanted.is_empty() || wanted.iter().any(|start| name.starts_with(start));
    if !TABLES.iter().any(|(name, _)| is_wanted(name)) {
        let names: Vec<_> = TABLES.iter().map(|(name, _)| name).collect();
        return Err(format!("the tables are {names:?}").replace('"', ""));
    }
    TABLES
        .iter()
        .filter(|(name, _)| is_wanted(name))
        .for_each(|(_, print)| print());
    Ok(())
}
