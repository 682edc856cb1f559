"""Time one call, the guards, `map` and `ufunc`, beside cffi, Cython and Numba (the `bench` extra).

The contenders take turns and the best time counts: CPU time for the guards, wall time otherwise.
"""

import argparse
import importlib
import os
import resource
import subprocess
import sys
import tempfile
import time
import timeit
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import simplc

RIVAL_BUILDS = """\
import cffi
from Cython.Build import Cythonize
ffi = cffi.FFI()
ffi.cdef("int64_t f(int64_t);")
ffi.set_source("built_by_cffi", "int64_t f(int64_t x) { return x + 1; }")
ffi.compile()
with open("built_by_cython.pyx", "w") as file:
    file.write("def f(long long x):\\n    return x + 1\\n")
Cythonize.main(["--inplace", "--quiet", "built_by_cython.pyx"])
"""

# The optimiser can solve none of these, so all of their time is spent beside the guards.
GUARDED = {
    "serial loop": (
        50_000_000,
        """let main n = loop k = n and h = 3 in
             if k == 0 then h else recur (k + -1) (h * h + k) end
           end end""",
    ),
    "vector loop": (
        300_000_000,
        """let main n = loop k = 0 and hits = 0 in
             if k < n then recur (k + 1) (hits + (k * k * 7046029254386353131 < k)) else hits end
           end end""",
    ),
    "open loop": (
        2**37,
        """let main bound = loop h = 1 and steps = 0 in
             if 0 < h * h && h * h < bound * 2 && 99 < steps then steps
             else recur (h * 7046029254386353131 + 11) (steps + 1) end
           end end""",
    ),
    "tree recursion": (
        25,
        """let grow height x =
             if height < 1 then x
             else grow (height + -1) (x * x + 1) * grow (height + -1) (x * 48271 + 2) + 1 end
           end
           let main height = grow (height) (7) end""",
    ),
}

MAPPED = """
let light x = x * x + 3 * x + 1 end
let branchy x = if x * x < 1000 * x then -x else x * 5 + 1 end end
let short x = loop h = x in if h < 1000000000 then recur (h * h + 2) else h end end end
let heavy x = loop h = x and k = 0 in
  if k < 40 then recur (if h < k * x then h * 3 + k else h + -x end) (k + 1) else h end
end end
let mix a b = a * 31 + b end
"""


def light(x: int) -> int:
    return x * x + 3 * x + 1


def branchy(x: int) -> int:
    return -x if x * x < 1000 * x else x * 5 + 1


def short(x: int) -> int:
    while x < 1_000_000_000:
        x = x * x + 2
    return x


def heavy(x: int) -> int:
    h = x
    for k in range(40):
        h = h * 3 + k if h < k * x else h - x
    return h


def mix(a: int, b: int) -> int:
    return a * 31 + b


def best(timers: Mapping[str, Callable[[], float]], rounds: int) -> dict[str, float]:
    times = [{name: timer() for name, timer in timers.items()} for _ in range(rounds)]
    return {name: min(each[name] for each in times) for name in timers}


def wall_time(function: Callable[..., object], *args: object, **named: object) -> float:
    return timeit.timeit(partial(function, *args, **named), number=1)


def bench_calls(folder: Path, rounds: int) -> None:
    numba: Any = importlib.import_module("numba")
    subprocess.run(
        [sys.executable, "-c", RIVAL_BUILDS], cwd=folder, check=True, capture_output=True
    )
    sys.path.insert(0, str(folder))
    functions = {
        "simplc": simplc.loads("let f x = x + 1 end").f,
        "simplc, with a loop": simplc.loads(GUARDED["serial loop"][1]).main,
        "Cython": importlib.import_module("built_by_cython").f,
        "cffi": importlib.import_module("built_by_cffi").lib.f,
        "Numba": numba.njit(lambda x: x + 1),
    }
    count = 500_000
    timers = {
        name: partial(timeit.timeit, "f(1)", "f = g", number=count, globals={"g": function})
        for name, function in functions.items()
    }
    seconds = best(timers, 3 * rounds)
    print(f"{'one call':22}{'time':>11}{'vs cffi':>10}")
    for name, each in seconds.items():
        print(f"{name:22}{each / count * 1e9:8.1f} ns{each / seconds['cffi']:9.2f}x")


def cpu_time(action: Callable[[], object]) -> float:
    def used() -> float:
        children = resource.getrusage(resource.RUSAGE_CHILDREN)
        return time.process_time() + children.ru_utime + children.ru_stime

    before = used()
    action()
    return used() - before


