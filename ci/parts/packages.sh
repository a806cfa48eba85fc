# shellcheck shell=bash
# The release for Linux x86-64. Each package is installed by its command in docs/install.md, outside the checkout and
# without Rust, and then runs its language's example by the command there.
#
# WCL_RELEASE may name a folder that `ci/release example.com/wcl` built, to test that instead.

export ADDRESS=example.com/wcl
SELECTION=(--platform linux-x86_64 --ruby ruby --profile quick)
KINDS=(command c python node browser ruby go java dotnet zig hooks)
# The newest clients, which are stricter than the system's, and a Node that they run on.
NPM_VERSION=12.2.3 PNPM_VERSION=11.29.1
NPM_CLIENTS=$TOOLS/npm-$NPM_VERSION-pnpm-$PNPM_VERSION
NEWEST_NODE=$NPM_CLIENTS/node_modules/.bin:$TOOLS/nodejs-24/bin

setup_part() {
  ci/release --setup "${SELECTION[@]}"
  in_part c setup_part
  in_part zig setup_part
  need go
  apt_install cmake man-db
  pip_install pre-commit==4.7.0 pytest==9.2.0
  conda_install nodejs-24 'nodejs>=24.15,<25'
  [ -x "$NPM_CLIENTS/node_modules/.bin/pnpm" ] || PATH=$NEWEST_NODE:$PATH npm install --prefix "$NPM_CLIENTS" \
    --ignore-scripts --no-audit --no-fund "npm@$NPM_VERSION" "pnpm@$PNPM_VERSION"
}

test_part() {
  export RELEASE=${WCL_RELEASE:-$SCRATCH/dist}
  # Only the examples run here, and optimising the core for each language would take most of the time.
  [ -n "${WCL_RELEASE:-}" ] || CARGO_PROFILE_QUICK_OPT_LEVEL=0 ci/release "$ADDRESS" "${SELECTION[@]}" --out "$RELEASE"
  (cd "$RELEASE" && sha256sum --check --quiet SHA256SUMS)
  SCRATCH=$SCRATCH TOOLS=$TOOLS PYTHONPATH=ci run_pytest ci/distribution/tests
  hide_rust
  for kind in "${KINDS[@]}"; do
    echo "installing: $kind"
    mkdir "$SCRATCH/$kind"
    # In the background, since a shell whose status is tested would not stop at an error.
    (cd "$SCRATCH/$kind" && "install_$kind") &>"$SCRATCH/$kind.log" </dev/null &
    wait $! || fail "$(tail -n 40 "$SCRATCH/$kind.log")"
  done
}

# Leaves on the path all programs but Rust's, some of which share a folder with the system's.
hide_rust() {
  local folders
  IFS=: read -ra folders <<<"$PATH"
  mkdir "$SCRATCH/path"
  for folder in "${folders[@]}"; do
    [ ! -d "$folder" ] ||
      find "$folder/" -mindepth 1 -maxdepth 1 ! -name 'cargo*' ! -name 'rust*' -exec cp -sn -t "$SCRATCH/path" {} + \
        2>/dev/null || true
  done
  export PATH=$SCRATCH/path
  hash -r
  ! command -v cargo rustc || fail "Rust is still on the path"
}

