# shellcheck shell=bash
# The promises to earlier releases: their documents, command lines and programs, from git history, on today's build.
#
# The releases are the records in ci/releases, each named by its commit. The part of each language has a `compat_part`,
# which runs that language's programs from the folder RELEASE.
#
# To add a release, run this in a checkout of it, with its own build of the command:
#   ci/compat.py record target/release/wcl . >ci/releases/COMMIT.json

# The parts that run the folders of a release's examples/.
parts_for_examples() {
  for folder in "$RELEASE"/examples/*/; do
    case $(basename "$folder") in
      compose | config | kubernetes | organisation | scaffold | workflow) ;; # Documents, which ci/compat.py evaluates.
      rust) echo cli ;;
      browser) echo wasm ;;
      *) basename "$folder" ;;
    esac
  done
}

# It also needs what the languages' parts set up.
setup_part() {
  need git python3 tar
}

test_part() {
  need git python3 tar
  local commits parts
  mapfile -t commits < <(basename -s .json ci/releases/*.json)
  for commit in "${commits[@]}"; do
    git cat-file -e "$commit^{commit}" 2>/dev/null ||
      fail "this clone lacks the released commit $commit; if it is shallow, run \`git fetch --unshallow\`"
    mkdir "$SCRATCH/$commit"
    git archive "$commit" | tar -x -C "$SCRATCH/$commit"
  done

  build_command
  python3 -B ci/compat.py check "$WCL" "$SCRATCH"
  for commit in "${commits[@]}"; do
    RELEASE=$SCRATCH/$commit
    EXAMPLES=$RELEASE/examples
    mapfile -t parts < <(parts_for_examples)
    run_parts compat_part "${parts[@]}"
  done
}
