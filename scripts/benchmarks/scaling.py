"""Show what ten times the program costs in simplc's own stages, without the C compiler.

Each figure is the cost for the large program over that for the small one. Time is the best CPU time
of runs taken in turns, and memory is the peak that `tracemalloc` sees.
"""

import argparse
import gc
import sys
import time
import tracemalloc
from collections.abc import Callable

from simplc.base.source import Source
from simplc.driver.compilation import Compilation
from simplc.languages import language_of

TARGET = 13
STAGES = ("front end", "optimiser", "emitter")


def calls(size: int) -> str:
    """Each function calls the previous one twice."""
    lines = [f"let f{i + 1} x = f{i} (x) + f{i} (x + 1) end" for i in range(size)]
    return "\n".join(["let f0 x = x end", *lines, f"let main x = f{size} (x) end"])


def terms(size: int) -> str:
    return f"let main x y = {' + '.join(f'(x + {i}) * y' for i in range(size))} end"


def ladder(size: int) -> str:
    rungs = "".join(f"if x == {i} then x * {i} else\n" for i in range(size))
    return f"let main x = {rungs} 0{' end' * size} end"


def loops(size: int) -> str:
    step = "x = loop s = x and i = 0 in if i < n then recur (s + i) (i + 1) else s end end"
    return f"let main x n = let {' and '.join([step] * size)} in x end end"


def procedures(size: int) -> str:
    lines = [f"def p{i + 1} a b (for a (inc b); p{i} b a; println a)" for i in range(size)]
    return "\n".join(["def p0 a b (inc a)", *lines, f"p{size} x y"])


def functions(size: int) -> str:
    body = "{\nwhile x < limit\n{\nx = x * 2 + 1\n}\nreturn x\n}"
    lines = [f"Number f{i}(Number x)\n{body}\nprintln(f{i}({i}))" for i in range(size)]
    return "\n".join(["Number limit = 1000", *lines])


WORKLOADS: dict[str, tuple[Callable[[int], str], int]] = {
    "calls.sl": (calls, 200),
    "terms.sl": (terms, 1000),
    "ladder.sl": (ladder, 50),  # tracemalloc walks the whole stack, so depth is dear
    "loops.sl": (loops, 50),
    "procedures.loop": (procedures, 40),
    "functions.simpl": (functions, 100),
}


def stage_seconds(source: Source) -> list[float]:
    gc.collect()
    start = time.process_time()
    compilation = Compilation(source, language_of(source.name))
    _ = compilation.ir
    translated = time.process_time()
    _ = compilation.optimised
    optimised = time.process_time()
    compilation.format("c")
    return [translated - start, optimised - translated, time.process_time() - optimised]


def peak_bytes(source: Source) -> int:
    tracemalloc.start()
    stage_seconds(source)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workloads", nargs="*", default=WORKLOADS, help=", ".join(WORKLOADS))
    parser.add_argument("--rounds", type=int, default=5)
    options = parser.parse_args()
    print(" " * 16, *(f"{title:>10}" for title in (*STAGES, "all", "memory")))
    worst = 0.0
    for name in options.workloads:
        make, size = WORKLOADS[name]
        sources = [Source(name, make(size)), Source(name, make(10 * size))]
        rounds = [[stage_seconds(source) for source in sources] for _ in range(options.rounds)]
        small, large = [
            [min(times[which][stage] for times in rounds) for stage in range(len(STAGES))]
            for which in (0, 1)
        ]
        overall = [sum(large) / sum(small), peak_bytes(sources[1]) / peak_bytes(sources[0])]
        ratios = [b / a for a, b in zip(small, large, strict=True)] + overall
        print(f"{name:16}", *(f"{ratio:9.1f}x" for ratio in ratios), flush=True)
        worst = max(worst, *overall)
    print(f"worst overall: {worst:.1f}x; the target is at most {TARGET}x")
    return int(worst > TARGET)


if __name__ == "__main__":
    sys.exit(main())
