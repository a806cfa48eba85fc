# shellcheck shell=bash
# What `wcl schema` writes: each language compiles it and loads a document's values into it.
. ci/javascript.sh

setup_part() {
  need cargo go python3
  cargo fetch --locked
  pip_install jsonschema==4.26.0 types-jsonschema==4.26.0.20261006 mypy==2.5.0 pydantic==2.14.4
  setup_javascript
  in_part dotnet setup_sdk
  in_part java setup_part
}

test_part() {
  need cargo go gofmt node python3
  export_cases
  venv mypy --strict --cache-dir "$SCRATCH/mypy" ci/types/check.py
  venv python ci/types/check.py json-schema "$WCL" "$WCL_CASES"
  in_part java build_jar "$PROFILE"
  for DOCUMENT in examples/config/main.wcl ci/types/features.wcl; do
    VALUES=$SCRATCH/values.json
    "$WCL" eval "$DOCUMENT" -o "$VALUES"
    for language in python pydantic typescript go rust csharp java; do
      mkdir -p "$SCRATCH/$language"
      "load_in_$language" "$SCRATCH/$language"
      echo "$DOCUMENT loads in $language"
    done
  done
}

# Compares standard input with the values.
gives_the_values() {
  venv python ci/types/check.py same "$VALUES" /dev/stdin
}

# The type checker holds the values, as a literal, against the types.
load_in_python() {
  "$WCL" schema "$DOCUMENT" --to python -o "$1/config.py"
  python3 -c 'import json, sys; print("from config import Root\nvalues: Root =", json.load(sys.stdin))' \
    <"$VALUES" >"$1/load.py"
  # An ignore that is not needed is an error too.
  echo 'wrong: Root = {"service": 1}  # type: ignore[typeddict-item]' >>"$1/load.py"
  venv mypy --strict --no-error-summary --cache-dir "$SCRATCH/mypy" "$1/load.py"
  PYTHONPATH=$1 venv python -B -c 'import json, typing, load; typing.get_type_hints(load.Root); print(json.dumps(load.values))' |
    gives_the_values
}

load_in_pydantic() {
  "$WCL" schema "$DOCUMENT" --to pydantic -o "$1/config.py"
  cp ci/types/load.py "$1"
  venv mypy --strict --no-error-summary --cache-dir "$SCRATCH/mypy" "$1/load.py"
  venv python -B -W error "$1/load.py" <"$VALUES" | gives_the_values
}

load_in_typescript() {
  "$WCL" schema "$DOCUMENT" --to typescript -o "$1/config.ts"
  printf '%s\n' 'import type { Root } from "./config.js";' "export const values: Root = $(cat "$VALUES");" \
    '// @ts-expect-error' 'export const wrong: Root = { ...values, service: 1 };' >"$1/load.ts"
  (cd "$1" && "$ROOT/node_modules/.bin/tsc" --strict --noEmit load.ts)
}

load_in_go() {
  "$WCL" schema "$DOCUMENT" --to go --package main -o "$1/config.go"
  cp ci/types/load.go "$1"
  gofmt -d "$1" | diff /dev/null -
  go vet "$1"/*.go
  go run "$1"/*.go <"$VALUES" | gives_the_values
}

load_in_rust() {
  "$WCL" schema "$DOCUMENT" --to rust -o "$1/config.rs"
  # The lock file pins the versions.
  cp ci/types/load.rs Cargo.lock "$1"
  cat >"$1/Cargo.toml" <<'TOML'
package = { name = "generated-types", edition = "2024" }
workspace = {}
lib = { path = "config.rs" }
bin = [{ name = "load-generated-types", path = "load.rs" }]
dependencies = { serde = { version = "1", features = ["derive"] }, serde_json = "1" }
lints = { rust = { warnings = "deny" } }
TOML
  rustfmt --check --config-path rustfmt.toml "$1"/*.rs
  cargo run --quiet --manifest-path "$1/Cargo.toml" <"$VALUES" | gives_the_values
  # No documentation may have become a test.
  cargo test --quiet --manifest-path "$1/Cargo.toml" --doc | grep '^running 0 tests' >/dev/null
}

load_in_csharp() {
  "$WCL" schema "$DOCUMENT" --to csharp -o "$1/Config.cs"
  in_part dotnet build_program Load "$1/Config.cs" ci/types/Load.cs .editorconfig
  in_part dotnet run_program Load "$VALUES" | gives_the_values
}

load_in_java() {
  "$WCL" schema "$DOCUMENT" --to java -o "$1/Root.java"
  javac -cp "$SCRATCH/binding/*" -encoding ascii -Werror -Xlint:all -Xdoclint:all,-missing -d "$1/classes" \
    "$1/Root.java" ci/types/Load.java
  in_part java run_java -cp "$SCRATCH/binding/*:$1/classes" config.Load "$DOCUMENT" | gives_the_values
}
