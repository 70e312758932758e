#!/bin/sh
# Installs what is missing, then runs run_cosim.py. Without arguments, that compares plain SUMO with the
# controller at the paper's stop.
set -eu
root=$(dirname "$0")
sh "$root/scripts/setup.sh"
exec "$root/.venv/bin/python" "$root/run_cosim.py" "$@"
