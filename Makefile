PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test lint validation benchmark

$(VENV)/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[test,lint]'
	touch $@

demo: $(VENV)/installed
	$(BIN)/microsim run nafld
	$(BIN)/microsim tornado nafld
	$(BIN)/microsim psa nafld --draws 1000 --patients 200000

test: $(VENV)/installed
	$(BIN)/pytest --numprocesses 2 --dist loadfile

# mypy reads the folders as the wheel nests them.
lint: $(VENV)/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf build/source && mkdir -p build/source
	cp -Rp microsim build/source && cp -Rp cohorts interventions outputs build/source/microsim
	$(BIN)/mypy build/source/microsim

validation: $(VENV)/installed
	$(BIN)/python docs/validate.py

benchmark: $(VENV)/installed
	$(BIN)/python -m benchmarks
