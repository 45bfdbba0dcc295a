PYTHON ?= python3
BIN := .venv/bin

.PHONY: app demo test lint docs pictures benchmark studies sweep

demo: .venv/package
	$(BIN)/posthoc compare src/posthoc/datasets/cork.csv --repeated north east south west

app: .venv/app
	$(BIN)/posthoc app

test: .venv/test
	$(BIN)/python -m compileall -q src
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile

sweep: .venv/test
	OPENBLAS_NUM_THREADS=1 $(BIN)/python tests/sweep.py 5000

lint: .venv/test .venv/lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

docs: .venv/docs
	$(BIN)/mkdocs build --strict

pictures: .venv/test
	$(BIN)/python manual/pictures.py

benchmark: .venv/benchmark
	$(BIN)/python benchmarks/run.py

studies: .venv/package
	$(BIN)/python studies/run.py

.venv/package: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --upgrade "pip>=25.1"
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/app: .venv/package
	$(BIN)/python -m pip install --quiet --editable ".[app]"
	touch $@

.venv/test .venv/lint .venv/docs .venv/benchmark: .venv/package
	$(BIN)/python -m pip install --quiet --editable ".[all]" --group $(@F)
	touch $@
