# shellcheck shell=bash
# Shared by the parts that run another platform's release under an emulator. Each sets PLATFORM, EMULATOR and C_COMPILER.
. ci/c-library.sh

setup_platform() {
  setup_library
  ci/release --setup --platform "$PLATFORM" --only command c
}

# Builds the platform's archives, and unpacks the command and the C library into $SCRATCH/prefix.
install_platform() {
  export_cases
  ci/release example.com/wcl --platform "$PLATFORM" --only command c --profile emulated --out "$SCRATCH/dist"
  mkdir "$SCRATCH/prefix"
  for archive in "$SCRATCH"/dist/*wcl-*; do
    python3 -c 'import shutil, sys; shutil.unpack_archive(*sys.argv[1:])' "$archive" "$SCRATCH/unpacked"
  done
  cp -a "$SCRATCH"/unpacked/*/. "$SCRATCH/prefix"
  export PKG_CONFIG_PATH=$SCRATCH/prefix/lib/pkgconfig
}

# Both checks take the suffix of the platform's programs.
# Each case must pass through the command, with the very output and diagnostics that it has on this machine.
check_emulated_command() {
  python3 ci/cases.py "$SCRATCH"/prefix/bin/wcl"$1" "$SCRATCH/cases" "${EMULATOR[@]}"
  sed "s|$SCRATCH/|$INSTALLED/|g" "$SCRATCH/cases/cases.json" | diff "$WCL_CASES" -
}

# The programs go beside the command, which is where Windows finds the library.
check_emulated_library() {
  for program in api cancel reload load answer; do
    compile "bindings/c/tests/$program.c" wcl
    mv "$SCRATCH/$program$1" "$SCRATCH/prefix/bin"
  done
  for program in api cancel reload load; do
    (cd "$SCRATCH" && "${EMULATOR[@]}" "prefix/bin/$program$1")
  done
  python3 bindings/c/tests/conformance.py "${EMULATOR[@]}" "$SCRATCH/prefix/bin/answer$1"
}
