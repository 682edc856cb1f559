#!/bin/sh
# Sets everything up as setup.sh does, and runs the tests. Arguments go to pytest.
set -eu
cd "$(dirname "$0")/.."
scripts/setup.sh test
exec "${VENV:-.venv}/bin/python" -m pytest --numprocesses auto --maxprocesses 8 --dist worksteal "$@"
