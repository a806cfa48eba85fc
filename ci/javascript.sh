# shellcheck shell=bash
# Shared by the parts that are written in JavaScript.

WASM_TARGET=wasm32-unknown-unknown
# A panic in WebAssembly traps and prints nothing, so its message and its place are dead weight.
SMALL_WASM_FLAGS="-Zunstable-options -Cpanic=immediate-abort -Zlocation-detail=none"
SMALL_WASM_FLAGS+=' --cfg=sha2_backend_soft="compact"'

has_own_wasm_target() {
  [ -d "$(rustc --print target-libdir --target $WASM_TARGET)" ]
}

# A standard library is only good for the compiler that built it.
wasm_sysroot() {
  echo "$TOOLS/small-wasm-sysroot-$(/usr/bin/rustc --version | cut -d' ' -f2)"
}

# Where Rust has no wasm32 target, builds its standard library once, for size, from Debian's compiler and source.
setup_wasm_target() {
  has_own_wasm_target && return
  apt_install rustc-web cargo-web rust-web-src
  local sysroot crate=$SCRATCH/empty
  sysroot=$(wasm_sysroot)
  [ -d "$sysroot" ] && return
  /usr/bin/cargo new -q --lib --vcs none "$crate"
  (cd "$crate" && RUSTC=/usr/bin/rustc RUSTC_BOOTSTRAP=1 CARGO_TARGET_DIR=target \
    RUSTFLAGS="$SMALL_WASM_FLAGS -Cembed-bitcode=yes -Copt-level=z" /usr/bin/cargo build --release \
    --target $WASM_TARGET -Zbuild-std=std,panic_abort -Zbuild-std-features=optimize_for_size)
  rm "$crate/target/$WASM_TARGET"/release/deps/libempty-*
  mkdir -p "$sysroot.partial/lib/rustlib/$WASM_TARGET/lib"
  cp "$crate/target/$WASM_TARGET"/release/deps/*.rlib "$sysroot.partial/lib/rustlib/$WASM_TARGET/lib/"
  mv "$sysroot.partial" "$sysroot"
}

# Installs the pinned npm packages, unless they are there already.
setup_javascript() {
  need node npm cargo
  cmp -s package-lock.json node_modules/.installed-lock && return
  npm ci --ignore-scripts --no-audit --no-fund
  cp package-lock.json node_modules/.installed-lock
}

setup_chromium() {
  [ -n "${CHROMIUM:-}" ] || command -v chromium >/dev/null || apt_install chromium
}

setup_firefox() {
  command -v firefox >/dev/null || apt_install firefox-esr
}

setup_browser_tools() {
  setup_javascript
  setup_wasm_target
  setup_chromium
  setup_firefox
}

# Runs a command in which cargo can build for wasm32.
with_wasm_target() {
  if has_own_wasm_target; then
    "$@"
    return
  fi
  [[ -x /usr/bin/rustc && -d $(wasm_sysroot) ]] || fail "Rust's $WASM_TARGET target is missing; run ci/setup wasm"
  local linker
  linker=$(rustc --print target-libdir)/../bin/rust-lld
  (
    # It would take the place of the target's flags.
    unset RUSTFLAGS
    WCL_WASM_RUSTC=/usr/bin/rustc RUSTC_BOOTSTRAP=1 CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER="$linker" \
      CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_RUSTFLAGS="--sysroot $(wasm_sysroot) $SMALL_WASM_FLAGS" "$@"
  )
}

build_wasm() {
  with_wasm_target npm run --silent build --workspace bindings/wasm
}

build_playground() {
  build_wasm
  npm run --silent build --workspace tools/playground
}

lint_javascript() {
  once run_biome
}

run_biome() {
  [ -d node_modules ] || fail "the npm packages are missing; run ci/setup"
  npm run --silent lint
}

# Runs a package's tests, one file at a time, and prints all but the names of those that pass.
test_package() {
  node --test --test-concurrency=1 --test-reporter=spec "$1"/test/*.test.js | grep -v '^✔'
}

# In both browsers, unless WCL_BROWSER names one.
test_in_browsers() {
  for browser in ${WCL_BROWSER:-chromium firefox}; do
    echo "in $browser"
    WCL_BROWSER=$browser test_package "$1"
  done
}

# Runs the example in the folder $1 of EXAMPLES, with the package that was built in bindings/$2.
check_javascript_example() {
  cp -r "$EXAMPLES/$1/." "$SCRATCH"
  echo '{ "type": "module" }' >"$SCRATCH/package.json"
  mkdir "$SCRATCH/node_modules"
  ln -s "$ROOT/bindings/$2" "$SCRATCH/node_modules/wcl-$2"
  check_example node services.js
}
