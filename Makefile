PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test lint bench instances install-check

demo: $(VENV)/.has-base
	$(BIN)/optroute route --graph falcon27 --targets random

test: $(VENV)/.has-test
	$(BIN)/python -m pytest -q -n 2

lint: $(VENV)/.has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: $(VENV)/.has-bench .venv-peer/.ready
	$(BIN)/python -m benchmarks --peer-python .venv-peer/bin/python \
		--q-synth-python .venv-peer/bin/python $(SUITES)

instances: $(VENV)/.has-qiskit
	$(BIN)/python -m benchmarks.library

install-check:
	PYTHON=$(PYTHON) .ci/install-check $(FROM)

$(VENV)/.has-base: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e .
	touch $@

$(VENV)/.has-%: $(VENV)/.has-base
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e ".[$*]"
	touch $@

# qiskit-sat-synthesis and Q-Synth need Qiskit 1, so they get an environment of their own.
.venv-peer/.ready:
	$(PYTHON) -m venv .venv-peer
	.venv-peer/bin/python -m pip install --quiet qiskit==1.3.3 qiskit-sat-synthesis==0.0.2
	.venv-peer/bin/python -m pip install --quiet python-sat
	.venv-peer/bin/python -m pip install --quiet --no-deps q-synth==5.1
	touch $@
