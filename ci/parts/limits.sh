# shellcheck shell=bash
# The default limits, through the command and under caps on memory and time. The fuzz targets are only checked.

setup_part() {
  need cargo rustfmt cargo-clippy python3
  cargo fetch --locked
  cargo fetch --locked --manifest-path .fuzz/Cargo.toml
}

test_part() {
  need cargo python3
  build_command
  python3 ci/runaways.py "$WCL" "$SCRATCH"
  python3 -B bench/scaling.py check "$WCL" "$SCRATCH/growth"
  cargo fmt --check --manifest-path .fuzz/Cargo.toml
  cargo clippy --locked --no-default-features --manifest-path .fuzz/Cargo.toml -- -D warnings
  python3 ci/fuzz_seeds.py "$SCRATCH"
  [ -s "$SCRATCH/evaluator/limits-0" ] || fail "ci/fuzz_seeds.py wrote no seeds"
}
