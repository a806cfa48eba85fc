# shellcheck shell=bash
# The VS Code extension: its grammar, its start of the server, and its package, which runs in code-server.
. ci/javascript.sh

export CODE_SERVER_PREFIX=$TOOLS/code-server-4.114.0

setup_part() {
  setup_javascript
  cargo fetch --locked
  npm ci --prefix tools/vscode --ignore-scripts --no-audit --no-fund
  conda_install code-server-4.114.0 code-server=4.114.0
  setup_chromium
}

test_part() {
  need node npm cargo python3 "$CODE_SERVER_PREFIX/bin/code-server"
  lint_javascript
  build_command
  npm run --silent --prefix tools/vscode check
  test_package tools/vscode
}
