# shellcheck shell=bash
# The core and the tools that are written in Rust.

setup_part() {
  need cargo rustfmt cargo-clippy python3
  cargo fetch --locked
}

test_part() {
  need cargo python3
  cargo fmt --all --check
  cargo metadata --locked --all-features --format-version 1 | python3 ci/oldest_rust.py
  python3 ci/shared_build.py
  clippy --all-targets
  cargo test --locked
  cargo test --locked --package wcl --lib --config profile.test.package.wcl.opt-level=0
}
