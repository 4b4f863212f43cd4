//! Files as people save them, and where they are found.

use std::fs;
use std::path::Path;

use super::*;
use crate::sif::locate;

/// Everything that a model shows of itself at its start.
fn summary(bytes: &[u8]) -> Vec<f64> {
    let model = Model::parse("T.SIF", bytes, &[]).unwrap();
    let (x, bounds) = (
        model.start().to_vec(),
        [model.lower(), model.upper()].concat(),
    );
    let mut f = evaluator(model);
    let value = vec![f.value(&x).unwrap()];
    [
        value,
        gradient(&mut f, &x),
        hessian(&mut f, &x).values,
        x,
        bounds,
    ]
    .concat()
}

#[test]
fn encodings_and_line_ends_make_no_difference() {
    for clean in [CHAIN, FREEFORM, MEDLEY] {
        let accented = format!(
            "* Poincaré, 最適化 𝛼\n{}",
            clean.replacen('\n', " $ naïve\n", 1)
        );
        let marked = format!("\u{feff}{accented}");
        let utf16 =
            |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
        let utf32 =
            |bytes: fn(u32) -> [u8; 4]| marked.chars().map(u32::from).flat_map(bytes).collect();
        let variants: [(&str, Vec<u8>); 16] = [
            ("UTF-8", accented.clone().into()),
            ("UTF-8 with a mark", marked.clone().into()),
            (
                "Latin-1",
                [b"* Poincar\xe9 \x85\n", clean.as_bytes()].concat(),
            ),
            (
                "UTF-16LE",
                utf16(&marked.replace('\n', "\r\n"), u16::to_le_bytes),
            ),
            ("UTF-16BE", utf16(&marked, u16::to_be_bytes)),
            (
                "UTF-16LE without a mark",
                utf16(&accented, u16::to_le_bytes),
            ),
            (
                "UTF-16BE without a mark",
                utf16(&accented, u16::to_be_bytes),
            ),
            ("UTF-32LE", utf32(u32::to_le_bytes)),
            ("UTF-32BE", utf32(u32::to_be_bytes)),
            ("CRLF", clean.replace('\n', "\r\n").into()),
            ("CR", clean.replace('\n', "\r").into()),
            ("trailing blanks", clean.replace('\n', " \t \n").into()),
            ("no final newline", clean.trim_end().into()),
            (
                "an end-of-file mark",
                format!("{}\x1a", clean.trim_end()).into(),
            ),
            ("lower case", clean.to_lowercase().into()),
            (
                "Fortran between the parts",
                clean.replace("ENDATA", "ENDATA\nC x\n      END").into(),
            ),
        ];
        for (name, bytes) in variants {
            assert_eq!(summary(&bytes), summary(clean.as_bytes()), "{name}");
        }
    }
}

#[test]
fn lines_are_counted_alike_whatever_ends_them() {
    for end in ["\n", "\r\n", "\r"] {
        assert_refused(
            &["NAME", "", "ENDATA"].join(end),
            "line 3: the problem has no variables",
        );
    }
}

#[test]
fn a_tab_is_refused_only_where_it_could_move_a_field() {
    let advice = "leaves the fixed columns ambiguous; replace it with spaces";
    for (spaces, tab, column) in [
        (" IE N   ", " IE N\t", 6),
        (" IE N", "\tIE N", 1),
        (" 5   ", " 5\t1", 26),
    ] {
        let message = format!("line 7: a tab in column {column} {advice}");
        assert_refused(&CHAIN.replacen(spaces, tab, 1), &message);
    }
    let harmless = CHAIN
        .replace("V * V", "V\t*\tV")
        .replace("*   ", "*\t")
        .replace("  $-", "\t$-");
    assert_eq!(summary(harmless.as_bytes()), summary(CHAIN.as_bytes()));
}

#[test]
fn a_typographic_character_in_a_card_is_pointed_out() {
    assert_refused(
        &CHAIN.replacen("100.0", "\u{2212}100.0", 1),
        "line 8: column 25 holds a character that is not plain ASCII, which only a comment may",
    );
}

#[test]
fn a_formula_that_starts_too_early_is_not_cut_short() {
    let error = parse(&CHAIN.replace("  V * V", "- V * V"), &[])
        .err()
        .unwrap()
        .to_string();
    assert!(
        error.ends_with("- stands before column 25, where the formula starts"),
        "{error}"
    );
}

#[test]
fn files_are_found_by_path_or_by_name_in_the_collection() {
    let folder = std::env::temp_dir().join(format!("trestle sif {}", std::process::id()));
    fs::create_dir_all(&folder).unwrap();
    for name in ["UPPER.SIF", "lower case.sif", "plain.txt"] {
        fs::write(folder.join(name), CHAIN).unwrap();
    }
    for name in [
        "UPPER",
        "UPPER.SIF",
        "UPPER.sif",
        "lower case",
        "lower case.SIF",
    ] {
        assert_eq!(Model::load(&folder.join(name), &[]).unwrap().n(), 5);
        let found = locate::find(Path::new(name), Some(&folder)).unwrap();
        assert_eq!(found.parent(), Some(&*folder));
    }
    assert_eq!(Model::load(&folder.join("plain.txt"), &[]).unwrap().n(), 5);

    let failure = |name, collection| {
        locate::find(Path::new(name), collection)
            .unwrap_err()
            .to_string()
    };
    assert_eq!(
        failure("UPPER", None),
        "there is no SIF file UPPER, and MASTSIF is not set"
    );
    assert_eq!(
        failure("./UPPER", Some(&folder)),
        "there is no SIF file ./UPPER"
    );
    assert!(failure("OTHER", Some(&folder)).contains("OTHER, here or in MASTSIF ("));
    let too_large = locate::fetch(&folder.join("UPPER.SIF"), 10).unwrap_err();
    assert!(
        too_large
            .to_string()
            .ends_with("bytes, but the limit is 10")
    );
    fs::remove_dir_all(&folder).unwrap();
}
