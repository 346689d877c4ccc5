PYTHON ?= python3
BIN := .venv/bin
TOOLS := build/node_modules/.bin

.PHONY: app demo test long lint docs bench tools

app: .venv/.installed
	@trap : INT; $(BIN)/allstable app || [ $$? = 130 ]

demo: .venv/.installed
	@$(BIN)/allstable demo

# Many tests start the command, which would compile itself each time where no bytecode is kept.
test: .venv/.dev
	$(BIN)/python -m compileall -q src
	$(BIN)/pytest -q -n auto --maxprocesses 4

long: .venv/.dev
	HABITS=2000 LAYOUTS=10 ALL_VARIANTS=1 MUTATIONS=60 MARKETS=1500 LETTERS=2000 ROOMMATES=2500 \
	SEASONS=2000 ALL_SEEDS=1 \
	$(BIN)/pytest -q -n auto tests/io tests/rules tests/allocation tests/roommates tests/season \
		tests/ties tests/choose tests/core

lint: .venv/.dev $(TOOLS)/tsc
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(TOOLS)/biome ci --error-on-warnings
	$(TOOLS)/tsc

docs: .venv/.dev
	$(BIN)/mkdocs build --strict

bench: .venv/.dev
	$(BIN)/python -m benchmarks $(ONLY)

# For the page's scripts. The tests of accessibility skip without axe-core.
tools: $(TOOLS)/tsc

$(TOOLS)/tsc:
	npm install --prefix build --no-save --no-package-lock --no-audit --no-fund \
		axe-core@4 @biomejs/biome@~2.6.11 typescript@5

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	@touch $@

.venv/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev]'
	@touch $@ .venv/.installed
