PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile -c constraints.txt
# pip would take half a minute to compile all modules. Python compiles those in use, and must keep them.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: figures test test-slurm test-versions lint docs bench baseline gallery sets

figures: .venv/installed
	$(BIN)/dcopbench reproduce $(ARGS)

test: .venv/installed-dev
	$(BIN)/python -m pytest -n auto --dist loadfile $(ARGS)

# Starts a two-node Slurm in a network namespace of its own: needs root, slurmctld, slurmd and munge.
test-slurm: .venv/installed-dev
	$(BIN)/python -m pytest -m slurm tests/sweeps/backends/slurm $(ARGS)

# The lowest and the newest versions that pyproject.toml allows, in scratch environments.
test-versions: .venv/installed-dev
	.ci/versions $(ARGS)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# The manual as a site. A broken link or anchor, or a page that the navigation lacks, is an error.
docs: .venv/installed-dev
	rm -rf build/site
	$(BIN)/sphinx-build --quiet --fail-on-warning --conf-dir docs . build/site

# The tables of docs/performance.md, which need idle cores; then those of the published means.
bench: .venv/installed-dev
	$(BIN)/python benchmarks/against.py 3c1f45f --java --keep .venv/against
	$(BIN)/python benchmarks/solvers.py
	$(BIN)/python benchmarks/growth.py
	$(BIN)/python benchmarks/pipeline.py
	$(BIN)/python benchmarks/published.py

# After a change that is meant to alter results: replace what CI compares the smoke scale with.
baseline: .venv/installed
	rm -rf results/baseline
	mkdir -p tests/data/baseline/records
	$(BIN)/dcopbench reproduce scale=smoke name=baseline
	cat results/baseline/records/*.jsonl | gzip -9n > tests/data/baseline/records/smoke.jsonl.gz

# The published results. Runs that results/paper already holds are kept.
gallery: .venv/installed
	$(BIN)/dcopbench reproduce scale=paper
	$(BIN)/dcopbench reproduce standard/complete standard/incomplete scale=quick name=paper
	find results/paper -name '*.jsonl' -exec gzip -9n {} +

# The frozen sets' baselines that are missing or outdated; ARGS=--search looks for best-known values too.
sets: .venv/installed-dev
	$(BIN)/python -m dcopbench.ranking.rebuild $(ARGS)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/python
	$(PIP) -e .
	touch $@

.venv/installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(PIP) -e '.[cluster,toulbar2,tune,docs,dev]'
	touch $@ .venv/installed
