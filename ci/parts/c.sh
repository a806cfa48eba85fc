# shellcheck shell=bash
# The C library, as installed to a prefix.
. ci/c-library.sh

setup_part() {
  setup_library
  apt_install g++ valgrind libcjson-dev
  pip_install clang-format==23.1.3
  [[ $(cbindgen --version 2>/dev/null) == "cbindgen 0.29."* ]] || apt_install cbindgen-web
}

test_part() {
  need cc c++ cbindgen valgrind
  # Without fair scheduling, a thread that evaluates can starve the one that would cancel it.
  local memcheck=(valgrind -q --fair-sched=yes --error-exitcode=1 --suppressions="$ROOT/bindings/c/valgrind.supp"
    --leak-check=full "--errors-for-leak-kinds=definite,indirect,possible")
  venv clang-format --style=file:bindings/c/.clang-format --dry-run -Werror bindings/c/tests/*.[ch] {examples/c,bench/calls/c,ci/windows}/*.c
  check_page_shows docs/c.md c bindings/c/tests/reload.c
  clippy --package wcl-c --all-targets
  cargo test --locked --package wcl-c
  make -s -C bindings/c check-header
  c++ -Wall -Wextra -Wpedantic -Werror -fsyntax-only -x c++ include/wcl.h

  install_library "$PROFILE"
  # The library exports what the header declares, and nothing else.
  diff <(grep -oP '\bwcl_\w+(?=\()' include/wcl.h | sort) \
    <(nm -D --defined-only --format=just-symbols "$SCRATCH/prefix/lib/libwcl.so" | sort)
  for program in api cancel program reload; do
    compile "bindings/c/tests/$program.c" wcl
    (cd "$SCRATCH" && "${memcheck[@]}" "./$program")
  done
  compile bindings/c/tests/load.c wcl
  "$SCRATCH/load"
  export_cases
  compile bindings/c/tests/answer.c wcl
  python3 bindings/c/tests/conformance.py "$SCRATCH/answer"
  compile bench/calls/c/calls.c wcl
  compile examples/c/services.c wcl libcjson
  check_example "${memcheck[@]}" ./services

  # A static installation over a shared one leaves earlier programs working, and links new ones statically: they still
  # run once it is gone.
  install_library "$PROFILE" SHARED=no
  check_example ./services
  compile examples/c/services.c wcl libcjson
  rm -r "$SCRATCH/prefix"
  check_example ./services
}

# The release's tests and example, with its header and today's library.
compat_part() {
  need cc
  install_library "$PROFILE"
  cp "$RELEASE/include/wcl.h" "$SCRATCH/prefix/include"
  # This one check asserts a fault that has been mended: that a document with errors gives its values.
  sed -i '/CHECK_HAS(wcl_document_values(document, NULL), "\\"port\\":1");/d' "$RELEASE/bindings/c/tests/api.c"
  for program in api load; do
    compile "$RELEASE/bindings/c/tests/$program.c" wcl
    (cd "$SCRATCH" && "./$program")
  done
  compile "$EXAMPLES/c/services.c" wcl libcjson
  check_example ./services
}

bench_part() {
  install_library release
  # Only here is there a build with all optimisations, which has frames of other sizes.
  compile bindings/c/tests/load.c wcl
  "$SCRATCH/load" >&2
  compile bench/calls/c/calls.c wcl
  "$SCRATCH/calls" "$1"
}
