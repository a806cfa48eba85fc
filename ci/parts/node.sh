# shellcheck shell=bash
# The Node binding.
. ci/javascript.sh

setup_part() {
  need python3
  setup_javascript
}

build_addon() {
  WCL_PROFILE=$PROFILE npm run --silent build --workspace bindings/node
}

test_part() {
  need node npm cargo
  lint_javascript
  clippy --package wcl-node --package wcl-js
  build_addon
  export_cases
  test_package bindings/node
}

compat_part() {
  need node npm cargo
  build_addon
  check_javascript_example node node
}

# Prints the microseconds that it takes to parse a file and read its values.
bench_part() {
  npm run --silent build --workspace bindings/node >&2
  node bench/calls/node/main.js "$1"
}

rules_part() {
  npm run --silent build --workspace bindings/node >&2
  npm install --silent --prefix "$TOOLS/cel-js" @marcbachmann/cel-js@8.0.0 >&2
  node bench/rules/node/main.js "$1" "$TOOLS/cel-js"
}
