JOBS ?= $(shell nproc)
VENV := .venv
PYTHON := $(VENV)/bin/python
CXX_FILES = $(shell git ls-files --cached --others --exclude-standard '*.cc' '*.h')
SCRIPT_FILES = $(shell git ls-files --cached --others --exclude-standard '*.ts' '*.js')
NODE_BIN := client/console/node_modules/.bin
CTEST = ctest -j $(JOBS) --output-on-failure --no-tests=error
SANITIZERS := asan tsan
TSAN_LABELS := storage traversal formats config server cypher
TSAN_PYTEST := tests/server
TESTS_WITH_GRPC := ^Serializability.Clients
WITH_GRPC := TSAN_OPTIONS=suppressions=$(CURDIR)/tests/tsan.supp
FUZZ_SECONDS ?= 60

.PHONY: configure build run test sanitize sanitize-storage bench fuzz soak lint format clean
.PHONY: sanitize-asan sanitize-tsan package release-api check-deploy check-package check-install check-docker
.PHONY: check-neo4j check-drivers check-edgevec check-initializers wheel

configure:
	@tools/install-packages build test
	@test -f build/build.ninja || cmake --preset release

$(VENV)/installed: tools/requirements.txt examples/wordnet/requirements.txt
	@tools/install-packages python
	python3 -m venv $(VENV)
	$(PYTHON) -m pip install --quiet --disable-pip-version-check $(^:%=-r %)
	@touch $@

$(VENV)/buf-installed: tests/compatibility/requirements.txt $(VENV)/installed
	$(PYTHON) -m pip install --quiet --disable-pip-version-check -r $<
	@touch $@

build: configure
	cmake --build build -j $(JOBS) --target nexusd nexus nexus_manuals

run: build
	@tools/run-demo

test: configure $(VENV)/buf-installed
	@tools/install-packages browser
	cmake --build build -j $(JOBS)
	$(CTEST) --test-dir build
	$(PYTHON) -m pytest

# Every test under ASan with UBSan. TSan runs the engine's and Cypher's, and tests/server against a
# nexusd built with it. It cannot see the locks inside Debian's gRPC: see tests/tsan.supp.
sanitize: check-initializers sanitize-asan sanitize-tsan
sanitize-storage: $(SANITIZERS:%=sanitize-storage-%)

check-initializers: configure $(VENV)/installed
	@tools/install-packages lint
	cmake --build build --target nexus_generated
	$(PYTHON) tools/check_initializers.py build

configure-%:
	@tools/install-packages build test
	@test -f build/$*/build.ninja || cmake --preset $*

sanitize-asan: configure-asan $(VENV)/buf-installed
	@tools/install-packages browser
	cmake --build build/asan -j $(JOBS)
	$(CTEST) --test-dir build/asan
	NEXUS_BIN_DIR=build/asan/bin $(PYTHON) -m pytest

sanitize-tsan: configure-tsan $(VENV)/installed
	cmake --build build/tsan -j $(JOBS) --target $(TSAN_LABELS:%=%_tests) nexusd nexus
	$(CTEST) --test-dir build/tsan -L '$(subst $() ,|,$(TSAN_LABELS))' -E $(TESTS_WITH_GRPC)
	$(WITH_GRPC) $(CTEST) --test-dir build/tsan -R $(TESTS_WITH_GRPC)
	$(WITH_GRPC) NEXUS_BIN_DIR=build/tsan/bin $(PYTHON) -m pytest $(TSAN_PYTEST)

sanitize-storage-%: configure-%
	cmake --build build/$* -j $(JOBS) --target storage_tests
	$(CTEST) --test-dir build/$* -L storage

build/neo4j/fetched: tests/neo4j/pom.xml tests/neo4j/requirements.txt $(VENV)/installed
	@tools/install-packages neo4j
	$(PYTHON) -m pip install --quiet --disable-pip-version-check -r tests/neo4j/requirements.txt
	rm -rf build/neo4j
	mvn --quiet --batch-mode -f $< -DoutputDirectory=$(CURDIR)/build/neo4j/lib \
	  org.apache.maven.plugins:maven-dependency-plugin:3.6.1:copy-dependencies
	@touch $@

check-neo4j: build build/neo4j/fetched
	$(PYTHON) -m pytest -s tests/neo4j/check_*.py

