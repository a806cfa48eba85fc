# shellcheck shell=bash
# The command and the C library for Linux on aarch64, under QEMU.
. ci/emulation.sh

PLATFORM=linux-aarch64
# The oldest kind of processor, which QEMU also emulates quicker than its default, the newest.
EMULATOR=(qemu-aarch64 -cpu cortex-a53 -L /usr/aarch64-linux-gnu)
C_COMPILER=(aarch64-linux-gnu-gcc)

setup_part() {
  setup_platform
  apt_install qemu-user gcc-aarch64-linux-gnu libc6-dev-arm64-cross
}

test_part() {
  need qemu-aarch64 "${C_COMPILER[0]}"
  install_platform
  check_emulated_command ""
  check_emulated_library ""
}
