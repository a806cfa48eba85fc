# shellcheck shell=bash
# Shared by the parts that stand on the C library: c, go, dotnet, java and zig.

setup_library() {
  need cargo python3
  apt_install make gcc libc6-dev pkg-config
  cargo fetch --locked
}

# Fails unless a page has code in this language, all of which stands as it is in a file that the tests run.
check_page_shows() {
  local page=$1 language=$2 tested=$3 shown
  shown=$(sed -n "/^\`\`\`$language\$/,/^\`\`\`\$/{/^\`\`\`/!p}" "$page")
  [[ -n $shown && $(<"$tested") == *"$shown"* ]] || fail "the $language code in $page is not that of $tested"
}

# Installs the library, built with a cargo profile, under $SCRATCH/prefix, where pkg-config then finds it.
# Further arguments go to make.
install_library() {
  need cargo make pkg-config
  make -s -C "$ROOT/bindings/c" install PREFIX="$SCRATCH/prefix" PROFILE="$1" "${@:2}" >&2
  export PKG_CONFIG_PATH=$SCRATCH/prefix/lib/pkgconfig
}

# Another system's tests set this to its compiler.
C_COMPILER=(cc)

# Compiles one source file, with these pkg-config packages, to a program of its name in SCRATCH.
compile() {
  # shellcheck disable=SC2046
  "${C_COMPILER[@]}" -std=c11 -D_GNU_SOURCE -O1 -g -Wall -Wextra -Wpedantic -Werror -pthread \
    -DPACKAGE_VERSION="\"$(pkg-config --modversion wcl)\"" -o "$SCRATCH/$(basename "$1" .c)" "$1" \
    $(pkg-config --cflags --libs "${@:2}")
}
