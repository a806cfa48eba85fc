# shellcheck shell=bash
# The Zig package, over the installed C library.
. ci/c-library.sh

has_own_zig() {
  [ "$(command zig version 2>/dev/null)" = "$ZIG_VERSION" ]
}

zig() {
  if has_own_zig; then command zig "$@"; else venv python -m ziglang "$@"; fi
}

setup_part() {
  setup_library
  has_own_zig || pip_install "ziglang==$ZIG_VERSION"
}

# Runs `zig build` in a folder that has been copied out of the checkout.
build_in() {
  (cd "$SCRATCH/$1" && zig build "${@:2}")
}

test_part() {
  zig fmt --check bindings/zig examples/zig bench/calls/zig
  check_page_shows docs/zig.md zig bindings/zig/tests/rules.zig
  install_library "$PROFILE"
  export_cases
  cp -r --parents bindings/zig examples/zig bench/calls/zig "$SCRATCH"
  build_in bindings/zig test --summary all
  build_in bench/calls/zig
  # Linked statically, it still runs once the installation is gone.
  build_in examples/zig -Dstatic
  rm -r "$SCRATCH/prefix"
  check_example examples/zig/zig-out/bin/services
}

compat_part() {
  install_library "$PROFILE"
  cp -r --parents bindings/zig "$SCRATCH"
  cp -r "$EXAMPLES" "$SCRATCH"
  build_in examples/zig
  check_example examples/zig/zig-out/bin/services
}

bench_part() {
  install_library release
  cp -r --parents bindings/zig bench/calls/zig "$SCRATCH"
  build_in bench/calls/zig --release=fast
  "$SCRATCH/bench/calls/zig/zig-out/bin/calls" "$1"
}
