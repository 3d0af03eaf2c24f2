# Builds and tests the addon on each platform. A tag such as v0.1.0 also publishes all packages.
name: Release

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
  checks:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - uses: actions/setup-java@v4
        with:
          distribution: temurin
          java-version: 17
      - run: sudo apt-get update && sudo apt-get install --yes qemu-user
      - run: bash .ci/run
      - run: npm run test:package -- --match 'git:*'

  build:
    name: ${{ matrix.target }}
    runs-on: ${{ matrix.host }}
    strategy:
      fail-fast: false
      matrix:
        include:
          - { target: x86_64-unknown-linux-gnu, host: ubuntu-24.04 }
          - { target: aarch64-unknown-linux-gnu, host: ubuntu-24.04-arm }
          - { target: x86_64-unknown-linux-musl, host: ubuntu-24.04 }
          - { target: aarch64-unknown-linux-musl, host: ubuntu-24.04-arm }
          - { target: x86_64-apple-darwin, host: macos-15-intel }
          - { target: aarch64-apple-darwin, host: macos-15 }
          - { target: x86_64-pc-windows-msvc, host: windows-2025 }
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - run: rustup toolchain install
      - run: npm ci
      - if: runner.os != 'Linux'
        run: npm run build
      - if: runner.os == 'Linux'
        run: |
          npm run cross -- ${{ matrix.target }}
          cp ~/.cache/pipeframe/target-cross/${{ matrix.target }}/release/package/* .
      - name: Need no newer glibc than Node 20 does
        if: endsWith(matrix.target, 'gnu')
        run: |
          shopt -s nullglob
          newest="$({ echo GLIBC_2.28; objdump -T pipeframe.*.node probe.*.bin | grep -o 'GLIBC_[0-9.]*'; } | sort -V | tail -1)"
          test "$newest" = GLIBC_2.28
      - if: ${{ !endsWith(matrix.target, 'musl') }}
        run: npx ava
      - if: endsWith(matrix.target, 'musl')
        run: docker run --rm -v "$PWD:/clone" -w /clone node:20-alpine sh -c 'npm ci && npx ava'
      - uses: actions/upload-artifact@v4
        with:
          name: bindings-${{ matrix.target }}
          path: |
            pipeframe.*.node
            probe.*.bin
          if-no-files-found: error

  publish:
    if: startsWith(github.ref, 'refs/tags/v')
    needs: [checks, build]
    runs-on: ubuntu-24.04
    env:
      NODE_AUTH_TOKEN: ${{ secrets.NPM_TOKEN }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - run: test "v$(node -p 'require("./package.json").version')" = "$GITHUB_REF_NAME"
      - run: npm ci && node scripts/compile.mjs
      - uses: actions/download-artifact@v4
        with:
          path: artifacts
      - run: npm config set "$(npm config get registry | sed 's/^https*://'):_authToken" "$NODE_AUTH_TOKEN"
      - run: for folder in npm/*/; do cp LICENSE "$folder"; done
      - run: for probe in artifacts/*/probe.*.bin; do name="${probe##*/probe.}"; cp "$probe" "npm/${name%.bin}/"; done
      - name: Publish the platforms' packages, and make them optional dependencies
        run: npx napi artifacts && npx napi pre-publish --tag-style npm --no-gh-release
      - run: rm -f pipeframe.*.node && npm publish --ignore-scripts
