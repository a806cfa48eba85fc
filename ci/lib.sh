# shellcheck shell=bash
# Shared by ci/setup, ci/test and the parts. Each file in ci/parts defines `setup_part` and `test_part`.
# A language's part also has a `compat_part`, for ci/parts/compat.sh, and a `bench_part`, for ci/bench.
set -euo pipefail

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# Toolchains that the system does not package live here, outside the checkout, so that clones share them.
TOOLS=${WCL_TOOLS:-${XDG_CACHE_HOME:-$HOME/.cache}/wcl-tools}
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$ROOT/target}
export PATH="$PATH:$TOOLS/bin"
# Zig is both a language with a binding, and the linker of releases.
ZIG_VERSION=0.17.1
export ZIG_GLOBAL_CACHE_DIR=${ZIG_GLOBAL_CACHE_DIR:-$TOOLS/zig-cache}
cd "$ROOT"

# The order of a whole run; parts that are not named here come between.
FIRST_PARTS=(rust cli)
LAST_PART=compat
# These compile the core again, for another target or from a package's sources. Only a release waits for them.
SECOND_TIER=(packages sources windows aarch64)
# A part that takes longer than this has hung. The longest needs half of it on two busy cores.
PART_LIMIT=${WCL_PART_LIMIT:-50m}
# The examples that `check_example` reads: today's, or a release's.
EXAMPLES=$ROOT/examples

fail() {
  echo "error: $*" >&2
  exit 1
}

# A missing toolchain fails the run; nothing is skipped.
need() {
  for command in "$@"; do
    command -v "$command" >/dev/null || fail "$command is missing; run ci/setup"
  done
}

workspace_version() {
  sed -n 's/^version = "\(.*\)"/\1/p' "$ROOT/Cargo.toml"
}