def bench_guards(folder: Path, rounds: int) -> None:
    """An executable has no guards in its code, so it is the same program without them."""
    print(f"{'guards':22}{'without':>11}{'with':>11}{'ratio':>8}")
    for name, (argument, text) in GUARDED.items():
        (folder / "prog.sl").write_text(text)
        build = [sys.executable, "-m", "simplc", "prog.sl", "--exe"]
        subprocess.run(build, cwd=folder, check=True, env=os.environ | {"CFLAGS": "-march=native"})
        bare = partial(subprocess.check_output, [str(folder / "prog"), str(argument)])
        guarded = partial(simplc.loads(text, timeout=600).main, argument)
        if int(bare()) != guarded():
            sys.exit(f"{name}: the results differ")
        timers = {"without": partial(cpu_time, bare), "with": partial(cpu_time, guarded)}
        without, with_ = best(timers, rounds).values()
        print(f"{name:22}{without * 1e3:8.1f} ms{with_ * 1e3:8.1f} ms{with_ / without:7.2f}x")


def bench_map(_folder: Path, rounds: int) -> None:
    numba: Any = importlib.import_module("numba")
    numpy: Any = importlib.import_module("numpy")
    values = numpy.arange(10_000_000)
    program = simplc.loads(MAPPED)
    print(f"{'map over 10^7':22}{'Numba':>11}{'simplc':>11}{'speed-up':>10}{'vs 1 thread':>13}")
    for twin in (light, branchy, short, heavy):
        ours = program[twin.__name__].map
        theirs = numba.vectorize(["int64(int64)"], target="parallel")(twin)
        if not numpy.array_equal(ours(values), theirs(values)):
            sys.exit(f"{twin.__name__}: the results differ")
        timers = {
            "Numba": partial(wall_time, theirs, values),
            "simplc": partial(wall_time, ours, values),
            "alone": partial(wall_time, ours, values, threads=1),
        }
        rival, together, alone = best(timers, rounds).values()
        print(
            f"{twin.__name__:22}{rival * 1e3:8.1f} ms{together * 1e3:8.1f} ms"
            f"{rival / together:9.2f}x{alone / together:12.2f}x"
        )


def bench_ufunc(_folder: Path, rounds: int) -> None:
    numba: Any = importlib.import_module("numba")
    numpy: Any = importlib.import_module("numpy")
    values, out = numpy.arange(1_000_000), numpy.zeros(1_000_000, numpy.int64)
    program = simplc.loads(MAPPED)
    uses: list[tuple[str, Callable[..., int], Callable[[Any], object]]] = [
        (twin.__name__, twin, lambda ufunc: ufunc(values, out=out))
        for twin in (light, branchy, short, heavy)
    ]
    uses += [
        ("mix with a scalar", mix, lambda ufunc: ufunc(values, 7, out=out)),
        ("mix, strided", mix, lambda ufunc: ufunc(values[::2], values[1::2], out=out[::2])),
        ("mix.reduce", mix, lambda ufunc: ufunc.reduce(values)),
        ("mix.accumulate", mix, lambda ufunc: ufunc.accumulate(values, out=out)),
    ]
    print(f"{'ufunc over 10^6':22}{'Numba':>11}{'simplc':>11}{'speed-up':>10}")
    for name, twin, use in uses:
        ours = program[twin.__name__].ufunc
        theirs = numba.vectorize([f"int64({'int64,' * ours.nin})"])(twin)
        if not numpy.array_equal(numpy.copy(use(ours)), use(theirs)):
            sys.exit(f"{name}: the results differ")
        timers = {"Numba": partial(wall_time, use, theirs), "simplc": partial(wall_time, use, ours)}
        rival, own = best(timers, 5 * rounds).values()
        print(f"{name:22}{rival * 1e3:8.2f} ms{own * 1e3:8.2f} ms{rival / own:9.2f}x")


def main() -> None:
    parts = {"calls": bench_calls, "guards": bench_guards, "map": bench_map, "ufunc": bench_ufunc}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=list(parts))
    parser.add_argument("--rounds", type=int, default=7)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        os.environ["SIMPLC_CACHE_DIR"] = f"{folder}/cache"
        for name in [options.only] if options.only else parts:
            parts[name](Path(folder), max(1, options.rounds))
            print()


if __name__ == "__main__":
    main()
