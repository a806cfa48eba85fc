//! Has the linker keep together the functions that `wcl eval` runs, so that few pages of the program are resident.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

/// Written by `ci/order_functions.py`. A name that no longer exists does no harm.
const FUNCTIONS: &str = include_str!("function_order.txt");

/// Names a file to take its place. A build that is optimised with a profile has other functions.
const OTHER_LIST: &str = "WCL_FUNCTION_ORDER";

fn main() {
    // `mold -run` changes the linker without Cargo's knowledge.
    println!("cargo::rerun-if-env-changed=MOLD_PATH");
    println!("cargo::rerun-if-env-changed={OTHER_LIST}");
    if variable("CARGO_CFG_TARGET_OS") != "linux" || variable("OPT_LEVEL") != "3" {
        return;
    }
    let folder = PathBuf::from(variable("OUT_DIR"));
    let path = folder.join("function_order.ld");
    let argument = format!("-Wl,-T,{}", path.display());
    if fs::write(path, script()).is_ok() && can_link_with(&argument, &folder) {
        println!("cargo::rustc-link-arg-bins={argument}");
    }
}

fn variable(name: &str) -> String {
    env::var(name).unwrap_or_default()
}

fn script() -> String {
    let other = env::var_os(OTHER_LIST).map(|path| fs::read_to_string(path).expect("the list of functions is there"));
    let names = other.as_deref().unwrap_or(FUNCTIONS).lines();
    // A wildcard early in a name, or many names in one rule, keeps GNU ld busy for minutes.
    let rules: String = names.map(|name| format!("*(.text.{name} .text.hot.{name} .text.unlikely.{name})\n")).collect();
    format!("SECTIONS {{ .text.eval : {{\n{rules}*(.text.hot.* .text)\n}} }} INSERT AFTER .text;\n")
}

/// GNU ld and LLD take the script, but gold and mold do not. Only trying tells which the build uses.
fn can_link_with(argument: &str, folder: &Path) -> bool {
    let source = folder.join("empty.rs");
    let mut rustc = Command::new(variable("RUSTC"));
    rustc.arg(&source).arg("--out-dir").arg(folder).args(["--target", &variable("TARGET")]);
    rustc.args(env::var("RUSTC_LINKER").map(|linker| format!("-Clinker={linker}")));
    rustc.args(variable("CARGO_ENCODED_RUSTFLAGS").split('\x1f').filter(|flag| !flag.is_empty()));
    rustc.arg(format!("-Clink-arg={argument}"));
    fs::write(source, "fn main() {}").is_ok() && rustc.output().is_ok_and(|output| output.status.success())
}
