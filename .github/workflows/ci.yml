name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-latest, macos-latest, windows-latest]
        libraries: [newest]
        include:
          - { system: ubuntu-latest, libraries: oldest }
    runs-on: ${{ matrix.system }}
    env:
      PYTHONUTF8: "1"
    steps:
      - uses: actions/checkout@v4
      - uses: astral-sh/setup-uv@v5
      - if: matrix.libraries == 'newest'
        run: uv venv --python 3.13 && uv pip install --editable ".[all]" --group test
      # The oldest libraries that pyproject.toml allows, under current tools for testing.
      # That Matplotlib uses names of which later pyparsing warns.
      - if: matrix.libraries == 'oldest'
        run: |
          uv venv --python 3.11
          uv pip compile pyproject.toml --resolution lowest-direct --no-deps --output-file oldest.txt
          uv pip install --editable ".[all]" --group test --overrides oldest.txt "pyparsing<3.3"
      - run: uv run --no-sync pytest --numprocesses auto --dist loadfile

  lint-and-manual:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: make lint docs
