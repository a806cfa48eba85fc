# shellcheck shell=bash
# The playground, in a headless browser.
. ci/javascript.sh

setup_part() {
  setup_browser_tools
}

test_part() {
  need node npm cargo
  lint_javascript
  build_playground
  touch "$INSTALLED/playground-is-built"
  test_in_browsers tools/playground
}
