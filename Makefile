# Every target sets up what it needs in .venv.
PYTHON ?= python3
BIN := .venv/bin
CYTHON := $(wildcard src/outlast/_kernels/*/*.pyx src/outlast/_kernels/*/*.pxd)
# The editable install links each file, so it is made again when a folder gains or loses one.
FOLDERS := $(shell find src/outlast -type d ! -name __pycache__)
WARNINGS := -std=c99 -O2 -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wvla -Werror

.PHONY: run test lint bench sweep docs clean
.PHONY: wheel git-install workflows cross emulated oldest sanitize fuzz windows aarch64 free-threaded

run: build/installed
	$(BIN)/outlast plan examples/log.csv --parts examples/log-parts.csv --lead-time "6 weeks" --fill-rate 98% --report build/plan.html
	@echo
	@echo "Open the page in a browser: $(CURDIR)/build/plan.html"

test: build/installed .venv/dev
	$(BIN)/pytest -q -n auto --maxprocesses 4

lint: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PATH="$(CURDIR)/$(BIN):$$PATH" cython-lint $(CYTHON)
	$(BIN)/mypy
	PYTHONPATH=src $(BIN)/lint-imports --no-cache --no-logo
	for file in csrc/*.c tests/c/*.c examples/*.c; do $(CC) $(WARNINGS) -Icsrc -c $$file -o /dev/null || exit 1; done

docs: build/installed .venv/docs
	$(BIN)/sphinx-build -q --fail-on-warning --fresh-env docs build/manual

bench: build/installed .venv/bench
	$(BIN)/python benchmarks/run.py $(ONLY)

sweep: build/installed .venv/dev
	cd tests && OPENBLAS_NUM_THREADS=1 ../$(BIN)/python -m sweeps $(or $(CASES),500) $(or $(FIRST),0) $(ONLY)

# What can be proved of a release on one Linux machine; docs/platforms.md says what each needs.
wheel git-install workflows cross emulated oldest sanitize fuzz windows aarch64 free-threaded: .venv/release
	PATH="$(CURDIR)/$(BIN):$$PATH" WARNINGS="$(WARNINGS)" tools/$@.sh $(TESTS)

clean:
	rm -rf .venv build dist *.egg-info

.venv/ready:
	$(PYTHON) -m venv .venv
	$(BIN)/pip install -q "pip>=25.1"
	touch $@

.venv/build .venv/dev .venv/docs .venv/bench .venv/release: pyproject.toml | .venv/ready
	$(BIN)/pip install -q --group $(@F)
	touch $@

# Without isolation, so that only the kernels that changed are compiled again.
build/installed: setup.py $(wildcard csrc/*) $(CYTHON) $(FOLDERS) .venv/build
	PYTHONWARNINGS="ignore:Editable installation" $(BIN)/pip install -q --no-build-isolation --editable .
	touch $@
