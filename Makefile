# Needs only make and Python 3.11 or later. Everything is installed inside this directory.

PYTHON ?= python3
# The embedded servers have wheels for these versions. uv fetches one if the machine has none.
export UV_PYTHON ?= >=3.11,<3.14

UV_VERSION := 0.13.15
TOOLS := .tools/uv-$(UV_VERSION)
UV := $(TOOLS)/bin/uv
BIN := .venv/bin

.PHONY: help setup run test test-installs check format lock

help:
	@echo 'make setup          install into .venv'
	@echo 'make run            install, serve and run the example (ARGS="--port 8001" goes to depm serve)'
	@echo 'make test           install, check and test (ARGS="-k backup" goes to pytest)'
	@echo 'make test-installs  run the demo from a built wheel and from a git URL'
	@echo 'make check          only the style, type and import checks'
	@echo 'make format         format the code'
	@echo 'make lock           update uv.lock after a change to pyproject.toml'

# Some systems' Python has pip but no venv, and others' the reverse.
$(UV):
	@{ $(PYTHON) -m venv $(TOOLS) >/dev/null 2>&1 && $(TOOLS)/bin/python -m pip install -q uv==$(UV_VERSION); } \
	|| { rm -rf $(TOOLS) && $(PYTHON) -m pip install -q --target $(TOOLS) uv==$(UV_VERSION); } \
	|| { echo 'Could not install uv with $(PYTHON). It needs PyPI, and venv or pip (Debian: python3-venv).' >&2; exit 1; }

setup: $(UV)
	$(UV) sync --locked --compile-bytecode

run: setup
	@exec $(BIN)/depm serve --demo $(ARGS)

check: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Three processes keep two cores busy, since many tests wait for a server.
test: check
	$(BIN)/pytest --numprocesses=3 --dist=loadfile $(ARGS)

test-installs: setup
	$(BIN)/pytest -m installs tests/stack/test_install.py $(ARGS)

format: setup
	$(BIN)/ruff check --fix-only --quiet .
	$(BIN)/ruff format .

lock: $(UV)
	$(UV) lock
