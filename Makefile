PYTHON ?= python3

# The tests' many packages are compiled as they are imported, so the result must be kept.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test quick lint docs bench reference

run: .venv/installed
	@.venv/bin/secenv tournament configs/q2j2k2.toml

test: .venv-dev/installed
	.venv-dev/bin/pytest -n 2 --dist loadfile

quick: .venv-dev/installed
	.venv-dev/bin/pytest -n 2 --dist loadfile -m "not slow"

lint: .venv-dev/installed
	.venv-dev/bin/ruff check .
	.venv-dev/bin/ruff format --check .
	.venv-dev/bin/mypy
	.venv-dev/bin/lint-imports

# A warning, such as of a broken link, is an error.
docs: .venv-dev/installed
	.venv-dev/bin/sphinx-build -q -E -W --keep-going docs build/site
	@echo "open build/site/index.html"

bench: .venv-dev/installed
	.venv-dev/bin/pip install --quiet -e ".[bench]"
	.venv-dev/bin/python benchmarks/speed.py
	.venv-dev/bin/python benchmarks/searches.py
	.venv-dev/bin/python benchmarks/grading.py

reference: .venv-dev/installed
	.venv-dev/bin/secenv suite ppo ppo-gru dqn q-learning threshold-search --suite v1 --jobs 2 \
		--out results/reference
	cp results/reference/results.json secenv/suite/reference-v1.json

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	.venv/bin/pip install --quiet -e .
	touch $@

# torch goes first, so that the extras take the version that the tests are run with.
.venv-dev/installed: pyproject.toml
	$(PYTHON) -m venv .venv-dev
	.venv-dev/bin/pip install --quiet --no-compile torch==2.13.0
	.venv-dev/bin/pip install --quiet --no-compile -e ".[dev]"
	touch $@