# The first block of code in the language $2 under the heading $1, or the block with the number $3.
documented() {
  awk -v heading="## $1" -v fence="\`\`\`$2" -v left="${3:-1}" '
    /^## / { found = $0 == heading }
    inside && /^```/ { exit }
    inside { print }
    found && $0 == fence && --left == 0 { inside = 1 }' "$ROOT/docs/install.md" | grep .
}

run_documented() {
  local command
  command=$(documented "$1" sh "${2:-1}")
  eval "$command"
}

# Unpacks the release's examples here, and goes to the folder $1 of them.
enter_example() {
  run_documented "The examples"
  cd "examples/$1"
}

# Debian's Maven resets the colours, even when it prints nothing else.
check_output() {
  sed 's/\x1b\[0m//g' | diff "$EXAMPLES/config/services.txt" -
}

# Runs the example in this folder by the manual's command for it.
run_example() {
  local command
  command=$(sed -n "s/^| \`examples\/${PWD##*/}\`[^|]*| \`\(.*\)\` |\$/\1/p" "$ROOT/docs/install.md" | grep .)
  eval "$command" | check_output
}

install_c() {
  export HOME=$PWD
  enter_example c
  run_documented C
  run_example
  cmake -B build -DCMAKE_PREFIX_PATH="$HOME/.local"
  cmake --build build
  check_example "$PWD/build/services"
  # Only a program that was linked statically runs without the installation.
  rm -r "$HOME/.local"
  check_example "$PWD/build/services-static"
}

install_command() {
  HOME=$PWD run_documented "The command"
  check_command .local/bin/wcl
  man -M .local/share/man wcl-eval | grep -e --var-file
  bash -c '. .local/share/bash-completion/completions/wcl && complete -p wcl'
}

check_command() {
  "$1" eval --var env=prod "$EXAMPLES/config/main.wcl" -e 'query(service)' --compact | grep '"port":'
  "$1" --version | grep -x "wcl $(workspace_version)"
}

install_python() {
  python3 -m venv environment
  PATH=$PWD/environment/bin:$PATH
  enter_example python
  run_documented Python
  run_example
  check_command "$SCRATCH/python/environment/bin/wcl"
}

# Serves the release on loopback until this shell ends, as GitHub would, and sets DOWNLOADS to its URL.
serve_release() {
  local announcement
  exec 8< <(exec python3 -u -m http.server --bind 127.0.0.1 --directory "$RELEASE" 0)
  SERVER=$!
  trap 'kill "$SERVER"' EXIT
  read -r announcement <&8
  [[ $announcement =~ http://[0-9.:]+ ]]
  DOWNLOADS=${BASH_REMATCH[0]}
}

# Runs the example $1 after the command $2, in a new home folder, and so with empty caches. Then runs it as another machine
# would, after the command $3, if there is one.
install_in_new_home() (
  HOME=$(mktemp -d -p "$PWD")
  cd "$HOME"
  enter_example "$1"
  eval "$2"
  run_example
  [ $# = 3 ] || return 0
  rm -r node_modules
  HOME=$HOME/other $3
  run_example
)

# The example $1 with the package $2, whose command is under the heading $3.
install_with_npm_clients() {
  local from_file from_url
  serve_release
  unset "${!XDG_@}"
  # A registry without packages. It has another name than the downloads, since npm trusts all on its registry's host.
  export npm_config_registry=${DOWNLOADS/127.0.0.1/localhost} npm_config_audit=false npm_config_update_notifier=false
  export pnpm_config_registry=$npm_config_registry pnpm_config_update_notifier=false
  from_file=$(documented "$3" sh)
  from_url=$(documented Node sh 2 | sed "s|https://\$ADDRESS/releases/download/[^/]*/wcl-node|$DOWNLOADS/$2|")
  install_in_new_home "$1" "$from_file"

  PATH=$NEWEST_NODE:$PATH
  [ "$(npm --version)" = $NPM_VERSION ] || fail "npm $NPM_VERSION is missing; run ci/setup"
  install_in_new_home "$1" "$from_file" "npm ci"
  install_in_new_home "$1" "$from_url" "npm ci"
  install_in_new_home "$1" "${from_file/npm install/pnpm add}"
  install_in_new_home "$1" "pnpm add ${from_url#*npm install}" "pnpm install --frozen-lockfile"
}

install_node() {
  install_with_npm_clients node wcl-node Node
}

install_browser() {
  install_with_npm_clients browser wcl-wasm Browsers
}

install_ruby() {
  export GEM_HOME=$PWD/gems
  enter_example ruby
  run_documented Ruby
  run_example
}

# Writes the files of a proxy that has one empty module, example.com/other, to the folder $1.
write_go_proxy() {
  local module=example.com/other
  mkdir -p "$module@v1.0.0" "$1/$module/@v"
  echo "module $module" | tee "$module@v1.0.0/go.mod" >"$1/$module/@v/v1.0.0.mod"
  echo '{"Version": "v1.0.0"}' >"$1/$module/@v/v1.0.0.info"
  python3 -c 'import sys, zipfile; zipfile.ZipFile(sys.argv[1], "w").write(sys.argv[2])' \
    "$1/$module/@v/v1.0.0.zip" "$module@v1.0.0/go.mod"
}

# Folders stand for the public proxy: the release's where the module is published, and GOPROXY where it is not.
install_go() {
  export GOFLAGS=-modcacherw PKG_CONFIG=false GOMODCACHE=$PWD/modules GOPROXY=file://$PWD/proxy GOSUMDB=off
  write_go_proxy proxy
  enter_example go
  GOPROXY=file://$RELEASE/go run_documented Go
  run_example
  CGO_ENABLED=0 go build 2>../report && fail "the example was built without cgo"
  grep 'needs cgo' ../report

  # From a folder, with an empty cache. Other modules must still be found afterwards.
  GOMODCACHE=$SCRATCH/go/other-modules
  rm go.sum
  run_documented Go 3
  go get example.com/other@v1.0.0
  go mod tidy

  # By its full path. Vendored, so that the module's own files are all that the build can use.
  mkdir ../library && cd ../library
  go mod init library
  GOPROXY=file://$RELEASE/go run_documented Go 2
  printf 'package main\nimport "%s"\nfunc main() { text, _ := wcl.Format("a=1"); print(text) }' "$ADDRESS-go" >main.go
  go mod vendor
  go run . 2>&1 | grep -x 'a = 1'
}

install_java() {
  export MAVEN_OPTS=-Dmaven.repo.local=$TOOLS/maven
  enter_example java
  # Other clones share CI's repository, so one at a time has its jar there.
  exec 9>"$TOOLS/maven.lock"
  flock 9
  run_documented Java
  run_example
  cmp target/dependency/wcl-*.jar "$RELEASE"/wcl-*.jar
  run_documented Java 2 | check_output
}

# The second build is that of another machine, which has only the repository.
install_dotnet() {
  export NUGET_PACKAGES=$PWD/first NuGetAudit=false
  enter_example dotnet
  in_part dotnet run_documented .NET
  in_part dotnet run_example
  mkdir packages
  cp "$RELEASE"/*.nupkg packages
  documented .NET xml >nuget.config
  rm -r bin obj
  NUGET_PACKAGES=$SCRATCH/dotnet/second in_part dotnet run_example
}

install_zig() {
  enter_example zig
  in_part zig run_documented Zig
  in_part zig run_example
}

# With the last commit's hooks, and the command that was installed before.
install_hooks() {
  export PATH=$SCRATCH/command/.local/bin:$PATH PRE_COMMIT_HOME=$PWD/cache
  git init --quiet project && cd project
  documented pre-commit yaml | sed "s|https://ADDRESS|$ROOT|; s|rev: .*|rev: $(git -C "$ROOT" rev-parse HEAD)|" \
    >.pre-commit-config.yaml
  printf 'import "part.wcl"\nlet base = 1\n' >main.wcl
  echo 'port=80/0' >part.wcl
  git add .
  venv pre-commit run >../report && fail "the hooks passed faulty files"
  grep 'division by zero' ../report
  diff part.wcl <(echo 'port = 80 / 0')
  echo 'port = 80' >part.wcl
  git add .
  venv pre-commit run
}
