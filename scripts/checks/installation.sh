#!/bin/sh
# Installs simplc into a new virtual environment, and uses it away from the checkout.
#
#     scripts/checks/installation.sh [wheel | sdist | bare | zig | git]...      default: wheel
#
# The wheel is built from the sdist. `bare` installs the sdist with no C compiler, `zig` has uv install
# it with the extra `cc` as the only compiler, and `git` installs the last commit. Run setup.sh first.
set -eu
cd "$(dirname "$0")/../.."
checkout=$PWD
python=$(cd "${VENV:-.venv}" && pwd)/bin/python
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

expect() {
    expected=$1
    shift
    actual=$("$@")
    [ "$actual" = "$expected" ] || {
        echo "error: '$*' printed '$actual', not '$expected'" >&2
        exit 1
    }
}

"$python" -m pip install --quiet --disable-pip-version-check build uv
"$python" -m build --outdir "$scratch/dist" . >"$scratch/build.log" 2>&1 || {
    cat "$scratch/build.log" >&2
    exit 1
}
unset PYTHONPATH

for kind in ${*:-wheel}; do
    case $kind in
    wheel) package=$(echo "$scratch"/dist/*.whl) ;;
    sdist | bare | zig) package=$(echo "$scratch"/dist/*.tar.gz) ;;
    git) package=git+file://$checkout ;;
    *) echo "usage: $0 [wheel | sdist | bare | zig | git]..." >&2 && exit 2 ;;
    esac
    mkdir "$scratch/$kind" && cd "$scratch/$kind"
    export SIMPLC_CACHE_DIR="$PWD/cache"
    "$python" -m venv venv
    case $kind in
    bare) env PATH=/nowhere CC=none venv/bin/pip install --quiet --disable-pip-version-check "$package" ;;
    zig)
        env -u CC PATH=/nowhere UV_CACHE_DIR="$scratch/uv" "$python" -m uv pip install --quiet \
            --python venv "${package}[cc]"
        ;;
    *) venv/bin/pip install --quiet --disable-pip-version-check "$package" ;;
    esac

    echo 'let main n = n * n end' >square.sl
    echo 'for n (inc x; inc x); println x' >twice.loop
    echo 'println(1 / 4)' >quarter.simpl
    if [ "$kind" = zig ]; then
        # A warning would say that the program is interpreted.
        expect 25 env -u CC PATH=/nowhere venv/bin/python -W error -c \
            'import simplc, simplc._runtime; print(simplc.load("square.sl").main(5))'
        echo "$kind: builds the runtime and a program"
        continue
    fi
    expect 144 venv/bin/simplc square.sl --native 12
    expect 42 venv/bin/simplc twice.loop n=21
    expect 0.25 venv/bin/simplc quarter.simpl
    venv/bin/simplc square.sl --exe
    expect 9 ./square -3
    venv/bin/simplc-test extensions loop venv/bin/simplc --interpret
    expect 'Ran 2 tests - 0 failures' venv/bin/simplc-test --generate 2 venv/bin/simplc
    if [ "$kind" = bare ]; then
        expect None venv/bin/python -c 'import importlib.util as u; print(u.find_spec("simplc._runtime"))'
        expect 49 env PATH=/nowhere venv/bin/simplc square.sl 7
        expect '64 RuntimeWarning' env PATH=/nowhere venv/bin/python -c 'import simplc, warnings
with warnings.catch_warnings(record=True) as given:
    print(simplc.load("square.sl").main(8), *(each.category.__name__ for each in given))'
        echo "$kind: works without the runtime"
        continue
    fi
    expect 25 venv/bin/python -c 'import simplc; print(simplc.load("square.sl").main(5))'
    venv/bin/simplc square.sl --ext
    expect 36 env PATH=/nowhere venv/bin/python -c 'import square; print(square.main(6))'
    ls venv/lib/*/site-packages/simplc/py.typed venv/lib/*/site-packages/simplc/_runtime.pyi >/dev/null
    echo "$kind: works outside the checkout"
done
