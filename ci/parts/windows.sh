# shellcheck shell=bash
# The command and the C library for Windows, under Wine.
. ci/emulation.sh

PLATFORM=windows-x86_64
# Not Debian's `wine`, a script that doubles the time of each start. A randomly placed heap would now and then cover an
# address that Windows programs need, and Wine would exit.
EMULATOR=(setarch --addr-no-randomize /usr/lib/wine/wine64)
C_COMPILER=(x86_64-w64-mingw32-gcc "-Wl,--push-state,-Bstatic,--whole-archive,-lwinpthread,--pop-state")
export WINEPREFIX=$TOOLS/wine WINEDEBUG=-all WINEDLLOVERRIDES="mscoree,mshtml=" LC_ALL=C.UTF-8

# Its output goes to a file, as Wine's services would hold a pipe open.
boot_wine() {
  "${EMULATOR[@]}" wineboot "$@" &>"$SCRATCH/wineboot.log" || fail "wineboot failed: $(<"$SCRATCH/wineboot.log")"
}

setup_part() {
  setup_platform
  apt_install wine wine64
  pip_install pytest==9.2.0
  local library=$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll
  [ ! -f "$library" ] || return 0
  boot_wine --init
  wineserver --wait
  [ -f "$library" ] || x86_64-w64-mingw32-gcc -shared -Wall -Werror -o "$library" ci/windows/bcryptprimitives.c
}

# Keeps Wine's services running until the part ends, as they take seconds to start.
start_wine() {
  wineserver --persistent=60 &>/dev/null || true
  boot_wine
  trap 'wineserver --kill; rm -rf "$SCRATCH"' EXIT
}

test_part() {
  need "${EMULATOR[-1]}" wineserver "${C_COMPILER[0]}"
  install_platform
  start_wine
  check_emulated_command .exe
  check_emulated_library .exe
  WINE=${EMULATOR[*]} WCL=$SCRATCH/prefix/bin/wcl.exe run_pytest ci/windows
}
