# Needs only Python 3.11 or later. ARGS goes to pytest or Snakemake.
PYTHON ?= python3
CORES ?= 8
BIN := .venv/bin
READY := .venv/ready
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: study quick ui speed benchmark test lint counts pins

study: $(READY)
	$(BIN)/ssc-gomp study --cores $(CORES) $(ARGS)

quick: $(READY)
	$(BIN)/ssc-gomp study --quick --cores $(CORES) $(ARGS)

ui: $(READY)
	$(BIN)/ssc-gomp ui $(ARGS)

speed: $(READY)
	$(BIN)/pip install --quiet --constraint constraints.txt --editable ".[speed]"
	$(BIN)/ssc-gomp study speed --cores $(CORES) $(ARGS)

benchmark: $(READY)
	$(BIN)/pip install --quiet --constraint constraints.txt --editable ".[peers]"
	$(BIN)/ssc-gomp study benchmark --cores $(CORES) $(ARGS)

test: $(READY)
	$(BIN)/pip install --quiet --constraint constraints.txt torch
	$(BIN)/pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder $(ARGS)

lint: $(READY)
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint

counts: $(READY)
	$(BIN)/python tests/counts.py . $(ARGS)

$(READY): pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt --editable ".[study,dev]"
	touch $@

# Pin the newest versions that pyproject.toml allows.
pins:
	$(PYTHON) -m venv --clear build/pins
	build/pins/bin/pip install --quiet --editable ".[study,dev,gpu,speed,slurm,peers,scattering]"
	build/pins/bin/pip list --format freeze --exclude ssc-gomp --exclude pip --exclude setuptools > build/constraints.txt
	mv build/constraints.txt constraints.txt
