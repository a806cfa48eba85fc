// Cargo watches the `build.rs` of each package, so this one needs a file of that name.
include!("../build.rs");
