# shellcheck shell=bash
# The manual's site, in a headless browser.
. ci/site.sh

setup_part() {
  setup_browser_tools
  setup_mdbook
}

test_part() {
  need node npm cargo
  lint_javascript
  [ -f "$INSTALLED/playground-is-built" ] || build_playground
  build_site ""
  test_in_browsers tools/site
}