# Installs those of these Debian packages that are missing.
apt_install() {
  local missing=() sudo=()
  for package in "$@"; do
    dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
  done
  [ ${#missing[@]} -gt 0 ] || return 0
  command -v apt-get >/dev/null || fail "install these with your package manager: ${missing[*]}"
  [ "$(id -u)" = 0 ] || sudo=(sudo)
  "${sudo[@]}" apt-get update -qq
  "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -o DPkg::Lock::Timeout=600 install -y -qq \
    --no-install-recommends "${missing[@]}"
}

# Installs Python packages into the tools' own environment, whose commands `venv` runs.
pip_install() {
  [ -x "$TOOLS/venv/bin/pip" ] || python3 -m venv "$TOOLS/venv"
  "$TOOLS/venv/bin/pip" install -q "$@"
}

venv() {
  [ -x "$TOOLS/venv/bin/$1" ] || fail "$1 is missing; run ci/setup"
  "$TOOLS/venv/bin/$1" "${@:2}"
}

# Installs conda-forge's packages in the folder $1 of TOOLS, unless it is there. Name the folder by their version.
conda_install() {
  [ ! -f "$TOOLS/$1/conda-meta/complete" ] || return 0
  command -v micromamba >/dev/null || fail "install these, or micromamba to get them from conda-forge: ${*:2}"
  micromamba create --quiet --yes --prefix "$TOOLS/$1" --override-channels -c conda-forge "${@:2}"
  touch "$TOOLS/$1/conda-meta/complete"
}

run_pytest() {
  PYTEST_DISABLE_PLUGIN_AUTOLOAD=1 venv python -B -m pytest -q -p no:cacheprovider --basetemp "$SCRATCH/tests" "$@"
}

# The first tier builds all native code with the profile of `cargo test`, and so compiles the core once.
PROFILE="test"
BUILT=$CARGO_TARGET_DIR/debug
# The command and the Rust example, with the features that `cargo test` gives their dependencies.
TEST_PROGRAMS=(--locked --profile "$PROFILE" --bin wcl --example services)

# With the same flags for every crate, clippy too checks the core once.
clippy() {
  cargo clippy --locked "$@" -- -D warnings
}

# Runs a function unless another part has, and waits if one is running it.
once() (
  flock 9
  [ -f "$INSTALLED/$1.done" ] || {
    "$1" 9>&-
    touch "$INSTALLED/$1.done"
  }
) 9>"$INSTALLED/$1.lock"

# Builds the command and sets WCL to its path.
build_command() {
  cargo build "${TEST_PROGRAMS[@]}"
  export WCL=$BUILT/wcl
}

# Writes out the conformance cases, and sets WCL_CASES to the command's answers, which the bindings are held to.
# The two files of samples have a document for each of the core's options, and for each operation.
export_cases() {
  build_command
  export WCL_CASES=$INSTALLED/cases/cases.json WCL_OPTION_SAMPLES=$ROOT/core/tests/options.json \
    WCL_OPERATION_SAMPLES=$ROOT/core/tests/operations.json
  once write_cases
}

write_cases() {
  python3 ci/cases.py "$WCL" "$INSTALLED/cases"
}

# Runs an example program, outside the checkout, and compares what it prints.
check_example() {
  (cd "$SCRATCH" && "$@" "$EXAMPLES/config/main.wcl") | diff "$EXAMPLES/config/services.txt" -
}

# Runs a function of another part, with the settings of that part: in_part PART FUNCTION [ARGUMENT...]
in_part() (
  cd "$ROOT"
  # shellcheck source=/dev/null
  . "ci/parts/$1.sh"
  cd "$OLDPWD"
  "${@:2}"
)

all_parts() {
  {
    printf '%s\n' "${FIRST_PARTS[@]}"
    basename -s .sh ci/parts/*.sh | grep -vx "$LAST_PART"
    echo "$LAST_PART"
  } | awk '!seen[$0]++'
}

# Sets PARTS from the arguments of ci/setup or ci/test: the named parts, the second tier, or else the first.
choose_parts() {
  case ${1:-} in
    "") mapfile -t PARTS < <(all_parts | without "${SECOND_TIER[@]}") ;;
    --second-tier) PARTS=("${SECOND_TIER[@]}") ;;
    *) PARTS=("$@") ;;
  esac
}

# Copies the lines of standard input that are none of the arguments.
without() {
  grep -vxFf <(printf '%s\n' "$@")
}

# Prints the ID of a process, and those of all that descend from it.
family_of() {
  echo "$1"
  for child in $(pgrep --parent "$1"); do family_of "$child"; done
}

# Waits for the process $2, which runs the part $1. If it outlasts PART_LIMIT, shows what it is running, and ends it.
end_if_hung() {
  local family status=0 timed_out=124
  timeout "$PART_LIMIT" tail --pid "$2" --sleep-interval 0.2 -f /dev/null || status=$?
  [ $status = $timed_out ] || return 0
  mapfile -t family < <(family_of "$2")
  echo "error: $1 has not ended in $PART_LIMIT, and was running:" >&2
  ps --forest --width 200 -o etime,time,args "${family[@]}" >&2
  kill -KILL "${family[@]}"
}

# Runs one function of each named part, each in a shell of its own with an empty folder in SCRATCH.
run_parts() {
  local function=$1 parts=("${@:2}") part started
  for part in "${parts[@]}"; do
    [ -f "ci/parts/$part.sh" ] || fail "no part '$part'; the parts are: $(all_parts | xargs)"
    echo "== $function: $part"
    started=$SECONDS
    (
      process=$BASHPID
      # Detached, so that it is no member of the family.
      (end_if_hung "$part" "$process" &)
      SCRATCH=$(mktemp -d)
      trap 'rm -rf "$SCRATCH"' EXIT
      # shellcheck source=/dev/null
      . "ci/parts/$part.sh"
      "$function"
    )
    echo "== $function: $part done in $((SECONDS - started)) s"
  done
}
