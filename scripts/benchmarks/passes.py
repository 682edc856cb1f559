"""Time the optimiser on programs that are made to be hard for it, at two sizes each.

    python -m scripts.benchmarks.passes [FILE ...]        also these programs

The exit status is 1 if a program of up to 200 lines takes over a second, or if ten times the size
costs far more than ten times as much.
"""

import gc
import sys
import time
from collections.abc import Callable

from simplc.base.source import Source, read
from simplc.driver.compilation import Compilation
from simplc.languages import language_of
from simplc.optimize import optimize

_SIZES = (2, 20, 195)  # a line each, which leaves room for a few more
_MOST_SECONDS = 1.0
_MOST_GROWTH = 15
_ROUNDS = 5


def arms(count: int) -> str:
    """Each arm compares the counter with a variable of its own."""
    names = [f"v{arm}" for arm in range(count)]
    rungs = "".join(f"if i == {v} then {k + 2} * {v} else\n" for k, v in enumerate(names))
    return (
        f"let f n {' '.join(names)} = loop i = 0 and s = 0 in"
        f" if i < n then recur (i + 1) (s + {rungs} 0{' end' * count}) else s end end end"
    )


def paths(count: int) -> str:
    rungs = "".join(
        f"if x + {k} < y * {k + 1} then recur (x + -y) (y + {k}) (s + x * {k}) else\n"
        for k in range(count)
    )
    return f"let f x y = loop x = x and y = y and s = 0 in {rungs} s{' end' * count} end end"


def variables(count: int) -> str:
    """Each is the running sum of the one before."""
    starts = "".join(f" and x{k + 1} = {k}\n" for k in range(count))
    steps = "".join(f" (x{k + 1} + x{k})" for k in range(count))
    return (
        f"let f n = loop x0 = 0{starts} in"
        f" if x0 < n then recur (x0 + 1){steps} else x{count} end end end"
    )


def nesting(depth: int) -> str:
    body = "s + 1"
    for k in range(depth):
        body = (
            f"loop i{k} = 0 and s = s in"
            f" if i{k} < i{k + 1} then recur (i{k} + 1) ({body}) else s end end\n"
        )
    return f"let f i{depth} s = {body} end"


def degree(power: int) -> str:
    return f"let f n = if n < 1 then 0 else f (n + -1) + {' * '.join('n' * power)} end end"


def divisions(count: int) -> str:
    """Each needs a proof of its own."""
    return "".join(
        f"let f{k} a b = loop r = a and q = 0 and d = b and m = 1 in if r < b then q else if r < d"
        f" then recur (r) (q) (b) (1) else recur (r + -d) (q + m) (d * {k + 2}) (m * {k + 2})"
        " end end end end\n"
        for k in range(count)
    )


FAMILIES: list[Callable[[int], str]] = [arms, paths, variables, nesting, degree, divisions]


def optimiser_seconds(source: Source) -> float:
    """The best CPU time of a few runs."""
    times = []
    for _ in range(_ROUNDS):
        program = Compilation(source, language_of(source.name)).ir
        gc.collect()
        start = time.process_time()
        optimize(program)
        times.append(time.process_time() - start)
    return min(times)


def main() -> int:
    print(f"{'size':12}", *(f"{size:10}" for size in _SIZES), "     growth")
    slowest = steepest = 0.0
    for family in FAMILIES:
        times = [optimiser_seconds(Source("p.sl", family(size))) for size in _SIZES]
        growth = [times[1] / times[0], times[2] / times[1]]
        cells = [f"{seconds * 1e3:7.0f} ms" for seconds in times] + [f"{g:5.1f}x" for g in growth]
        print(f"{family.__name__:12}", *cells, flush=True)
        slowest, steepest = max(slowest, *times), max(steepest, *growth)
    for path in sys.argv[1:]:
        seconds = optimiser_seconds(read(path))
        print(f"{seconds * 1e3:7.0f} ms  {path}", flush=True)
        slowest = max(slowest, seconds)
    print(f"slowest: {slowest:.2f} s; steepest: {steepest:.1f}x")
    return int(slowest > _MOST_SECONDS or steepest > _MOST_GROWTH)


if __name__ == "__main__":
    sys.exit(main())
