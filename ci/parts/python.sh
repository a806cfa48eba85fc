# shellcheck shell=bash
# The Python binding, and the Python scripts of ci/ and bench/.

setup_part() {
  need cargo python3 git
  cargo fetch --locked
  pip_install lief==1.0.0 maturin==1.16.0 mypy==2.5.0 pytest==9.2.0 ruff==0.17.8 types-PyYAML==6.0.12.20261217
}

# pip, with the tools' maturin as the build backend.
pip_with_maturin() {
  PATH="$TOOLS/venv/bin:$PATH" venv pip "$1" --quiet --no-deps --no-build-isolation --no-cache-dir "${@:2}"
}

lint_python() {
  local scripts=(ci bench examples/python)
  venv ruff check --no-cache bindings/{c,python} "${scripts[@]}"
  venv ruff format --no-cache --check bindings/{c,python} "${scripts[@]}"
  venv mypy --strict --cache-dir "$SCRATCH/mypy" --python-version 3.10 bindings/python/python/wcl
  venv mypy --strict --cache-dir "$SCRATCH/mypy" bindings/python/python/wcl "${scripts[@]}"
  cargo clippy --locked --no-deps -p wcl-python -- -D warnings
}

# Runs the example outside the checkout, with the package that is installed in the folder $1.
check_python_example() {
  PYTHONPATH=$1 check_example venv python "$EXAMPLES/python/services.py"
}

test_part() {
  need cargo git
  export PYTHONDONTWRITEBYTECODE=1
  lint_python
  export_cases
  quick_release_builds

  # The wheel is built from the sdist, so the tests cover both. Its files all have one old date, so cargo would take
  # an earlier build for current.
  cargo clean --quiet --release -p wcl -p wcl-python
  (cd bindings/python && venv maturin sdist --out "$SCRATCH/dist")
  pip_with_maturin wheel --wheel-dir "$SCRATCH/dist" "$SCRATCH"/dist/*.tar.gz
  pip_with_maturin install --target "$INSTALLED/python" "$SCRATCH"/dist/*-cp310-abi3-*.whl
  check_python_example "$INSTALLED/python"
  (
    cd "$SCRATCH" || exit
    export PYTHONPATH=$INSTALLED/python
    venv python -m mypy.stubtest wcl._native
    # This passes only if the installed package brings its types.
    venv mypy --strict "$ROOT/examples/python/services.py"
    venv pytest -q -p no:cacheprovider "$ROOT/bindings/python/tests"
  )

  CARGO_PROFILE_RELEASE_OPT_LEVEL=0 pip_with_maturin install --target "$SCRATCH/from-git" "git+file://$ROOT#subdirectory=bindings/python"
  check_python_example "$SCRATCH/from-git"
}

compat_part() {
  need cargo
  quick_release_builds
  [ -d "$INSTALLED/python" ] || pip_with_maturin install --target "$INSTALLED/python" "$ROOT/bindings/python"
  check_python_example "$INSTALLED/python"
}

# Prints the microseconds that it takes to parse the file $1 and read its values, with a release build.
bench_part() {
  pip_with_maturin install --force-reinstall "$ROOT/bindings/python" >&2
  venv python bench/calls/python/calls.py "$1"
}
