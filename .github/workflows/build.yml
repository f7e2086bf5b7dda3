name: Test and bundle

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

env:
  PYTHONUTF8: "1"

jobs:
  build:
    name: ${{ matrix.task }} on ${{ matrix.os }}
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        # The oldest Linux that is offered, since a bundle needs a C library no older than its builder's.
        os: [ubuntu-22.04, windows-latest, macos-latest]
        task: [test, bundle]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Give Windows a software OpenGL
        if: runner.os == 'Windows' && matrix.task == 'test'
        uses: pyvista/setup-headless-display-action@v3
      - run: python packaging/bootstrap.py ${{ matrix.task }}
      - name: Pack the bundle, which keeps its links and permissions
        if: matrix.task == 'bundle'
        run: tar -czf arraysmith-${{ runner.os }}.tar.gz -C dist .
      - uses: actions/upload-artifact@v4
        if: matrix.task == 'bundle'
        with:
          name: arraysmith-${{ runner.os }}
          path: arraysmith-${{ runner.os }}.tar.gz
