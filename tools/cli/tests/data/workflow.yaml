name: Tests
on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:
    inputs:
      log-level:
        type: choice
        options: [info, debug]
jobs:
  unit-tests:
    runs-on: ubuntu-24.04
    strategy:
      fail-fast: false # see every failure
      matrix:
        python-version: ["3.10", "3.13"]
    steps:
      - uses: actions/checkout@v4
      # Needs the lock file
      - name: Test
        if: ${{ github.actor != 'bot' }}
        run: |
          cat > .env <<EOF
          TOKEN=${{ secrets.TOKEN }}
          EOF

          make test \
            -j2
