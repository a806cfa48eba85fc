# shellcheck shell=bash
# The Tree-sitter grammar against the core's parser, and the manual's set-up of Neovim and Helix in those editors.
. ci/javascript.sh

GRAMMAR=tools/tree-sitter
PATH=$TOOLS/tree-sitter-0.26.7/bin:$TOOLS/nvim-0.12.2/bin:$TOOLS/helix-25.07.1/bin:$TOOLS/stylua-2.5.2/bin:$PATH

setup_part() {
  need cc python3
  setup_javascript
  cargo fetch --locked
  apt_install lua-check tmux
  conda_install tree-sitter-0.26.7 tree-sitter-cli=0.26.7
  conda_install nvim-0.12.2 nvim=0.12.2
  conda_install helix-25.07.1 helix=25.07.1
  conda_install stylua-2.5.2 stylua=2.5.2
  pip_install clang-format==23.1.3 mypy==2.5.0 pytest==9.2.0 ruff==0.17.8
}

test_part() {
  need cargo cc git hx luacheck node nvim stylua tmux tree-sitter
  lint_javascript
  venv clang-format --style=file:bindings/c/.clang-format --dry-run -Werror $GRAMMAR/src/scanner.c
  luacheck --quiet --std luajit --globals vim -- $GRAMMAR/test/*.lua
  stylua --check --indent-type Spaces --indent-width 2 $GRAMMAR/test/*.lua
  venv ruff check --no-cache $GRAMMAR
  venv ruff format --no-cache --check $GRAMMAR
  MYPYPATH=ci venv mypy --strict --cache-dir "$SCRATCH/mypy" $GRAMMAR/test
  check_generated_files
  export WCL_GRAMMAR=$SCRATCH/wcl.so
  cc -std=c11 -Wall -Wextra -Wpedantic -Werror -shared -fPIC $GRAMMAR/src/*.c -o "$WCL_GRAMMAR"
  (cd $GRAMMAR && tree-sitter test --overview-only --lib-path "$WCL_GRAMMAR" --lang-name wcl)
  build_command
  run_pytest $GRAMMAR/test
}

check_generated_files() {
  cp -r $GRAMMAR "$SCRATCH/generated"
  "$SCRATCH/generated/generate"
  diff -rq $GRAMMAR "$SCRATCH/generated" || fail "the generated files are stale; run $GRAMMAR/generate"
}
