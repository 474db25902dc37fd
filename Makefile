PYTHON ?= python3
BIN := .venv/bin
BENCH := .venv-bench/bin
REAL_OPTION := $(foreach folder,$(REAL),--real "$(folder)")
DIST := dist
GRAPHS := graphs
PLATFORMS := linux darwin win32
EXTRAS := peers,formats,gpu,mpi,runtimes
# Python compiles the few modules that are used sooner than pip compiles them all, and must then be let keep them.
INSTALL := install --quiet --no-compile
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo smoke test test-windows types $(PLATFORMS:%=types-%) wheel graphs bench reference

# Install, with the pip in the folder $(1), each optional part that has wheels for this machine.
optional = $(1)/pip $(INSTALL) --only-binary :all: --editable '.[$(EXTRAS)]' || \
	for extra in $$(echo $(EXTRAS) | tr , ' '); do \
		$(1)/pip $(INSTALL) --only-binary :all: --editable ".[$$extra]" || \
		echo "The extra '$$extra' cannot be installed here, so what needs it will be skipped."; \
	done

# Each stamp stands for one set of packages in .venv, so the demo installs nothing that only the tests need.
$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/demo: pyproject.toml | $(BIN)/pip
	$(BIN)/pip $(INSTALL) --editable .
	touch $@

.venv/dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip $(INSTALL) --editable '.[dev]'
	$(call optional,$(BIN))
	touch $@ .venv/demo

# The benchmarks have their own, since the current SciPy needs a newer Python than sccbench does.
.venv-bench/ready: pyproject.toml
	python="$$(benchmarks/python.sh $(PYTHON))" && "$$python" -m venv .venv-bench
	$(BENCH)/pip $(INSTALL) --editable . 'scipy>=1.18' polars
	$(call optional,$(BENCH))
	touch $@

demo: .venv/demo
	$(BIN)/sccbench run demo --threads 1,2,4,8,16,32 --repeats 3 --project
	$(BIN)/sccbench plot

smoke: .venv/demo
	PATH="$(CURDIR)/$(BIN):$$PATH" tests/smoke.sh

test: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(MAKE) --no-print-directory -j2 types
	$(BIN)/sccbench compile
	$(BIN)/pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder

# TESTS names some of them, or gives pytest other arguments.
test-windows: .venv/demo
	tests/wine.sh -m sccbench compile
	tests/wine.sh -m pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder $(TESTS)

types: $(PLATFORMS:%=types-%)

$(PLATFORMS:%=types-%): types-%: .venv/dev
	$(BIN)/mypy --platform $* --cache-dir .mypy_cache/$*

# Its kernels suit one Python. Each build has a new environment, with the numba that pip would choose.
wheel:
	$(PYTHON) -m venv --clear .venv-wheel
	.venv-wheel/bin/pip $(INSTALL) --editable . hatchling
	HATCH_BUILD_HOOK_ENABLE_CUSTOM=1 .venv-wheel/bin/hatchling build --target wheel --directory $(DIST)

# `make graphs DATA=folder` converts the public files there into the real graphs, in the folder GRAPHS.
graphs: .venv/demo
	$(BIN)/python -m benchmarks.real_graphs $(if $(DATA),--data "$(DATA)") --out "$(GRAPHS)"

# Real graphs are the fetched datasets, or with `make bench REAL='folder ...'`, the files in those folders.
# `SMALL=file` names the edge list on which starting is timed.
bench: .venv-bench/ready
	$(BENCH)/python -m benchmarks.solving $(REAL_OPTION) --out results/benchmarks
	$(BENCH)/python -m benchmarks.busy $(REAL_OPTION)
	$(BENCH)/python -m benchmarks.footprint $(REAL_OPTION)
	$(BENCH)/python -m benchmarks.scaling $(REAL_OPTION)
	$(BENCH)/python -m benchmarks.growth
	$(BENCH)/python -m benchmarks.cycles $(REAL_OPTION)
	$(BENCH)/python -m benchmarks.reading
	rm -rf .venv-bench/dist && $(MAKE) --no-print-directory wheel PYTHON=$(BENCH)/python DIST=.venv-bench/dist
	$(BENCH)/python -m benchmarks.starting $(REAL_OPTION) --wheel .venv-bench/dist/*.whl $(if $(SMALL),--file "$(SMALL)")
	$(BENCH)/python -m benchmarks.spilling
	$(BENCH)/python -m benchmarks.paging
	$(BENCH)/python -m benchmarks.notebook
	$(BENCH)/python -m benchmarks.ranks
	$(BENCH)/python -m benchmarks.gate

reference: .venv/demo
	rm -rf results/reference
	SCCBENCH_CACHE=.venv/no-datasets $(BIN)/sccbench experiment hong2013 --threads 1,2,4,8,16,32 --project --out results/reference
	$(BIN)/sccbench plot results/reference --rename 'social-like=Generated social network' \
		--rename 'crawl-like=Generated web crawl' --rename 'citation-dag=Generated citations' \
		--rename 'road-lattice=Generated roads'
