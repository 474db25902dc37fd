name: test
on: [push, pull_request]
permissions:
  contents: read
jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, ubuntu-24.04-arm, macos-latest]
        python: ["3.11", "3.14"]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - run: make smoke
      - run: make test

  speed:
    if: github.event_name == 'pull_request'
    runs-on: ubuntu-latest
    timeout-minutes: 20
    env:
      SWEEP: rmat:scale=15 road-lattice:side=150 --algorithms auto,method2 --threads 1 --repeats 100 --timeout 60
    steps:
      - uses: actions/checkout@v6
        with:
          ref: ${{ github.event.pull_request.base.sha }}
          path: base
      - uses: actions/checkout@v6
        with:
          path: change
      - uses: actions/setup-python@v6
        with:
          python-version: "3.14"
      - run: for code in base change; do python -m venv $code/.venv && $code/.venv/bin/pip install ./$code; done
      - run: base/.venv/bin/sccbench run $SWEEP --out old
      - run: change/.venv/bin/sccbench run $SWEEP --out new --fail-on-timeout
      - run: change/.venv/bin/sccbench compare old new --relative --threshold 25

  windows:
    strategy:
      fail-fast: false
      matrix:
        python: ["3.11", "3.14"]
    runs-on: windows-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - run: python -m pip install -e ".[dev,formats]"
      - run: python -m sccbench compile
      - run: python -m pytest --numprocesses 2 --dist loadfile
