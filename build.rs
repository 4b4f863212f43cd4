//! Gives the shared library the name under which programs look for it.

/// Rises only if the C interface breaks. `make/install.mk` and `cmake/` name the same file.
const ABI_VERSION: u32 = 0;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let target = |key: &str| std::env::var(format!("CARGO_CFG_TARGET_{key}")).unwrap_or_default();
    let argument = if target("VENDOR") == "apple" {
        format!("-install_name,@rpath/libtrestle.{ABI_VERSION}.dylib")
    } else if target("FAMILY") == "unix" {
        format!("-soname,libtrestle.so.{ABI_VERSION}")
    } else {
        return;
    };
    println!("cargo::rustc-link-arg-cdylib=-Wl,{argument}");
}
