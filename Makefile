PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# One more than the cores, since browser and hosting tests often wait.
WORKERS ?= $(shell $(PYTHON) -c 'import os; print(min(os.cpu_count() + 1, 5))')

.PHONY: run test quick lint bench wheel-check

run: $(VENV)/.base
	$(BIN)/python app.py $(ARGS)

test: $(VENV)/.test $(VENV)/.cluster
	$(BIN)/python -m pytest --numprocesses $(WORKERS) --dist worksteal $(ARGS)

quick: $(VENV)/.test
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist worksteal -m "not slow" \
		--ignore tests/browser --ignore tests/hosting $(ARGS)

lint: $(VENV)/.lint $(VENV)/.cluster node_modules/.package-lock.json
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/python -m tools.lint_scripts

bench: $(VENV)/.test $(VENV)/.bench
	$(BIN)/python -m benchmarks $(ARGS)

wheel-check:
	PYTHON=$(PYTHON) .ci/check-install

# Node and npm come from PyPI, with the lint extra.
node_modules/.package-lock.json: package.json package-lock.json | $(VENV)/.lint
	$(BIN)/npm ci --silent --no-audit --no-fund --ignore-scripts

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.base: requirements.txt pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	@touch $@

# One stamp for each extra in pyproject.toml.
$(VENV)/.%: requirements.txt pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	@touch $@
