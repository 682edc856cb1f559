"""Time whole processes that load a small function and call it, for the first time and again.

The runs are interleaved, and the best wall time counts. Cython and Numba come with the `bench`
extra, and are left out if they are missing.
"""

import argparse
import importlib.util
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

FILES = {
    "prog.sl": "let main x = x + 1 end\n",
    "by_simplc.py": "import simplc\nprint(simplc.load('prog.sl').main(5))\n",
    "by_cffi.py": """\
try:
    from built_by_cffi import lib
except ImportError:
    import cffi, importlib
    ffi = cffi.FFI()
    ffi.cdef("int64_t f(int64_t);")
    ffi.set_source("built_by_cffi", "int64_t f(int64_t x) { return x + 1; }")
    ffi.compile()
    importlib.invalidate_caches()
    from built_by_cffi import lib
print(lib.f(5))
""",
    "built_by_cython.pyx": "def f(long long x):\n    return x + 1\n",
    "by_cython.py": """\
try:
    from built_by_cython import f
except ImportError:
    import importlib
    from Cython.Build import Cythonize
    Cythonize.main(["--inplace", "--quiet", "built_by_cython.pyx"])
    importlib.invalidate_caches()
    from built_by_cython import f
print(f(5))
""",
    "by_numba.py": """\
import numba

@numba.njit(cache=True)
def f(x):
    return x + 1

print(f(5))
""",
}

CFFI, BARE = "cffi, ffi.compile()", "python -c pass"


def contenders() -> dict[str, list[str]]:
    script = shutil.which("simplc", path=os.path.dirname(sys.executable))
    found = {
        "simplc.load": [sys.executable, "by_simplc.py"],
        "simplc --native": [
            *([script] if script else [sys.executable, "-m", "simplc"]),
            "--native",
            "prog.sl",
            "5",
        ],
        CFFI: [sys.executable, "by_cffi.py"],
    }
    for name, module in (("Cython", "Cython"), ("Numba", "numba")):
        if importlib.util.find_spec(module):
            found[name] = [sys.executable, f"by_{name.lower()}.py"]
    return found


def seconds(command: list[str], folder: str, last_word: str = "6") -> float:
    # Bytecode is kept, as it is in any installed package.
    env = os.environ | {"SIMPLC_CACHE_DIR": f"{folder}/cache", "PYTHONDONTWRITEBYTECODE": ""}
    start = time.perf_counter()
    done = subprocess.run(command, cwd=folder, env=env, capture_output=True, text=True)
    elapsed = time.perf_counter() - start
    if done.returncode or "".join(done.stdout.split()[-1:]) != last_word:
        sys.exit(f"{command} failed:\n{done.stdout}{done.stderr}")
    return elapsed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5)
    commands = contenders()
    first: dict[str, list[float]] = {name: [] for name in commands}
    again: dict[str, list[float]] = {name: [] for name in [*commands, BARE]}
    for _ in range(max(1, parser.parse_args().rounds)):
        for name, command in commands.items():
            with tempfile.TemporaryDirectory() as folder:
                for file, text in FILES.items():
                    Path(folder, file).write_text(text)
                first[name].append(seconds(command, folder))
                for _ in range(4):
                    again[name].append(seconds(command, folder))
                    again[BARE].append(seconds([sys.executable, "-c", "pass"], folder, ""))
    print(f"{'':20}{'first time':>12}{'vs cffi':>10}{'again':>12}{'vs ' + BARE:>20}")
    for name in commands:
        cold, warm = min(first[name]), min(again[name])
        print(
            f"{name:20}{cold * 1000:9.0f} ms{cold / min(first[CFFI]):9.2f}x"
            f"{warm * 1000:9.1f} ms{warm / min(again[BARE]):19.2f}x"
        )
    print(f"{BARE:42}{min(again[BARE]) * 1000:9.1f} ms")


if __name__ == "__main__":
    main()
