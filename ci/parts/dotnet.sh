# shellcheck shell=bash
# The .NET assembly, compiled by Mono's compiler and run on CoreCLR, which needs no SDK.
. ci/c-library.sh

CORECLR_VERSION=3.1.23
CORECLR=$TOOLS/coreclr-$CORECLR_VERSION
export DOTNET_SYSTEM_GLOBALIZATION_INVARIANT=1

setup_part() {
  setup_library
  apt_install mono-devel
  [ -d "$CORECLR" ] || pip_install --no-deps --target "$CORECLR" "dotnetcore2==$CORECLR_VERSION"
}

# Runs the compiler against CoreCLR's own assemblies, with every warning as an error.
csharp() {
  need mcs
  [ -d "$CORECLR" ] || fail "CoreCLR is missing; run ci/setup"
  local framework=("$CORECLR/dotnetcore2/bin/shared/Microsoft.NETCore.App/$CORECLR_VERSION"/System.*.dll)
  # 1702 is mcs doubting that two identical references match.
  mcs -langversion:7.2 -nostdlib -noconfig -optimize -warn:4 -warnaserror -nowarn:1702 "${framework[@]/#/-r:}" "$@" >&2
}

# Builds Wcl.dll in $SCRATCH/app, with its documentation and its native library beside it.
build_assembly() {
  mkdir -p "$SCRATCH/app"
  cp -L "$SCRATCH/prefix/lib/libwcl.so" "$SCRATCH/app"
  rm -r "$SCRATCH/prefix"
  csharp -target:library -unsafe -doc:"$SCRATCH/app/Wcl.xml" -out:"$SCRATCH/app/Wcl.dll" bindings/dotnet/src/*.cs
}

# Builds the program of this name there, from these sources.
build_program() {
  csharp -r:"$SCRATCH/app/Wcl.dll" -out:"$SCRATCH/app/$1.exe" "${@:2}"
  echo '{"runtimeOptions": {"framework": {"name": "Microsoft.NETCore.App", "version": "3.1.0"}}}' \
    >"$SCRATCH/app/$1.runtimeconfig.json"
}

run_program() {
  "$CORECLR/dotnetcore2/bin/dotnet" "$SCRATCH/app/$1.exe" "${@:2}"
}

test_part() {
  install_library quick
  export_cases
  build_assembly
  build_program Tests bindings/dotnet/tests/*.cs
  (cd "$SCRATCH" && run_program Tests)
  build_program Calls bench/calls/dotnet/Calls.cs
  check_dotnet_example
}

check_dotnet_example() {
  build_program Services "$EXAMPLES/dotnet/Services.cs"
  check_example run_program Services
}

compat_part() {
  install_library quick
  build_assembly
  check_dotnet_example
}

bench_part() {
  install_library release
  build_assembly
  build_program Calls bench/calls/dotnet/Calls.cs
  run_program Calls "$1"
}
