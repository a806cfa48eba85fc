# shellcheck shell=bash
# The command, from outside: independent readers, the conformance cases and large documents.

YAML_READER=$TOOLS/yaml-reader
# The readers of env files. Other parts install the same two.
NODE=nodejs-24
COMPOSE=docker-compose-5.5.1

setup_part() {
  need cargo python3 node npm
  cargo fetch --locked
  pip_install PyYAML==6.0.3 google-re2==1.1.20251105 python-dotenv==1.2.5
  conda_install $NODE 'nodejs>=24.15,<25'
  conda_install $COMPOSE "${COMPOSE%-*}=${COMPOSE##*-}"
  command -v javac >/dev/null || apt_install default-jdk-headless
  npm install --silent --no-audit --no-fund --prefix "$YAML_READER" yaml@2.9.1
}

test_part() {
  need cargo python3 node java
  export_cases
  venv python ci/readers/read_back.py "$WCL" "$YAML_READER/node_modules/yaml"
  venv python ci/readers/read_env.py "$WCL" "$TOOLS/$NODE/bin/node" "$TOOLS/$COMPOSE/bin/docker-compose"
  venv python -B ci/readers/read_text_formats.py "$WCL"
  venv python ci/readers/compare_re2.py "$WCL"
  python3 ci/readers/compare_patterns.py "$WCL"
  evaluate_workloads
  check_example "$BUILT/examples/services"
}

# The default limits must leave room for large documents, and sound ones must get no warning.
evaluate_workloads() {
  python3 bench/workloads.py "$SCRATCH/workloads" 200000
  for workload in "$SCRATCH"/workloads/*.wcl; do
    "$WCL" eval --compact --deny all "$workload" | python3 -c 'import json, sys; assert json.load(sys.stdin)'
    echo "$(basename "$workload") evaluates"
  done
}

# Compiles the release's Rust example against the libraries that today's is built with.
compat_part() {
  need cargo rustc
  local externs=()
  cargo build "${TEST_PROGRAMS[@]}" --quiet --message-format json-render-diagnostics >"$SCRATCH/built.json"
  for crate in wcl serde; do
    externs+=(--extern "$crate=$(grep -m1 -oP "[^\"]*/lib$crate(-\w+)?\.rlib" "$SCRATCH/built.json")")
  done
  rustc --edition 2024 -L "dependency=$BUILT/deps" "${externs[@]}" -o "$SCRATCH/services" \
    "$EXAMPLES/rust/main.rs"
  check_example ./services
}
