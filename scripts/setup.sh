#!/bin/sh
# Installs this checkout into a virtual environment, and runs an example.
#
#     scripts/setup.sh [EXTRAS]      such as `numpy` or `test,bench`
#
# PYTHON chooses the interpreter (default python3), and VENV the folder (default .venv).
set -eu
cd "$(dirname "$0")/.."
python=${PYTHON:-python3}
venv=${VENV:-.venv}

fail() {
    printf 'setup: error: %s\n  help: %s\n' "$1" "$2" >&2
    exit 1
}

"$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' ||
    fail "simplc needs Python 3.11 or later" "name one, as in: PYTHON=python3.12 $0"
"$python" -c 'import os, sys, sysconfig
sys.exit(not os.path.exists(os.path.join(sysconfig.get_path("include"), "Python.h")))' ||
    fail "Python's headers are missing" "install python3-dev (Debian, Ubuntu) or python3-devel (Fedora)"
[ -n "${CC:-}" ] || command -v cc >/dev/null || command -v gcc >/dev/null || command -v clang >/dev/null ||
    fail "no C compiler was found" "install gcc or clang"
"$venv/bin/python" -m pip --version >/dev/null 2>&1 || "$python" -m venv "$venv" ||
    fail "cannot make a virtual environment in $venv" "on Debian or Ubuntu, install python3-venv"

echo "Installing simplc into $venv ..."
"$venv/bin/python" -m pip install --quiet --disable-pip-version-check --editable ".${1:+[$1]}"
"$venv/bin/python" -m compileall -q simplc # pip does this only for packages that it copies

echo '$ simplc examples/gcd.sl 1071 462'
"$venv/bin/simplc" examples/gcd.sl 1071 462
echo "To put simplc on this shell's path: . $venv/bin/activate"
