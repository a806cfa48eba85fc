# shellcheck shell=bash
# The browser binding, in Node and in headless Chromium.
. ci/javascript.sh

setup_part() {
  need python3
  setup_browser_tools
}

test_part() {
  need node npm cargo
  lint_javascript
  clippy --lib --examples --package wcl-wasm --package wcl-wasm-bindgen
  build_wasm
  export_cases
  with_wasm_target test_package bindings/wasm
}

compat_part() {
  need node npm cargo
  build_wasm
  check_javascript_example browser wasm
}

# Prints the microseconds that it takes to parse a file and read its values.
bench_part() {
  build_wasm >&2
  node bench/calls/browser/main.js "$1"
}
