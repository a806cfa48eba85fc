# shellcheck shell=bash
# The Python binding, and the Python scripts of ci/ and bench/.

setup_part() {
  need cargo python3
  cargo fetch --locked
  pip_install lief==1.0.0 mypy==2.5.0 pydantic==2.14.4 pytest==9.2.0 python-dotenv==1.2.5 ruff==0.17.8 \
    types-PyYAML==6.0.12.20261217
}

setup_maturin() {
  pip_install maturin==1.16.0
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
  clippy --package wcl-python
}

# Runs the example outside the checkout, with the package that is installed in the folder $1.
check_python_example() {
  PYTHONPATH=$1 check_example venv python "$EXAMPLES/python/services.py"
}

# Puts together what a wheel would install. The part `sources` tests a real one, for which the core is compiled again.
install_package() {
  PYO3_BUILD_EXTENSION_MODULE=1 cargo build --locked --profile "$PROFILE" --package wcl-python
  cp -r bindings/python/python "$INSTALLED/python"
  cp "$BUILT/libwcl_python.so" "$INSTALLED/python/wcl/_native.abi3.so"
  mkdir "$INSTALLED/python/wcl_lang.dist-info"
  printf 'Name: wcl-lang\nVersion: %s\n' "$(workspace_version)" >"$INSTALLED/python/wcl_lang.dist-info/METADATA"
}

# Tests the package that is installed in the folder $1.
check_package() (
  check_python_example "$1"
  cd "$SCRATCH"
  export PYTHONPATH=$1 PYTHONDONTWRITEBYTECODE=1
  venv python -m mypy.stubtest wcl._native
  # This passes only if the installed package brings its types.
  venv mypy --strict "$ROOT/examples/python/services.py"
  venv pytest -q -p no:cacheprovider "$ROOT/bindings/python/tests"
)

test_part() {
  need cargo git
  lint_python
  export_cases
  once install_package
  check_package "$INSTALLED/python"
}

compat_part() {
  need cargo
  once install_package
  check_python_example "$INSTALLED/python"
}

# Prints the microseconds that it takes to parse the file $1 and read its values, with a release build.
bench_part() {
  setup_maturin >&2
  pip_with_maturin install --force-reinstall "$ROOT/bindings/python" >&2
  venv python bench/calls/python/calls.py "$1"
}

rules_part() {
  setup_maturin >&2
  pip_with_maturin install --target "$SCRATCH/rules-python" "$ROOT/bindings/python" >&2
  pip_install --target "$SCRATCH/rules-python" common-expression-language==0.10.0 >&2
  PYTHONPATH=$SCRATCH/rules-python venv python bench/rules_python.py "$1"
}
