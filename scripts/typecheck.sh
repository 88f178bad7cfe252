#!/usr/bin/env bash
# Strict mypy. It cannot follow setuptools' folder mapping, so it gets a tree of links.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
tree=$(mktemp -d)
trap 'rm -rf "$tree"' EXIT
mkdir "$tree/dfsp"
ln -s "$root"/dfsp/* "$root"/{models,heuristics,instances} "$tree/dfsp/"
cd "$tree"
mypy --config-file "$root/pyproject.toml" --cache-dir "$root/.mypy_cache" -p dfsp
