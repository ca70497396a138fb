# make        install into .venv, then run the default studies to results/report.html
#             ARGS=--show-log shows Snakemake's own log
# make tour   the same for a short study of each analysis
# make test   install, then lint, type-check and run the quick tests; ARGS=--all runs every test

PYTHON ?= python3
CORES ?= all
BIN := .venv/bin

.PHONY: all tour install test

all: install
	@$(BIN)/gridwright run --cores $(CORES) $(ARGS)

tour: install
	@$(BIN)/gridwright run --cores $(CORES) --configfile config/tour.yaml $(ARGS)

install: .venv/installed

.venv/installed: pyproject.toml envs/requirements.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint envs/requirements.txt --editable .
	$(BIN)/python -m compileall -q src
	touch $@

.venv/installed-dev: .venv/installed
	$(BIN)/pip install --quiet --constraint envs/requirements.txt --editable ".[dev]"
	touch $@

test: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python -m compileall -q src  # or each job of a test may compile it again
	OMP_NUM_THREADS=1 $(BIN)/pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder $(ARGS)
