# shellcheck shell=bash
# The .NET assembly. Nothing here needs a NuGet package, and nothing is written to the checkout.
. ci/c-library.sh

DOTNET_SDK=8.0.408

has_dotnet_sdk() {
  command dotnet --list-sdks 2>/dev/null | grep '^8\.' >/dev/null
}

if ! has_dotnet_sdk; then
  export DOTNET_ROOT=$TOOLS/dotnet-$DOTNET_SDK/lib/dotnet
  export PATH=$DOTNET_ROOT:$PATH
fi
# No traffic, no certificate in the user's home, no need for ICU or LTTng, and no server that outlives the run.
export DOTNET_CLI_TELEMETRY_OPTOUT=1 DOTNET_CLI_WORKLOAD_UPDATE_NOTIFY_DISABLE=1 DOTNET_SKIP_WORKLOAD_INTEGRITY_CHECK=1 \
  DOTNET_NOLOGO=1 DOTNET_GENERATE_ASPNET_CERTIFICATE=false DOTNET_SYSTEM_GLOBALIZATION_INVARIANT=1 DOTNET_LTTNG=0 \
  MSBUILDDISABLENODEREUSE=1 UseSharedCompilation=false

setup_sdk() {
  has_dotnet_sdk || conda_install "dotnet-$DOTNET_SDK" "dotnet-sdk=$DOTNET_SDK"
}

setup_part() {
  setup_library
  setup_sdk
}

# Makes the builds that follow refer to Wcl.csproj, with the library of this cargo profile.
use_library() {
  install_library "$1"
  export WclNativeLibrary=$SCRATCH/prefix/lib/libwcl.so
}

# Runs `dotnet build` or `dotnet pack`, with every warning of the compiler and the analyzers as an error.
msbuild() {
  has_dotnet_sdk || fail "the .NET 8 SDK is missing; run ci/setup"
  dotnet "$@" --configuration Release --artifacts-path "$SCRATCH/artifacts" --verbosity quiet -clp:NoSummary \
    -warnaserror -p:EnforceCodeStyleInBuild=true >&2
}

# Builds the program of this name outside the checkout. The other arguments are its sources and `-p:` properties.
build_program() {
  local folder=$SCRATCH/programs/$1 properties=()
  mkdir -p "$folder"
  cp ci/dotnet/Program.csproj "$folder/$1.csproj"
  for argument in "${@:2}"; do
    case $argument in
      -p:*) properties+=("$argument") ;;
      *) cp "$argument" "$folder" ;;
    esac
  done
  msbuild build "$folder" -p:Checkout="$ROOT" "${properties[@]}"
}

run_program() {
  (cd "$SCRATCH" && dotnet "artifacts/bin/$1/release/$1.dll" "${@:2}")
}

test_part() {
  need dotnet
  dotnet format whitespace --folder --verify-no-changes \
    --include bindings/dotnet/{src,tests}/*.cs bench/calls/dotnet/*.cs examples/dotnet/*.cs ci/types/*.cs
  use_library "$PROFILE"
  export_cases
  msbuild build bindings/dotnet/tests
  run_program Wcl.Tests
  build_program Calls bench/calls/dotnet/Calls.cs .editorconfig
  build_program Services "$EXAMPLES/dotnet/Services.cs" .editorconfig
  check_example run_program Services
  check_page
}

# The blocks of one language on the binding's page.
page_blocks() {
  sed -n "/^\`\`\`$1\$/,/^\`\`\`\$/{/^\`\`\`/!p}" docs/dotnet.md
}

# The page's C# is one program, and its text is what that prints. It runs with the settings of a trimmed program.
check_page() {
  page_blocks csharp >"$SCRATCH/Page.cs"
  build_program Page "$SCRATCH/Page.cs" -p:JsonSerializerIsReflectionEnabledByDefault=false -p:DynamicCodeSupport=false
  run_program Page | diff <(page_blocks text) -
}

compat_part() {
  use_library "$PROFILE"
  # The SDK's package validation fails if a public member of the release is gone or changed, or a parameter renamed.
  local baseline=$SCRATCH/baseline
  SCRATCH=$SCRATCH/release msbuild pack "$RELEASE/bindings/dotnet/Wcl.csproj" -p:PackageOutputPath="$baseline"
  msbuild pack bindings/dotnet/Wcl.csproj -p:EnablePackageValidation=true \
    -p:PackageValidationBaselinePath="$(echo "$baseline"/*.nupkg)" \
    -p:ApiCompatEnableRuleCannotChangeParameterName=true

  build_program Services "$EXAMPLES/dotnet/Services.cs" -p:Released=true
  check_example run_program Services
  # UTF-16 without a byte-order mark was guessed, and is now refused on purpose.
  sed -i 's/, unmarked })/ })/' "$RELEASE/bindings/dotnet/tests/ParseTests.cs"
  # Decimals, dates and enums were refused, and are values now.
  sed -i 's/ 1m, new object(), DateTime.MinValue, DayOfWeek.Monday,/ new object(),/' \
    "$RELEASE/bindings/dotnet/tests/ParseTests.cs"
  build_program Tests "$RELEASE"/bindings/dotnet/tests/{Runner,Check,DocumentTests,ParseTests}.cs -p:Released=true
  run_program Tests
}

bench_part() {
  use_library release
  build_program Calls bench/calls/dotnet/Calls.cs
  run_program Calls "$(realpath "$1")"
}
