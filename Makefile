PYTHON ?= python3
BIN := .venv/bin
PYTEST := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto --maxprocesses 4
# Only what is imported is then compiled, and only once. Tests start hundreds of processes.
unexport PYTHONDONTWRITEBYTECODE

# On a machine with an NVIDIA driver, take the extra for its version of CUDA. For a GPU that CUDA 13 has
# dropped, such as a V100, give GPU=cuda12.
GPU ?= $(shell nvidia-smi 2>/dev/null | sed -n 's/.*CUDA[A-Z ]* Version *: *\(1[23]\).*/cuda\1/p' | head -n 1)
comma := ,
with_gpu = $(1)$(if $(GPU),$(if $(1),$(comma))$(GPU))

.PHONY: run test test-slow test-mock-gpu lint bench bench-all gpu-report settings-page docs

run: .venv/installed-run
	@mkdir -p results
	$(BIN)/gpushrimp run leo2016 --set outputs=daily,monthly,lengths,habitats,sites -o results/leo2016.nc --overwrite
	$(BIN)/gpushrimp report results/leo2016.nc -o results/leo2016.html --overwrite

test: .venv/installed-test
	$(PYTEST) --dist loadfile -m "not slow"

test-slow: .venv/installed-dev
	$(PYTEST) --dist worksteal -m slow

test-mock-gpu: .venv/installed-dev
	tests/mock_gpu/run env $(PYTEST) --dist loadfile tests/gpu tests/kernels -k "cuda or gpu"

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

# With one cache, each kernel is compiled once. The mock would keep its own.
bench: export NUMBA_CACHE_DIR = $(CURDIR)/build/bench-cache
bench: .venv/installed-dev
	MOCK_EXECUTE=0 tests/mock_gpu/run python -m benchmarks.gpu.projection
	$(BIN)/python -m benchmarks.engines
	$(BIN)/python -m benchmarks.sites --quick

bench-all: bench
	$(BIN)/python -m benchmarks.engines --thorough
	for name in scaling fewer_runs sites maps diversions cluster sweep_memory merge reading extract_memory; \
	do $(BIN)/python -m benchmarks.$$name || exit 1; done

gpu-report: .venv/installed-dev
	$(BIN)/python -m benchmarks.gpu.report

docs: .venv/installed-dev
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env docs build/docs

settings-page: .venv/installed-run
	$(BIN)/gpushrimp parameters --markdown > docs/reference/settings.md

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/installed-run: EXTRAS = $(GPU)
.venv/installed-test: EXTRAS = $(call with_gpu,test)
# The CUDA compiler needs no GPU, so developers always get it.
.venv/installed-dev: EXTRAS = test,bench,dev,docs,$(or $(GPU),cuda12)
.venv/installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile --editable ".$(if $(EXTRAS),[$(EXTRAS)])"
	@touch $@ $(if $(filter dev,$*),.venv/installed-test .venv/installed-run)
