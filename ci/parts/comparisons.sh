# shellcheck shell=bash
# The Helm, HCL, Jsonnet and YAML examples of the manual's "coming from" pages, each run by its own tool.

COMPARED=helm-4.2.0-opentofu-1.11.5
PATH=$TOOLS/$COMPARED/bin:$PATH

setup_part() {
  need python3
  pip_install jsonnet==0.22.0 pytest==9.2.0 PyYAML==6.0.3
  conda_install "$COMPARED" kubernetes-helm=4.2.0 opentofu=1.11.5
}

test_part() {
  need helm tofu
  run_pytest ci/comparisons
}
