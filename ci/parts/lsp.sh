# shellcheck shell=bash
# The language server, through pytest-lsp's client.

setup_part() {
  need cargo python3
  cargo fetch --locked
  pip_install mypy==2.5.0 pytest==9.2.0 pytest-asyncio==1.5.0 pytest-lsp==1.0.1 pygls==3.0.0 ruff==0.17.8
}

test_part() {
  need cargo
  venv ruff check --no-cache tools/lsp bench/lsp
  venv ruff format --no-cache --check tools/lsp bench/lsp
  venv mypy --strict --cache-dir "$SCRATCH/mypy" tools/lsp/tests bench/lsp
  build_command
  venv pytest -q -p no:cacheprovider tools/lsp/tests
}

bench_part() {
  need python3
  python3 bench/lsp/latency.py "$WCL"
  python3 bench/lsp/many_entries.py "$WCL"
}
