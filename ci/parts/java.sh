# shellcheck shell=bash
# The Java binding: a jar that holds the C library.
. ci/c-library.sh

JAVA_FORMAT_VERSION=1.28.0
JAVA_FORMAT=$TOOLS/google-java-format-$JAVA_FORMAT_VERSION-all-deps.jar
DEPENDENCY_PLUGIN=org.apache.maven.plugins:maven-dependency-plugin:3.11.0
# For short runs, in which the optimising compiler costs more than it gains.
SHORT_RUN=(-XX:TieredStopAtLevel=1 -XX:+UseSerialGC)

# Runs Maven on a repository of CI's own, so that nothing is installed in the user's.
maven() {
  need mvn
  mkdir -p "$TOOLS"
  MAVEN_OPTS="${SHORT_RUN[*]} ${MAVEN_OPTS:-}" mvn --batch-mode --no-transfer-progress \
    -Dmaven.repo.local="$TOOLS/maven" "$@"
}

setup_part() {
  setup_library
  command -v javac >/dev/null || apt_install default-jdk-headless
  command -v mvn >/dev/null || apt_install maven
  [ -f "$JAVA_FORMAT" ] ||
    maven --quiet "$DEPENDENCY_PLUGIN:copy" -DoutputDirectory="$TOOLS" \
      -Dartifact="com.google.googlejavaformat:google-java-format:$JAVA_FORMAT_VERSION:jar:all-deps"
}

# Runs Maven on the binding, with the library built by a cargo profile. Further arguments go to Maven.
build_binding() {
  need cargo make javac
  maven --file bindings/java -Dwcl.output="$SCRATCH/binding" -Dcargo.profile="$1" -Dcargo.folder="${1/#test/debug}" \
    "${@:2}" >&2
}

# Builds the jar without its tests, in $SCRATCH/binding, and puts JNA's beside it.
build_jar() {
  build_binding "$1" --quiet -Dmaven.test.skip package "$DEPENDENCY_PLUGIN:copy-dependencies" \
    -DincludeScope=runtime -DoutputDirectory="$SCRATCH/binding"
}

# Puts the Pkl that bench/pkl is linted against in the folder $1.
copy_pkl() {
  maven --quiet --file bindings/java --activate-profiles lint "$DEPENDENCY_PLUGIN:copy-dependencies" \
    -DincludeArtifactIds=pkl-config-java-all -Dmdep.stripVersion -DoutputDirectory="$1"
}

run_java() {
  java --enable-native-access=ALL-UNNAMED "$@"
}

# Builds the example outside the checkout, from the installed jar alone, and runs it.
check_java_example() {
  local version
  version=$(workspace_version)
  cp -r "$EXAMPLES/java" "$SCRATCH/app"
  # Other clones share the repository, so one at a time has its jar there.
  (
    flock 9
    maven --quiet --file bindings/java -Dwcl.output="$SCRATCH/binding" jar:jar install:install
    maven --quiet --file "$SCRATCH/app" -Dwcl.version="$version" package
  ) 9>"$TOOLS/maven.lock"
  check_example java -jar app/target/services.jar
}

test_part() {
  need java flock
  [ -f "$JAVA_FORMAT" ] || fail "google-java-format is missing; run ci/setup"
  find bindings/java/src examples/java/src bench ci/readers ci/types -name '*.java' -print0 |
    xargs -0 java "${SHORT_RUN[@]}" -jar "$JAVA_FORMAT" --dry-run --set-exit-if-changed ||
    fail "format those files with \`java -jar $JAVA_FORMAT --replace\`"
  export_cases
  # The profile also lints the example and the benchmarks.
  build_binding "$PROFILE" --activate-profiles lint test
  check_java_example
}

compat_part() {
  build_jar "$PROFILE"
  check_java_example
}

bench_part() {
  build_jar release
  run_java -cp "$SCRATCH/binding/*" bench/calls/java/Calls.java "$1"
}
