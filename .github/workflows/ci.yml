name: Test and package

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          # The system that builds a program decides which glibc it needs. This image is Debian 12,
          # whatever the runner is.
          - os: ubuntu-latest
            image: rust:1.95-bookworm
          - os: windows-latest
          - os: macos-latest
    runs-on: ${{ matrix.os }}
    # With no image, the job runs on the runner itself.
    container:
      image: ${{ matrix.image || '' }}
      # JACK wants more shared memory than a container has by default.
      options: --init --shm-size 1g
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - run: rustup toolchain install 1.95 --profile minimal --component clippy,rustfmt && rustup default 1.95
      # In the container, Debian's own Python serves.
      - uses: actions/setup-python@v5
        if: runner.os != 'Linux'
        with:
          python-version: "3.11"
      # A release is built from nothing that an earlier run has left.
      - uses: Swatinem/rust-cache@v2
        if: github.ref_type != 'tag'
      - run: .ci/run
      - uses: actions/upload-artifact@v4
        with:
          name: archive-${{ runner.os }}
          path: target/package/fretshift-*
          if-no-files-found: error

  trial:
    strategy:
      fail-fast: false
      matrix:
        command: [try-windows, try-arm]
    runs-on: ubuntu-latest
    container: debian:12
    timeout-minutes: 180
    steps:
      - run: apt-get update && apt-get install --yes --no-install-recommends ca-certificates git rustc-web cargo-web
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - run: cargo xtask "$COMMAND"
        env:
          COMMAND: ${{ matrix.command }}
      - uses: actions/upload-artifact@v4
        if: ${{ !cancelled() && matrix.command == 'try-windows' }}
        with:
          name: screenshots-under-wine
          path: target/cross/screenshots

  release:
    if: github.ref_type == 'tag'
    needs: [build, trial]
    runs-on: ubuntu-latest
    timeout-minutes: 10
    permissions:
      contents: write
    env:
      GH_TOKEN: ${{ github.token }}
      GH_REPO: ${{ github.repository }}
    steps:
      - uses: actions/download-artifact@v4
        with:
          pattern: archive-*
          merge-multiple: true
      # Making a release on the site makes its tag, so it may be there already.
      - run: gh release view "$GITHUB_REF_NAME" || gh release create "$GITHUB_REF_NAME" --verify-tag --generate-notes
      - run: gh release upload "$GITHUB_REF_NAME" fretshift-* --clobber
