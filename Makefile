# Needs Python 3.11 or later. Everything else goes into folders named .venv*.
PYTHON ?= python3
SCRIPTS := $(if $(filter Windows_NT,$(OS)),Scripts,bin)
BIN := .venv/$(SCRIPTS)
PEERS := .venv-peers/$(SCRIPTS)/python
LEAST := .venv-least/$(SCRIPTS)/python
# Old libraries use what the newest of their own dependencies deprecate.
LEAST_OPTIONS := -o filterwarnings=default --disable-warnings
# The tests run a process on each core already.
export OPENBLAS_NUM_THREADS ?= 1

.PHONY: demo test test-least lint notebooks installs peers bench studies

demo: .venv/.run
	$(BIN)/qirt demo

test: .venv/.dev
	$(BIN)/python -m pytest -q -n auto --maxprocesses 4

test-least: .venv-least/.ready
	$(LEAST) -m pytest -q -n auto --maxprocesses 4 $(LEAST_OPTIONS)

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/python .ci/imports.py

notebooks: .venv/.dev
	$(BIN)/jupyter execute notebooks/*.ipynb

installs: .venv/.dev
	$(BIN)/python .ci/installs.py

peers: .venv/.run .venv-peers/.ready
	$(BIN)/python benchmarks/peers.py $(PEERS)

bench: .venv/.run .venv-peers/.ready
	$(BIN)/python benchmarks/speed.py $(PEERS)
	$(BIN)/python benchmarks/stitch.py speed
	$(BIN)/python benchmarks/audit.py

studies: .venv/.run
	for study in rooms trust screening hfm pulse logs reading; do \
		$(BIN)/python benchmarks/$$study.py || exit 1; done
	$(BIN)/python benchmarks/stitch.py accuracy

.venv/.run: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install -q -e .
	touch $@

.venv/.dev: .venv/.run
	$(BIN)/python -m pip install -q -e ".[dev]"
	touch $@

.venv-least/.ready: pyproject.toml
	$(PYTHON) -m venv --clear .venv-least
	$(LEAST) .ci/least.py > .venv-least/least.txt
	$(LEAST) -m pip install -q -c .venv-least/least.txt -e ".[test]"
	touch $@

.venv-peers/.ready: benchmarks/peers-requirements.txt
	$(PYTHON) -m venv .venv-peers
	$(PEERS) -m pip install -q -r $<
	touch $@
