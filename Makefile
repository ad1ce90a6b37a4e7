# `make demo`, `make check` and `make test` set up all that they need in $(VENV).
PYTHON ?= python3
VENV ?= .venv
SCENARIO ?=
OUT ?= runs/demo
HUMBLE_PYTHON ?= python3.10
HUMBLE ?= .venv-humble

BIN := $(VENV)/bin
# An editable install copies or compiles these. The folders are listed so that a deletion counts.
BUILT_FROM := pyproject.toml setup.py CMakeLists.txt package.xml \
	$(wildcard msg msg/*.msg launch/*.py config config/* scripts/*)

CAR_TESTS := test/link test/test_humble.py test/vehicle test/messages test/ros/adapters \
	test/road/maps/test_lanelet_maps.py test/analysis/test_junction_plot.py

# Neither a sourced ROS nor another environment's ROS wheels may leak into this one.
unexport PYTHONPATH AMENT_PREFIX_PATH LD_LIBRARY_PATH _ROS_WHEELS_BOOTSTRAP_COMPLETE

.PHONY: demo check test test-humble lint format browser clean

demo: $(VENV)/.installed
	$(BIN)/cav-coordinator demo $(if $(SCENARIO),"$(SCENARIO)") --out "$(OUT)"

check: lint
	$(BIN)/pytest --numprocesses 2 --dist worksteal -m "not slow"

test: lint browser
	$(BIN)/pytest --numprocesses 2 --dist worksteal

test-humble: $(HUMBLE)/.installed-humble
	PYTHONPATH="$(CURDIR)" $(HUMBLE)/bin/pytest $(CAR_TESTS)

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
	rm -rf build *.egg-info .venv .venv-humble .mypy_cache .pytest_cache .ruff_cache .hypothesis

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: $(BUILT_FROM) | $(BIN)/pip
	@echo "Installing into $(VENV); building the messages takes a minute or two."
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".[link]"
	@touch $@

$(VENV)/.installed-test: $(BUILT_FROM) | $(BIN)/pip
	@echo "Installing into $(VENV); building the messages takes a minute or two."
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".[test]"
	@touch $@ $(VENV)/.installed

# PyYAML 5.4 does not build with today's Cython, which an isolated build would fetch.
$(HUMBLE)/.installed-humble: $(BUILT_FROM) test/humble.txt
	$(HUMBLE_PYTHON) -c 'import sys; sys.version_info[:2] == (3, 10) or sys.exit("HUMBLE_PYTHON must be a Python 3.10")'
	$(HUMBLE_PYTHON) -m venv $(HUMBLE)
	$(HUMBLE)/bin/pip install --quiet wheel
	$(HUMBLE)/bin/pip install --quiet --no-build-isolation pyyaml==5.4.1
	$(HUMBLE)/bin/pip install --quiet --requirement test/humble.txt
	$(HUMBLE)/bin/pip install --quiet --no-deps .
	@touch $@
