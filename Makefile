PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
OLDEST := .venv-oldest
INSTALL := -m pip install --quiet --disable-pip-version-check $(PIP_FLAGS)
OLDEST_PYTEST := $(OLDEST)/bin/python -m pytest -q -p no:cacheprovider --disable-warnings
# Compiling the kernels that these need takes far longer than running them uncompiled.
DYNAMIC := control_flow or dynamic or synthesis
# With the tests of the plugins, these call every dependency. They are too small to need Numba.
QUICK_TESTS := tests/test_released.py \
	tests/drawing/test_drawing.py::test_the_gap_and_the_ratios_as_png_and_pdf \
	tests/studies/test_batch.py::test_an_empty_cluster_is_noted_and_ctrl_c_frees_its_workers \
	tests/encodings/swaps/test_exact_methods.py::test_named_method_proves_the_optimum

.PHONY: demo test test-long test-oldest lint docs bench instances kernels install-check

demo: $(VENV)/.has-base
	$(BIN)/optroute route --graph falcon27 --targets random

test: $(VENV)/.has-test
	$(BIN)/python -m compileall -q optroute
	$(BIN)/optroute warm-up
	$(BIN)/python -m pytest -q -n 2 --dist worksteal

# With fresh random examples, checks on every index in compiled code, and coverage.
test-long: $(VENV)/.has-test
	OPTROUTE_FRESH_EXAMPLES=1 NUMBA_BOUNDSCHECK=1 NUMBA_CACHE_DIR=$(CURDIR)/$(VENV)/numba-checked \
		$(BIN)/python -m pytest -q -n 2 --dist worksteal --cov=optroute --cov-report=term:skip-covered $(TESTS)

# Each release of Numba needs a cache of its own.
test-oldest: $(OLDEST)/.ready
	NUMBA_DISABLE_JIT=1 $(OLDEST_PYTEST) -k "not tenerife and not wheel" $(QUICK_TESTS)
	NUMBA_DISABLE_JIT=1 $(OLDEST_PYTEST) tests/qiskit -k "($(DYNAMIC)) and not by_themselves"
	NUMBA_CACHE_DIR=$(CURDIR)/$(OLDEST)/numba $(OLDEST_PYTEST) tests/qiskit -k "not ($(DYNAMIC))"

lint: $(VENV)/.has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# Any warning is an error, such as a link to a page or a heading that does not exist. Every page is
# read afresh, since Sphinx warns of a page only when it reads it.
docs: $(VENV)/.has-docs
	$(BIN)/python -m sphinx --quiet --fail-on-warning --fresh-env docs build/docs

bench: $(VENV)/.has-bench .venv-peer/.ready .venv-learned/.ready
	$(BIN)/python -m benchmarks --peer-python .venv-peer/bin/python \
		--q-synth-python .venv-peer/bin/python --learned-python .venv-learned/bin/python $(SUITES) \
		$(if $(CIRCUITS),--circuits $(CIRCUITS)) $(if $(REFERENCE),--reference $(REFERENCE)) \
		$(if $(SMALL_SET),--small-set $(SMALL_SET) --device $(DEVICE))

instances: $(VENV)/.has-qiskit
	$(BIN)/python -m benchmarks.library

# After the tests, which leave the argument types of every kernel in the cache.
kernels: $(VENV)/.has-test
	$(BIN)/python -m benchmarks.kernels

install-check:
	PYTHON=$(PYTHON) .ci/install-check $(FROM)

$(VENV)/.has-base: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python $(INSTALL) -e .
	touch $@

$(VENV)/.has-%: $(VENV)/.has-base
	$(BIN)/python $(INSTALL) -e ".[$*]"
	touch $@

$(OLDEST)/.ready: pyproject.toml .ci/oldest-versions
	$(PYTHON) -m venv --clear $(OLDEST)
	$(PYTHON) .ci/oldest-versions >$(OLDEST)/constraints.txt
	$(OLDEST)/bin/python $(INSTALL) -c $(OLDEST)/constraints.txt \
		-e ".[qiskit,draw,dask,drup]" hypothesis pytest qiskit-aer stim
	touch $@

# qiskit-sat-synthesis and Q-Synth need Qiskit 1, so they get an environment of their own.
.venv-peer/.ready:
	$(PYTHON) -m venv .venv-peer
	.venv-peer/bin/python -m pip install --quiet qiskit==1.3.3 qiskit-sat-synthesis==0.0.2
	.venv-peer/bin/python -m pip install --quiet python-sat
	.venv-peer/bin/python -m pip install --quiet --no-deps q-synth==5.1
	touch $@

.venv-learned/.ready:
	$(PYTHON) -m venv .venv-learned
	.venv-learned/bin/python -m pip install --quiet qiskit==2.1.2 qiskit-ibm-runtime==0.41.1 \
		qiskit-ibm-ai-local-transpiler==0.5.5
	touch $@
