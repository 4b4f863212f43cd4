//! Checks the files that come from the tables, and the pages that must name each row. With
//! `TRESTLE_REGENERATE` set, as by `make generate`, it rewrites the former.

use std::fs;
use std::path::{Path, PathBuf};

use super::enums::*;
use super::pending::{trestle_array, trestle_detail};
use super::report_keys::{Form, KEYS, Key, trestle_count, trestle_number, trestle_vector};
use super::requests::trestle_request;
use crate::status::Status;

/// With the statuses, every enumeration of the header.
const ENUMS: &[&str] = &[
    trestle_error::SOURCE,
    trestle_request::SOURCE,
    trestle_reply::SOURCE,
    trestle_part::SOURCE,
    trestle_reduction::SOURCE,
    trestle_number::SOURCE,
    trestle_count::SOURCE,
    trestle_vector::SOURCE,
    trestle_array::SOURCE,
    trestle_detail::SOURCE,
    trestle_norm::SOURCE,
    trestle_curvature::SOURCE,
];

fn checkout(file: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(file)
}

fn check_or_rewrite(file: &str, expected: &[u8]) {
    match std::env::var_os("TRESTLE_REGENERATE") {
        Some(_) => fs::write(checkout(file), expected).unwrap(),
        None => assert!(
            fs::read(checkout(file)).unwrap() == expected,
            "{file} is out of date: run `make generate`"
        ),
    }
}

/// The statuses in the form of the other enumerations' `SOURCE`.
fn status_source() -> String {
    let mut source = String::from(
        "/// Why the iteration stopped. Only TRESTLE_STATUS_CONVERGED is a success.
        #[repr(C)] pub enum trestle_status {
        /// No solve has ended.
        TRESTLE_STATUS_NONE = 0,\n",
    );
    for status in Status::ALL {
        let (doc, name) = (status.doc().replace('`', ""), status.name().to_uppercase());
        source += &format!("///{doc}\nTRESTLE_STATUS_{name} = {},\n", status.number());
    }
    source + "}\n"
}

fn enum_name(source: &str) -> &str {
    let (_, rest) = source.split_once("pub enum ").unwrap();
    rest.split(' ').next().unwrap()
}

#[test]
fn the_header_is_what_cbindgen_makes_of_the_source() {
    // cbindgen reads only files.
    let enums = std::env::temp_dir().join(format!("trestle-enums-{}.rs", std::process::id()));
    fs::write(&enums, status_source() + &ENUMS.concat()).unwrap();
    let mut builder = cbindgen::Builder::new()
        .with_config(cbindgen::Config::from_file(checkout("cbindgen.toml")).unwrap())
        .with_src(checkout("src/capi/mod.rs"))
        .with_src(&enums);
    // It would leave out those that functions take only as an `int`.
    for source in ENUMS {
        builder = builder.include_item(enum_name(source));
    }
    let bindings = builder.generate();
    fs::remove_file(enums).unwrap();
    let mut header = Vec::new();
    bindings.unwrap().write(&mut header);
    check_or_rewrite("include/trestle.h", &header);
}

/// The name of a key's field in Octave, and its `form` in `mex/report.c`.
fn field(key: &Key) -> Option<(String, &'static str)> {
    let form = match key.form {
        Form::Scalar => "SCALAR",
        Form::Optional => "OPTIONAL_SCALAR",
        Form::Logical => "LOGICAL",
        Form::Count => "COUNT",
        Form::LikeX => "LIKE_X",
        Form::Column => "COLUMN",
        Form::Square => "SQUARE",
        Form::Omitted => return None,
    };
    let name = key.constant.splitn(3, '_').last().unwrap();
    Some((name.to_lowercase(), form))
}

#[test]
fn the_gateways_fields_are_the_keys_of_a_report() {
    let mut text = String::from(
        "/* The fields of a report's struct, for report.c.
 * Generated from src/capi/report_keys.rs by `make generate`. */\n",
    );
    for (table, is_in) in [
        ("COMMON_FIELDS", (true, true)),
        ("PROGRESS_FIELDS", (true, false)),
        ("RESULT_FIELDS", (false, true)),
    ] {
        text += &format!("\nstatic const field {table}[] = {{\n");
        for key in KEYS {
            if let Some((name, form)) = field(key)
                && (key.is_in_progress, key.is_in_solution) == is_in
            {
                text += &format!("    {{\"{name}\", {form}, {}}},\n", key.constant);
            }
        }
        text += "};\n";
    }
    check_or_rewrite("mex/report_fields.h", text.as_bytes());
}

fn assert_names(file: &str, quote: char, name: &str) {
    let text = fs::read_to_string(checkout(file)).unwrap();
    let quoted = format!("{quote}{name}{quote}");
    assert!(text.contains(&quoted), "{file} does not mention {quoted}");
}

#[test]
fn every_status_is_documented() {
    for status in Status::ALL {
        assert_names("docs/statuses.md", '`', status.name());
        assert_names("octave/+trestle/minimize.m", '\'', status.name());
    }
}

/// A status that the toolbox's interface overlooked would get the exit flag of `stalled`, which
/// can mean success.
#[test]
fn the_toolbox_interface_provides_for_every_status() {
    for status in Status::ALL {
        assert_names(
            "octave/+trestle/+internal/+toolbox/exit_flag.m",
            '\'',
            status.name(),
        );
    }
}

#[test]
fn every_field_of_a_report_is_documented() {
    for (name, _) in KEYS.iter().filter_map(field) {
        assert_names("docs/octave.md", '`', &name);
    }
}
