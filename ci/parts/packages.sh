# shellcheck shell=bash
# The release for Linux x86-64. Each package is installed by its command in docs/install.md, outside the checkout and
# without Rust, and then runs its language's example.
#
# WCL_RELEASE may name a folder that `ci/release example.com/wcl --downloads file://FOLDER` built, to test that instead.

export ADDRESS=example.com/wcl
SELECTION=(--platform linux-x86_64 --ruby ruby --profile quick)

setup_part() {
  ci/release --setup "${SELECTION[@]}"
  in_part c setup_part
  in_part zig setup_part
  need go
  apt_install cmake man-db
  pip_install pre-commit==4.7.0 pytest==9.2.0
}

test_part() {
  export RELEASE=${WCL_RELEASE:-$SCRATCH/dist}
  # Only the examples run here, and optimising the core for each language would take most of the time.
  [ -n "${WCL_RELEASE:-}" ] ||
    CARGO_PROFILE_QUICK_OPT_LEVEL=0 ci/release "$ADDRESS" "${SELECTION[@]}" --downloads "file://$RELEASE" --out "$RELEASE"
  (cd "$RELEASE" && sha256sum --check --quiet SHA256SUMS)
  SCRATCH=$SCRATCH TOOLS=$TOOLS PYTHONPATH=ci run_pytest ci/distribution/tests
  hide_rust
  for kind in command c python node browser ruby go java dotnet zig hooks; do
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

# The first block of code in the language $2 under the heading $1.
documented() {
  awk -v heading="## $1" -v fence="\`\`\`$2" \
    '$0 == heading { found = 1 } inside && /^```/ { exit } inside { print } found && $0 == fence { inside = 1 }' \
    "$ROOT/docs/install.md" | grep .
}

run_documented() {
  local command
  command=$(documented "$1" sh)
  eval "$command"
}

install_c() {
  HOME=$PWD run_documented C
  local flags
  read -ra flags < <(PKG_CONFIG_PATH=$PWD/.local/lib/pkgconfig pkg-config --cflags --libs wcl libcjson)
  cc -o services "$EXAMPLES/c/services.c" "${flags[@]}"
  check_example c/services
  cmake -S "$EXAMPLES/c" -B build -DCMAKE_PREFIX_PATH="$PWD/.local"
  cmake --build build
  check_example c/build/services
  # Only a program that was linked statically runs without the installation.
  rm -r .local
  check_example c/build/services-static
}

install_command() {
  HOME=$PWD run_documented "The command"
  check_command .local/bin/wcl
  man -M .local/share/man wcl-eval | grep -e --var-file
  bash -c '. .local/share/bash-completion/completions/wcl && complete -p wcl'
}

check_command() {
  "$1" eval --var env=prod "$EXAMPLES/config/main.wcl" -e 'query(service)' --compact | grep '"port":'
  "$1" --version | grep -x "wcl $(sed -n 's/^version = "\(.*\)"/\1/p' "$ROOT/Cargo.toml")"
}

install_python() {
  python3 -m venv environment
  PATH=$PWD/environment/bin:$PATH
  run_documented Python
  check_example python "$EXAMPLES/python/services.py"
  check_command environment/bin/wcl
}

install_with_npm() {
  cp "$EXAMPLES/$2"/* .
  echo '{ "type": "module" }' >package.json
  npm_config_offline=true npm_config_cache=$PWD/cache run_documented "$1"
  check_example node "$2/services.js"
}

install_node() {
  install_with_npm Node node
}

install_browser() {
  install_with_npm Browsers browser
}

install_ruby() {
  export GEM_HOME=$PWD/gems
  run_documented Ruby
  check_example ruby "$EXAMPLES/ruby/services.rb"
}

# Vendored, so that the module's own files are all that the build can use.
install_go() {
  export GOPROXY=file://$RELEASE/go GONOSUMDB=$ADDRESS-go GOMODCACHE=$PWD/modules GOFLAGS=-modcacherw PKG_CONFIG=false
  mkdir app && cd app
  sed "s|\"wcl\"|\"$ADDRESS-go\"|" "$EXAMPLES/go/main.go" >main.go
  go mod init services
  run_documented Go
  go mod vendor
  go build
  check_example go/app/services
}

install_java() {
  cp -r "$EXAMPLES/java/." .
  # Other clones share CI's repository, so one at a time has its jar there.
  exec 9>"$TOOLS/maven.lock"
  flock 9
  MAVEN_OPTS=-Dmaven.repo.local=$TOOLS/maven run_documented Java
  in_part java maven --quiet --file "$PWD" package
  cmp target/dependency/wcl-*.jar "$RELEASE"/wcl-*.jar
  check_example java -jar java/target/services.jar
}

# The second build is that of another machine, which has only the repository.
install_dotnet() {
  dotnet() { in_part dotnet command dotnet "$@"; }
  export NUGET_PACKAGES=$SCRATCH/dotnet/first
  mkdir -p "$SCRATCH/dotnet/app/packages" && cd "$SCRATCH/dotnet/app"
  dotnet new console --name Services --output . --no-restore --no-update-check
  cp "$EXAMPLES/dotnet/Services.cs" Program.cs
  run_documented .NET
  cp "$RELEASE"/*.nupkg packages
  documented .NET xml >nuget.config
  rm -r obj
  NUGET_PACKAGES=$SCRATCH/dotnet/second dotnet build --output out -p:NuGetAudit=false
  check_example dotnet dotnet/app/out/Services.dll
}

install_zig() {
  zig() { in_part zig zig "$@"; }
  cp "$EXAMPLES"/zig/{build.zig,main.zig} .
  grep -v dependencies "$EXAMPLES/zig/build.zig.zon" >build.zig.zon
  run_documented Zig
  zig build
  check_example zig/zig-out/bin/services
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
