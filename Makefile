PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test bench reference

# Each stamp stands for one set of packages in .venv, so the demo installs nothing that only the tests need.
.venv/demo: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/dev: .venv/demo
	$(BIN)/pip install --quiet --editable '.[dev,gpu,mpi,runtimes]'
	touch $@

demo: .venv/demo
	$(BIN)/sccbench run demo
	$(BIN)/sccbench plot

test: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/pytest --numprocesses 2 --dist loadfile

bench: .venv/dev
	$(BIN)/python -m benchmarks.solving
	$(BIN)/python -m benchmarks.footprint
	$(BIN)/python -m benchmarks.reading
	$(BIN)/python -m benchmarks.ranks

reference: .venv/demo
	rm -rf results/reference
	$(BIN)/sccbench run demo --threads 1,2,4,8,16,32 --out results/reference
	$(BIN)/sccbench plot results/reference
