PYTHON ?= python3
BIN := .venv/bin

.PHONY: verify test lint benchmark

# Runs the campaigns. DATA names the folder of recordings; ARGS goes to `navrvm verify`.
verify: .venv/.installed
	$(BIN)/navrvm verify $(if $(DATA),--data "$(DATA)") $(ARGS)

test: .venv/.installed
	$(if $(DATA),NAVRVM_DATA="$(abspath $(DATA))") $(BIN)/pytest tests -q -n auto $(ARGS)

lint: .venv/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmark: .venv/.installed
	$(BIN)/python -m benchmarks $(if $(DATA),--data "$(DATA)") $(ARGS)

.venv/.installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable ".[dev]"
	touch $@
