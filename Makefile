# Written for GNU Make 3.81, which macOS ships.
PYTHON ?= python3
LAB ?= lab.yaml
BIN := .venv/bin
INSTALLED := .venv/.installed
DEV_INSTALLED := .venv/.dev-installed

.PHONY: setup dev demo demo-docker images test lint proto check-proto docs bench dist check-dist clean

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

# The lab file is the user's to edit, so it is written only once. A lab that runs from it is started afresh.
demo-docker: setup
	@test -e $(LAB) || $(BIN)/agentd init $(LAB)
	$(BIN)/agentd lab down $(LAB)
	$(BIN)/agentd lab up $(LAB) --runtime docker
	$(BIN)/agentd lab load $(LAB) --forever --detach
	@echo
	@echo "Calls are flowing. To watch them here:      $(BIN)/agentd lab top $(LAB)"
	@echo "Edit the plugins in $(LAB), and then:       $(BIN)/agentd lab apply $(LAB)"
	@echo "To end it all:                              $(BIN)/agentd lab down $(LAB)"

images:
	sh deploy/images.sh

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
	$(BIN)/python -m dashboards

bench: dev
	-$(BIN)/agentd compile
	$(BIN)/python -m benchmarks $(ONLY)

dist: dev
	$(BIN)/python -m build

check-dist: dist
	PYTHON=$(PYTHON) $(BIN)/python -m tests.releases.installs $(ONLY)

clean:
	rm -rf .venv .mypy_cache .pytest_cache .ruff_cache .import_linter_cache dist
