PYTHON ?= python3
# Without cached bytecode, every command that a test starts would compile its libraries again.
unexport PYTHONDONTWRITEBYTECODE
VENV := .venv
BIN := $(VENV)/bin
# Python compiles the few modules that are used; pip would compile thousands.
INSTALL := $(BIN)/pip install --quiet --no-compile --editable
CORE := Cargo.toml Cargo.lock pyproject.toml problems/paper.json $(shell find rust -name '*.rs')

.PHONY: run serve app test lint lint-rust lint-python lint-workflows format check-install bench bench-save bench-compare

# Sequence an example.
run: $(VENV)/installed
	$(BIN)/rdsa solve examples/demand.csv --setup-weight 5

# Open the planner's page.
serve: $(VENV)/installed
	$(BIN)/rdsa serve

# Build dist/rdsa-planner/, which needs no Python, and try it.
app: $(VENV)/installed-app
	$(BIN)/python app/build.py
	$(BIN)/python .ci/smoke.py dist/rdsa-planner/rdsa-planner

test: $(VENV)/installed-dev
	cargo test
	$(BIN)/pytest -n auto --dist worksteal

lint: lint-rust lint-python

lint-rust:
	cargo fmt --check
	PYO3_PYTHON=$(PYTHON) cargo clippy --all-targets --all-features -- -D warnings

lint-python: $(VENV)/installed-dev
	$(BIN)/ruff format --check
	$(BIN)/ruff check
	$(BIN)/oxlint --deny-warnings python/rdsa/web/static
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/python -m mypy.stubtest rdsa._core

# The workflows, and the scripts that they run.
lint-workflows: $(VENV)/installed-workflows
	$(BIN)/actionlint -shellcheck $(BIN)/shellcheck
	$(BIN)/shellcheck .ci/check-install .ci/release .ci/run .ci/test

format: $(VENV)/installed-dev
	cargo fmt
	$(BIN)/ruff format

# Install from the wheel, the sdist and a git URL, each in a clean environment, and use each.
check-install:
	.ci/check-install

# Measure rdsa beside its peers, and rewrite docs/benchmarks.md.
bench: $(VENV)/installed-peers
	$(BIN)/python -m benchmarks

KERNELS := $(BIN)/pytest benchmarks -q --benchmark-columns=min,median,rounds --benchmark-sort=name

# Time each kernel, and keep the times as the baseline. Use an idle machine.
bench-save: $(VENV)/installed-dev
	$(KERNELS) --benchmark-save=baseline

# Fail if a kernel is this much slower than in the last baseline. Less is noise on a shared machine.
SLOWER ?= 50%
bench-compare: $(VENV)/installed-dev
	$(KERNELS) --benchmark-compare --benchmark-compare-fail=min:$(SLOWER)

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: $(CORE) | $(BIN)/python
	$(INSTALL) .
	touch $@

# The same with an extra from pyproject.toml.
$(VENV)/installed-%: $(CORE) | $(BIN)/python
	$(INSTALL) '.[$*]'
	touch $(VENV)/installed $@