build/drivers/fetched: $(wildcard $(addprefix tests/drivers/,fetch *.xml req* */*.xml node/* go/*/*)) \
  $(VENV)/installed
	@tools/install-packages build drivers
	$(PYTHON) -m pip install --quiet --disable-pip-version-check -r tests/drivers/requirements.txt
	tests/drivers/fetch
	@touch $@

check-drivers: build build/neo4j/fetched build/drivers/fetched
	@tools/install-packages browser
	$(PYTHON) -m pytest tests/drivers/check_*.py

# Needs Rust's cargo, newer than Debian 12's: see https://rustup.rs.
check-edgevec: build $(VENV)/installed
	cargo build --locked --jobs $(JOBS) --manifest-path tests/edgevec/Cargo.toml --target-dir build/edgevec
	$(PYTHON) -m pytest tests/edgevec/check_edgevec.py

# These two peers need cargo as well.
build/bench/reflex/bin/rfx:
	cargo install reflex-search --version 2.3.1 --jobs $(JOBS) --root build/bench/reflex

bench: build build/neo4j/fetched build/bench/reflex/bin/rfx
	cargo build --release --locked --jobs $(JOBS) --manifest-path tests/bench/tantivy/Cargo.toml \
	  --target-dir build/bench/tantivy
	@tools/install-packages bench
	$(PYTHON) -m pip install --quiet --disable-pip-version-check -r tests/bench/requirements.txt
	cmake --build build -j $(JOBS) --target nexus_bench_graph nexus_storage_bench nexus_rpc_bench \
	  nexus_upkeep_bench nexus_query_client nexus_vector_bench nexus_text_bench nexus_records_bench \
	  nexus_bolt_bench nexus_load_client quick_query
	$(PYTHON) -m tests.bench.run --persons 3500 35000 $(BENCH_FLAGS)

fuzz:
	@tools/install-packages build test fuzz
	tests/fuzz/run $(FUZZ_SECONDS)

soak: build
	cmake --build build -j $(JOBS) --target nexus_soak
	build/bin/nexus_soak --bin-dir build/bin --scratch-dir build/soak $(SOAK_FLAGS)

package: build
	@tools/install-packages package
	cmake --build build --target nexus_package

wheel: configure $(VENV)/installed
	cmake --build build -j $(JOBS) --target quick_query
	$(PYTHON) tools/engine_wheel.py build build/wheel
	$(PYTHON) -m pip wheel --quiet --disable-pip-version-check --no-deps -w build/wheel ./client/python

# These need root and Debian's archive, so they are no part of `make test`.
check-deploy: check-package check-install check-docker
check-package: package
check-package check-install check-docker: check-%: $(VENV)/installed
	@tools/install-packages build deploy
	JOBS=$(JOBS) $(PYTHON) -m pytest tests/deploy/check_$*.py

# Makes today's protos the API that `make test` holds later ones to. Refuses a breaking change.
release-api: $(VENV)/buf-installed
	tools/check-protos --release

# TIDY_PATHS narrows clang-tidy, as in `make lint TIDY_PATHS="storage tests/storage"`.
lint: configure $(VENV)/installed
	@tools/install-packages lint
	@clang-format-19 --dry-run --Werror $(CXX_FILES)
	@$(PYTHON) tools/check_includes.py $(CXX_FILES)
	$(VENV)/bin/ruff check
	$(VENV)/bin/ruff format --check
	$(PYTHON) client/python/generate.py --check
	$(VENV)/bin/mypy
	@client/console/install-modules
	$(NODE_BIN)/tsc --project client/console
	$(NODE_BIN)/eslint --config client/console/eslint.config.js --max-warnings 0 $(SCRIPT_FILES)
	$(NODE_BIN)/prettier --print-width 100 --log-level warn --check $(SCRIPT_FILES)
	cmake --build build --target nexus_generated
	$(PYTHON) tools/tidy.py build $(TIDY_PATHS)

format: $(VENV)/installed
	@tools/install-packages lint
	@clang-format-19 -i $(CXX_FILES)
	$(VENV)/bin/ruff format
	$(PYTHON) client/python/generate.py --describe
	@client/console/install-modules
	$(NODE_BIN)/prettier --print-width 100 --log-level warn --write $(SCRIPT_FILES)

clean:
	rm -rf build
