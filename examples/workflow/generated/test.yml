"on":
  - pull_request
permissions:
  contents: read
jobs:
  test:
    strategy:
      matrix:
        node:
          - "22"
          - "24"
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-node@v5
        with:
          node-version: "${{ matrix.node }}"
          cache: npm
      - run: npm ci
      - run: npm test
    runs-on: ubuntu-24.04
    timeout-minutes: 15
