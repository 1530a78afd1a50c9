PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo docs test

demo: .venv/installed
	$(BIN)/cirqcool run hamiltonians/xxz_ring.toml --exact --plot runs/demo.png

docs: .venv/installed
	$(BIN)/sphinx-build --fail-on-warning --conf-dir docs . build/site
	@echo "The manual is in build/site/index.html"

test: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports
	$(BIN)/mypy
	$(BIN)/pytest -q -n 2

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt --editable ".[chem,cluster,dev,docs]"
	touch $@
