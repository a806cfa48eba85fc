# shellcheck shell=bash
# The command, from outside: independent readers, the conformance cases, large documents and installation.

YAML_READER=$TOOLS/yaml-reader

setup_part() {
  need cargo git python3 node npm
  cargo fetch --locked
  pip_install PyYAML==6.0.3
  npm install --silent --no-audit --no-fund --prefix "$YAML_READER" yaml@2.9.1
}

test_part() {
  need cargo git python3 node
  build_command
  venv python ci/readers/read_back.py "$WCL" "$YAML_READER/node_modules/yaml"
  python3 ci/cases.py "$WCL" "$SCRATCH"
  evaluate_workloads
  cargo run --locked --quiet --example services -- examples/config/main.wcl | diff examples/config/services.txt -
  install_from_git
}

# The default limits must leave room for large documents.
evaluate_workloads() {
  python3 bench/workloads.py "$SCRATCH/workloads" 200000
  for workload in "$SCRATCH"/workloads/*.wcl; do
    "$WCL" eval --compact "$workload" | python3 -c 'import json, sys; assert json.load(sys.stdin)'
    echo "$(basename "$workload") evaluates"
  done
}

# Installs the last commit, as a user would. Cargo keeps its clone under its own home.
install_from_git() {
  quick_release_builds
  cargo install --quiet --locked --root "$SCRATCH/installed" --git "file://$ROOT" --rev "$(git rev-parse HEAD)"
  "$SCRATCH/installed/bin/wcl" eval examples/config/main.wcl | diff <("$WCL" eval examples/config/main.wcl) -
}
