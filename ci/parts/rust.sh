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
  cargo clippy --locked --all-targets --all-features -- -D warnings
  cargo test --locked --all-features
}
