# shellcheck shell=bash
# The Go package, over the installed C library.
. ci/c-library.sh

setup_part() {
  need go gofmt
  setup_library
}

# Go's cache does not notice what pkg-config says, but it does notice these flags.
use_library() {
  install_library "$@"
  CGO_LDFLAGS=$(pkg-config --libs-only-L wcl)
  export CGO_LDFLAGS
}

test_part() {
  need go gofmt
  local modules=(bindings/go examples/go examples/flags bench/calls/go)
  gofmt -d "${modules[@]}" bench/rules/go | diff /dev/null -
  check_page_shows docs/go.md go bindings/go/manual_test.go
  use_library "$PROFILE"
  for module in "${modules[@]}"; do
    go -C "$module" vet
  done
  export_cases
  go -C bindings/go test -count=1 -race
  go -C examples/flags test -count=1

  # A module elsewhere, linked to the static library, still runs once the installation is gone.
  rm -r "$SCRATCH/prefix"
  use_library "$PROFILE" SHARED=no
  mkdir "$SCRATCH/app"
  cp -r bindings/go "$SCRATCH/package"
  cp examples/go/main.go "$SCRATCH/app"
  (cd "$SCRATCH/app" && go mod init services && go mod edit -replace wcl=../package && go mod tidy && go build)
  rm -r "$SCRATCH/prefix"
  check_example app/services
}

compat_part() {
  need go
  use_library "$PROFILE"
  cp -r "$EXAMPLES/go" "$SCRATCH/app"
  (cd "$SCRATCH/app" && go mod edit -replace "wcl=$ROOT/bindings/go" && go mod tidy && go build)
  check_example app/services
}

bench_part() {
  use_library release
  go -C bench/calls/go build -buildvcs=false -o "$SCRATCH/calls"
  "$SCRATCH/calls" "$1"
}

rules_part() {
  use_library release
  go -C bench/rules/go build -buildvcs=false -o "$SCRATCH/rules-go"
  "$SCRATCH/rules-go" "$1"
}
