# shellcheck shell=bash
# The command, from outside: independent readers, the conformance cases, large documents and installation.

YAML_READER=$TOOLS/yaml-reader

setup_part() {
  need cargo git python3 node npm
  cargo fetch --locked
  pip_install PyYAML==6.0.3 google-re2==1.1.20251105
  npm install --silent --no-audit --no-fund --prefix "$YAML_READER" yaml@2.9.1
}

test_part() {
  need cargo git python3 node
  export_cases
  venv python ci/readers/read_back.py "$WCL" "$YAML_READER/node_modules/yaml"
  venv python ci/readers/compare_re2.py "$WCL"
  evaluate_workloads
  check_example "$CARGO_TARGET_DIR/debug/examples/services"
  install_from_git
}

# The default limits must leave room for large documents, and sound ones must get no warning.
evaluate_workloads() {
  python3 bench/workloads.py "$SCRATCH/workloads" 200000
  for workload in "$SCRATCH"/workloads/*.wcl; do
    "$WCL" eval --compact --deny all "$workload" | python3 -c 'import json, sys; assert json.load(sys.stdin)'
    echo "$(basename "$workload") evaluates"
  done
}

# Installs the last commit, as a user would. Cargo keeps its clone under its own home.
install_from_git() {
  CARGO_PROFILE_RELEASE_OPT_LEVEL=0
  quick_release_builds
  cargo install --quiet --locked --root "$SCRATCH/installed" --git "file://$ROOT" --rev "$(git rev-parse HEAD)"
  "$SCRATCH/installed/bin/wcl" eval examples/config/main.wcl | diff <("$WCL" eval examples/config/main.wcl) -
}

# Compiles the release's Rust example against the libraries that today's is built with.
compat_part() {
  need cargo rustc
  local externs=()
  cargo build "${TEST_PROGRAMS[@]}" --quiet --message-format json-render-diagnostics >"$SCRATCH/built.json"
  for crate in wcl serde; do
    externs+=(--extern "$crate=$(grep -m1 -oP "[^\"]*/lib$crate(-\w+)?\.rlib" "$SCRATCH/built.json")")
  done
  rustc --edition 2024 -L "dependency=$CARGO_TARGET_DIR/debug/deps" "${externs[@]}" -o "$SCRATCH/services" \
    "$EXAMPLES/rust/main.rs"
  check_example ./services
}
