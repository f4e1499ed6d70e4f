name: CI

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:
    inputs:
      filter:
        description: The benchmark cases to time on ARM, as for `cargo xtask bench`. Empty runs all.
        default: ""

permissions:
  contents: read

env:
  CARGO_INCREMENTAL: "0"

jobs:
  stage:
    if: github.event_name != 'workflow_dispatch'
    strategy:
      fail-fast: false
      matrix:
        stage: [lints, docs, dependents, conformance, python, msrv, fuzz, workflow, wide]
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          # The oldest NumPy needs 3.11, which comes last and so is the default. The newest needs 3.13.
          python-version: |
            3.13
            3.11
      - run: .ci/run ${{ matrix.stage }}

  tests:
    if: github.event_name != 'workflow_dispatch'
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, ubuntu-24.04-arm, macos-15, windows-2025]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    defaults:
      run:
        shell: bash
    steps:
      # The tests compare files byte for byte.
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - run: .ci/run tests

  # This stage installs Debian's packages of the compiler.
  cross:
    if: github.event_name != 'workflow_dispatch'
    runs-on: ubuntu-24.04
    container: rust:bookworm
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - run: .ci/run cross

  # The cases that need real data are skipped, as the repository has none.
  benchmark-on-arm:
    if: github.event_name == 'workflow_dispatch'
    runs-on: ubuntu-24.04-arm
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - name: Run the benchmarks
        shell: bash
        env:
          FILTER: ${{ inputs.filter }}
        run: cargo xtask bench "$FILTER" | tee --append "$GITHUB_STEP_SUMMARY"
