# Every target sets up what it needs in .venv.
PYTHON ?= python3
BIN := .venv/bin
KERNELS := $(wildcard csrc/* src/outlast/_kernels/*.pyx src/outlast/_kernels/*.pxd)
WARNINGS := -std=c99 -O2 -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wvla -Werror

.PHONY: run test lint bench sweep docs clean
.PHONY: wheel git-install workflows cross emulated oldest sanitize fuzz windows aarch64 free-threaded

run: .venv/built
	$(BIN)/outlast standby --life "Weibull(2.2, 12000)" --operating 4 --spares 6 --at 8760 17520
	@echo
	$(BIN)/outlast spares --life "Weibull(2.2, 12000)" --operating 4 --mission 8760 --reliability 0.999

test: .venv/built .venv/dev
	$(BIN)/pytest -q -n auto --maxprocesses 4

lint: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PATH="$(CURDIR)/$(BIN):$$PATH" cython-lint src/outlast/_kernels/*.pyx src/outlast/_kernels/*.pxd
	$(BIN)/mypy
	PYTHONPATH=src $(BIN)/lint-imports --no-cache --no-logo
	for file in csrc/*.c tests/c/*.c examples/*.c; do $(CC) $(WARNINGS) -Icsrc -c $$file -o /dev/null || exit 1; done

docs: .venv/built .venv/docs
	$(BIN)/sphinx-build -q --fail-on-warning --fresh-env docs build/manual

bench: .venv/built .venv/bench
	$(BIN)/python benchmarks/run.py $(ONLY)

sweep: .venv/built .venv/dev
	cd tests && OPENBLAS_NUM_THREADS=1 ../$(BIN)/python -m sweeps $(or $(CASES),500) $(or $(FIRST),0) $(ONLY)

# What can be proved of a release on one Linux machine; docs/platforms.md says what each needs.
wheel git-install workflows cross emulated oldest sanitize fuzz windows aarch64 free-threaded: .venv/release
	PATH="$(CURDIR)/$(BIN):$$PATH" WARNINGS="$(WARNINGS)" tools/$@.sh $(TESTS)

clean:
	rm -rf .venv build dist src/*.egg-info src/outlast/_kernels/*.so src/outlast/include

.venv/ready:
	$(PYTHON) -m venv .venv
	$(BIN)/pip install -q "pip>=25.1"
	touch $@

.venv/dev .venv/docs .venv/bench .venv/release: pyproject.toml | .venv/ready
	$(BIN)/pip install -q --group $(@F)
	touch $@

.venv/built: pyproject.toml setup.py $(KERNELS) | .venv/ready
	$(BIN)/pip install -q --editable .
	touch $@
