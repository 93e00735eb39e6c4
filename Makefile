PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

# Where this is set, as in many containers, each process that a test starts would parse our source afresh.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test geweke notebooks lint docs

demo: $(VENV)/.installed
	$(BIN)/nspp-geo demo --out out/bei --overwrite

test: $(VENV)/.developer
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto --maxprocesses 4 \
		--dist loadfile --no-loadscope-reorder --ignore tests/notebooks --ignore-glob '*/test_geweke.py'

geweke: $(VENV)/.developer
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto --maxprocesses 4 tests/samplers/*/test_geweke.py

notebooks: $(VENV)/.developer
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q tests/notebooks

lint: $(VENV)/.developer
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(VENV)/.developer
	$(BIN)/mkdocs build --strict

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --prefer-binary --editable .
	touch $@

$(VENV)/.developer: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --prefer-binary --editable '.[dev]'
	touch $@ $(VENV)/.installed
