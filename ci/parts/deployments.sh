# shellcheck shell=bash
# The Kubernetes, Compose and workflow examples, each held against the tool that reads its output.
# The project's own workflows are linted here too.

# Each command, with the conda-forge package that supplies it where it is not on the path.
declare -A PACKAGES=(
  [etcd]=etcd=3.4.16
  ["kube-apiserver"]=kubernetes-server=1.34.3
  [kubectl]=kubernetes-client=1.34.3
  ["docker-compose"]=docker-compose=5.5.1
  [actionlint]=actionlint=1.7.12
)

for tool in "${!PACKAGES[@]}"; do
  PATH=$PATH:$TOOLS/${PACKAGES[$tool]/=/-}/bin
done

setup_part() {
  need cargo python3
  cargo fetch --locked
  command -v openssl >/dev/null || apt_install openssl
  pip_install pytest==9.2.0
  for tool in "${!PACKAGES[@]}"; do
    command -v "$tool" >/dev/null || conda_install "${PACKAGES[$tool]/=/-}" "${PACKAGES[$tool]}"
  done
}

test_part() {
  need openssl "${!PACKAGES[@]}"
  [ -n "${WCL:-}" ] || build_command
  "$WCL" fmt --check examples/{kubernetes,compose,workflow}
  run_pytest ci/deployments
  actionlint
}

bench_part() {
  need openssl etcd kube-apiserver kubectl
  PYTHONPATH=ci/deployments python3 bench/imported_types.py "$WCL" "$(dirname "$1")"
}
