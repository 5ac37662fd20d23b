# Needs only Python 3.11 or later. On Windows, use the pip lines in the README.
PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt

.PHONY: demo test lint bench reference wheel-test

demo: .venv/installed
	$(BIN)/stressdesk demo --out out/demo

test: .venv/installed-dev
	$(BIN)/pytest -q -n 2 --dist worksteal

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/installed-dev
	$(BIN)/python -m benchmarks $(ARGS)

reference: .venv/installed
	$(BIN)/python -m reports.reference docs/reference

# Builds the wheel, installs it in a clean environment outside the checkout, and runs every exercise there.
wheel-test: .venv/installed-dev
	set -e; work=$$(mktemp -d); trap 'rm -rf "$$work"' EXIT; \
	$(BIN)/python -m build --wheel --outdir "$$work" . >/dev/null; \
	$(PYTHON) -m venv "$$work/env"; \
	"$$work/env/bin/python" -m pip install --quiet --disable-pip-version-check -c constraints.txt "$$work"/*.whl; \
	for pack in rules/*/pack.toml; do \
		exercise=$$(basename $$(dirname $$pack)); \
		(cd "$$work" && env/bin/stressdesk demo --exercise $$exercise --participants 16 --out $$exercise); \
	done

.venv/installed: pyproject.toml constraints.txt
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(PIP) --editable .
	$(BIN)/python -m compileall -q aggregator reports sample_submissions stressdesk validator
	touch $@

.venv/installed-dev: .venv/installed
	$(PIP) --editable ".[dev]"
	touch $@
