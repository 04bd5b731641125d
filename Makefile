PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test test-gpu lint models

demo: $(VENV)/.installed
	echo "She looked the word up." | $(BIN)/joint-parser parse

test: $(VENV)/.installed
	OMP_NUM_THREADS=1 PYTHONDONTWRITEBYTECODE= $(BIN)/pytest --numprocesses 2 --dist worksteal $(if $(SLOW),,-m "not slow")

# It installs nothing, so that it runs with no network: in the venv if there is one.
test-gpu:
	DEVICE=$(DEVICE) $(or $(wildcard $(BIN)/python),$(PYTHON)) -m pytest --noconftest tests/gpu/on_device.py

models: $(VENV)/.installed
	$(if $(DATA),,$(error give the folder of the corpora: make models DATA=DIR))
	$(BIN)/python -m scripts.models "$(DATA)"

lint: $(VENV)/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(VENV)/.installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --no-compile --constraint constraints.txt --editable ".[dev]"
	touch $@
