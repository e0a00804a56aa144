JOBS ?= $(shell nproc)
VENV := .venv
PYTHON := $(VENV)/bin/python
CXX_FILES = $(shell git ls-files --cached --others --exclude-standard '*.cc' '*.h')

.PHONY: configure build test lint format clean

configure:
	@tools/install-packages build
	@test -f build/build.ninja || cmake --preset release

$(VENV)/installed: tools/requirements.txt
	@tools/install-packages python
	python3 -m venv $(VENV)
	$(PYTHON) -m pip install --quiet --disable-pip-version-check -r $<
	@touch $@

build: configure
	cmake --build build -j $(JOBS) --target nexusd

test: configure $(VENV)/installed
	cmake --build build -j $(JOBS)
	ctest --test-dir build -j $(JOBS) --output-on-failure --no-tests=error
	$(PYTHON) -m pytest

# TIDY_PATHS narrows clang-tidy, as in `make lint TIDY_PATHS="storage tests/storage"`.
lint: configure $(VENV)/installed
	@tools/install-packages lint
	@clang-format-19 --dry-run --Werror $(CXX_FILES)
	$(VENV)/bin/ruff check
	$(VENV)/bin/ruff format --check
	$(VENV)/bin/mypy
	cmake --build build --target nexus_generated
	$(PYTHON) tools/tidy.py build $(TIDY_PATHS)

format: $(VENV)/installed
	@tools/install-packages lint
	@clang-format-19 -i $(CXX_FILES)
	$(VENV)/bin/ruff format

clean:
	rm -rf build
