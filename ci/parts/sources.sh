# shellcheck shell=bash
# The installs that compile WCL on the user's machine: Python's sdist, pip and cargo from git, and the source gem.

setup_part() {
  need git
  in_part python setup_part
  in_part python setup_maturin
  in_part ruby setup_part
}

test_part() {
  need cargo git ruby gem rake make
  export_cases
  # Nothing here measures speed, but the tests of small stacks need optimised code.
  export CARGO_PROFILE_RELEASE_LTO=off CARGO_PROFILE_RELEASE_CODEGEN_UNITS=16 CARGO_PROFILE_RELEASE_OPT_LEVEL=1
  export CARGO_TARGET_DIR=$CARGO_TARGET_DIR/packaging
  check_sdist
  in_part ruby check_source_gem
  CARGO_PROFILE_RELEASE_OPT_LEVEL=0
  check_installs_from_git
}

check_sdist() {
  # Its files all have one old date, so cargo would take an earlier build for current.
  cargo clean --quiet --release -p wcl -p wcl-operations -p wcl-tooling -p wcl-python
  (cd bindings/python && venv maturin sdist --out "$SCRATCH/dist")
  in_part python pip_with_maturin wheel --wheel-dir "$SCRATCH/dist" "$SCRATCH"/dist/*.tar.gz
  in_part python pip_with_maturin install --target "$SCRATCH/from-sdist" "$SCRATCH"/dist/*-cp310-abi3-*.whl
  in_part python check_package "$SCRATCH/from-sdist"
}

check_source_gem() {
  install_source_gem "$SCRATCH/gems"
  check_gem
}

# Of the last commit. Cargo keeps its clone under its own home.
check_installs_from_git() {
  in_part python pip_with_maturin install --target "$SCRATCH/from-git" "git+file://$ROOT#subdirectory=bindings/python"
  in_part python check_python_example "$SCRATCH/from-git"
  cargo install --quiet --locked --root "$SCRATCH/installed" --git "file://$ROOT" --rev "$(git rev-parse HEAD)"
  "$SCRATCH/installed/bin/wcl" eval examples/config/main.wcl | diff <("$WCL" eval examples/config/main.wcl) -
}
