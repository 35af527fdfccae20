# Every target sets up what it needs in .venv.
PYTHON ?= python3
BIN := .venv/bin
KERNELS := $(wildcard csrc/* src/outlast/_kernels/*.pyx src/outlast/_kernels/*.pxd)
WARNINGS := -std=c99 -O2 -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wvla -Werror

.PHONY: run test lint bench clean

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
	for file in csrc/*.c; do $(CC) $(WARNINGS) -c $$file -o /dev/null || exit 1; done

bench: .venv/built .venv/bench
	$(BIN)/python benchmarks/run.py $(ONLY)

clean:
	rm -rf .venv build dist src/*.egg-info src/outlast/_kernels/*.so

.venv/ready:
	$(PYTHON) -m venv .venv
	$(BIN)/pip install -q "pip>=25.1"
	touch $@

.venv/dev .venv/bench: pyproject.toml | .venv/ready
	$(BIN)/pip install -q --group $(@F)
	touch $@

.venv/built: pyproject.toml setup.py $(KERNELS) | .venv/ready
	$(BIN)/pip install -q --editable .
	touch $@
