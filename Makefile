# Written for GNU Make 3.81, which macOS ships.
PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed
DEV_INSTALLED := .venv/.dev-installed

.PHONY: setup dev demo test lint proto check-proto docs bench clean

setup: $(INSTALLED)

dev: $(DEV_INSTALLED)

$(INSTALLED): pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "agentd needs Python 3.11 or newer: try 'make PYTHON=python3.11 $(MAKECMDGOALS)'"; exit 1; }
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable .
	@touch $@

$(DEV_INSTALLED): $(INSTALLED)
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	@touch $@

demo: setup
	$(BIN)/agentd demo

test: dev
	$(BIN)/pytest -n 3 --dist worksteal $(ARGS)

lint: dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

proto: dev
	$(BIN)/python proto/generate.py

check-proto: dev
	$(BIN)/python proto/generate.py --check

docs: setup
	$(BIN)/python docs/generate_plugins.py

bench: dev
	$(BIN)/python -m benchmarks $(ONLY)

clean:
	rm -rf .venv .mypy_cache .pytest_cache .ruff_cache .import_linter_cache dist
