# `make demo`, `make check` and `make test` set up all that they need in $(VENV).
PYTHON ?= python3
VENV ?= .venv
SCENARIO ?=
OUT ?= runs/demo

BIN := $(VENV)/bin
# An editable install copies or compiles these. The folders are listed so that a deletion counts.
BUILT_FROM := pyproject.toml setup.py CMakeLists.txt package.xml \
	$(wildcard msg msg/*.msg launch/*.py config config/* scripts/*)

# Neither a sourced ROS nor another environment's ROS wheels may leak into this one.
unexport PYTHONPATH AMENT_PREFIX_PATH LD_LIBRARY_PATH _ROS_WHEELS_BOOTSTRAP_COMPLETE

.PHONY: demo check test lint format browser clean

demo: $(VENV)/.installed
	$(BIN)/cav-coordinator demo $(if $(SCENARIO),"$(SCENARIO)") --out "$(OUT)"

check: lint
	$(BIN)/pytest --numprocesses 2 --dist worksteal -m "not slow"

test: lint browser
	$(BIN)/pytest --numprocesses 2 --dist worksteal

lint: $(VENV)/.installed-test
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo

format: $(VENV)/.installed-test
	$(BIN)/ruff format
	$(BIN)/ruff check --fix

browser:
	@command -v chromium >/dev/null \
		|| { [ "$$(id -u)" = 0 ] && command -v apt-get >/dev/null && apt-get update -qq \
			&& DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends chromium; } \
		|| echo "chromium is not on PATH, so the tests of the report's page will be skipped"

clean:
	rm -rf build *.egg-info .venv .mypy_cache .pytest_cache .ruff_cache .hypothesis

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: $(BUILT_FROM) | $(BIN)/pip
	@echo "Installing into $(VENV); building the messages takes a minute or two."
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	@touch $@

$(VENV)/.installed-test: $(BUILT_FROM) | $(BIN)/pip
	@echo "Installing into $(VENV); building the messages takes a minute or two."
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".[test]"
	@touch $@ $(VENV)/.installed
