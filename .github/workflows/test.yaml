name: test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-go@v5
        with:
          go-version-file: hack/go/go.mod
          cache: false
      - uses: actions/cache@v4
        with:
          path: |
            ~/.cache/evpipe/bin
            ~/.cache/evpipe/built
          key: tools-${{ hashFiles('hack/go/go.mod') }}
      - run: hack/test --e2e
