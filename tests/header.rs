//! With TRESTLE_REGENERATE set, this rewrites the header.

use std::path::Path;

#[test]
fn the_header_is_what_cbindgen_makes_of_the_source() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let config = cbindgen::Config::from_file(root.join("cbindgen.toml")).unwrap();
    let bindings = cbindgen::Builder::new()
        .with_config(config)
        .with_src(root.join("src/capi/mod.rs"))
        .generate()
        .unwrap();
    let mut expected = Vec::new();
    bindings.write(&mut expected);
    let path = root.join("include/trestle.h");
    match std::env::var_os("TRESTLE_REGENERATE") {
        Some(_) => std::fs::write(path, expected).unwrap(),
        None => assert!(
            std::fs::read(path).unwrap() == expected,
            "include/trestle.h is out of date: run `make generate`"
        ),
    }
}
