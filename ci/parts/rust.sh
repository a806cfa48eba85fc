# shellcheck shell=bash
# The core and the tools that are written in Rust.

setup_part() {
  need cargo rustfmt cargo-clippy
  cargo fetch --locked
}

test_part() {
  need cargo
  cargo fmt --all --check
  cargo clippy --locked --all-targets --all-features -- -D warnings
  cargo test --locked --all-features
}
