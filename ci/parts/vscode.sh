# shellcheck shell=bash
# The VS Code extension: its grammar, its start of the server, and its package.
. ci/javascript.sh

setup_part() {
  setup_javascript
  cargo fetch --locked
  npm ci --prefix tools/vscode --ignore-scripts --no-audit --no-fund
}

test_part() {
  need node npm cargo python3
  lint_javascript
  build_command
  npm run --silent --prefix tools/vscode check
  test_package tools/vscode
}
