#!/bin/sh
# Installs what is missing, then runs the linters and all the tests.
# With --lint it runs only the linters. Any other arguments go to pytest, and the linters are then left out.
set -eu
cd "$(dirname "$0")"
sh scripts/setup.sh dev
PATH="$PWD/.venv/bin:$PATH"

lint() {
    ruff check .
    ruff format --check .
    mypy
    lint-imports
}

case "${1-}" in
    "") lint; pytest -n auto ;;
    --lint) lint ;;
    *) pytest "$@" ;;
esac
