//! Gives the shared library the name by which programs ask the loader for it.

#[path = "src/abi_version.rs"]
mod abi_version;

fn main() {
    if std::env::var("CARGO_CFG_TARGET_OS").as_deref() == Ok("linux") {
        println!("cargo::rustc-cdylib-link-arg=-Wl,-soname,libwcl.so.{}", abi_version::WCL_ABI_VERSION);
    }
    println!("cargo::rerun-if-changed=src/abi_version.rs");
}
