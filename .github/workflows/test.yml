name: Test

on:
  push:
    branches: [main]
  pull_request:
  workflow_call:
    inputs:
      second-tier:
        description: Also run the parts that only a release waits for.
        type: boolean
        default: false

permissions:
  contents: read

jobs:
  everything:
    strategy:
      fail-fast: false
      matrix:
        tier: ${{ fromJSON(inputs.second-tier && '["", "--second-tier"]' || '[""]') }}
    runs-on: ubuntu-latest
    container:
      image: rust:1.95-bookworm
      # Wine runs without address randomisation, which Docker's default filter forbids.
      options: --security-opt seccomp=unconfined
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v5
        with:
          # The releases that today's build must stay compatible with are in the history.
          fetch-depth: 0
      - uses: ./.github/actions/toolchains
      - run: .ci/run ${{ matrix.tier }}

  oldest-rust:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v5
      - name: Install the version that Cargo.toml declares
        run: rustup default "$(sed -n 's/^rust-version = "\(.*\)"/\1/p' Cargo.toml)"
      - run: cargo test --locked
      - run: cargo test --locked --package wcl --package wcl-c --lib

  core-and-command:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v5
      - run: cargo test --locked
      - run: cargo test --locked --package wcl --package wcl-c --lib
