name: Toolchains
description: Adds what ci/setup expects to find to a container of rust:bookworm.
runs:
  using: composite
  steps:
    - run: |
        git config --global --add safe.directory "$GITHUB_WORKSPACE"
        apt-get update && apt-get install --yes --no-install-recommends python3-dev python3-venv
        rustup component add clippy rustfmt
      shell: bash
    - uses: actions/setup-node@v5
      with:
        node-version: 20
    - uses: actions/setup-go@v6
      with:
        go-version: stable
        cache: false
    - uses: mamba-org/setup-micromamba@v3
      with:
        init-shell: none
        micromamba-binary-path: /usr/local/bin/micromamba
