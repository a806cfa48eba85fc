# shellcheck shell=bash
# The shell scripts.

setup_part() {
  need git
  apt_install shellcheck shfmt
}

test_part() {
  need git shellcheck shfmt
  local scripts
  mapfile -t scripts < <(git grep -lE '^(#!/usr/bin/env bash|# shellcheck shell=bash)$' -- .ci ci tools)
  shfmt --indent 2 --case-indent --diff "${scripts[@]}"
  # One by one, a part seems not to use what it sets for ci/lib.sh, nor to have that file's `set -e`.
  shellcheck --external-sources --source-path=SCRIPTDIR --exclude=SC2034,SC2164 "${scripts[@]}"
}
