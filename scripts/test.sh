#!/usr/bin/env bash
# Make a fresh environment in .venv, install dfsp there, and run the tests.
set -euo pipefail
cd "$(dirname "$0")/.."
"${PYTHON:-python3}" -m venv --clear .venv
.venv/bin/pip install --quiet --disable-pip-version-check --editable ".[dev]"
# Compile the source and the kernels once, or every test process might.
.venv/bin/python -m compileall -q dfsp heuristics instances models
.venv/bin/dfsp compile
.venv/bin/pytest --quiet --numprocesses auto --maxprocesses 4 "$@"
