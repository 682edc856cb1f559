"""Generated programs with their right results, and the search for a smaller one that fails too."""

import math
import random
import re
import textwrap
import time
from collections.abc import Callable
from itertools import product
from typing import NamedTuple

from simplc.base.diagnostics import CompileError
from simplc.base.source import Source
from simplc.driver.compilation import Compilation
from simplc.driver.interpreted import within_jumps
from simplc.driver.targets import find_target
from simplc.generation.exercises import FUNCTIONS, LONG_LOOP, LOOPS, ExerciseWriter
from simplc.generation.pruning import prunings
from simplc.generation.shrinking import shrink
from simplc.generation.values import integer
from simplc.languages import LANGUAGES

_JUMPS = 100  # calls and iterations, so that the slowest interpreter with the least stack can cope
_WIDTH = 80
_MOST_TOKENS = 400


class Sample(NamedTuple):
    text: str
    args: dict[str, int]  # by the names of main's parameters; none for a bare expression
    result: int
    jumps: int  # it ends within so many


def generate(seed: int, number: int, level: int) -> Sample:
    """A valid program that ends. The same arguments always give the same one."""
    rng = random.Random(f"{seed} {number} {level}")
    has_long_loop = level >= LOOPS and ExerciseWriter.is_long(number)
    jumps = _JUMPS + LONG_LOOP if has_long_loop else _JUMPS
    while True:
        text = ExerciseWriter(rng, level).program(number)
        args: dict[str, int] = {}
        for name in _params(text) if level == FUNCTIONS else []:
            is_edge = rng.random() < 0.5
            args[name] = integer(rng, [*args.values()]) if is_edge else rng.randint(-9, 9)
        if rng.random() < 0.1:
            text = re.sub(r"(?<!\w) | (?!\w)", "", text)
        text = _wrapped(text, "\t" if rng.random() < 0.2 else "  ")
        if len(_tokens(text)) <= _MOST_TOKENS and (sample := evaluate(text, args, jumps)):
            return sample._replace(text=text.rstrip()) if rng.random() < 0.1 else sample


def evaluate(text: str, args: dict[str, int], jumps: int) -> Sample | None:
    """None unless the program is in the course's language, takes some of `args`, and ends."""
    compilation = Compilation(Source("", text), LANGUAGES["simplang"], strict=True, entry_only=True)
    try:
        names = find_target(compilation.ir, None).names
    except CompileError:
        return None
    if bool(names) != bool(args) or len(args.keys() & names) < len(names):
        return None
    args = {name: args[name] for name in names}
    results = within_jumps(compilation, [*args.values()], jumps)
    return Sample(text, args, int(results[0]), jumps) if results else None


def smallest(sample: Sample, fails: Callable[[Sample], bool], seconds: float) -> Sample:
    """The last sample for which `fails` was true, or else `sample`."""
    deadline = time.monotonic() + seconds
    tried = set[tuple[object, ...]]()

    def accepts(text: str, args: dict[str, int] | None = None) -> bool:
        nonlocal sample
        args = args or sample.args
        key = (text, *args.values())
        if key in tried or time.monotonic() > deadline or not _may_parse(text):
            return False
        tried.add(key)
        candidate = evaluate(text, args, sample.jumps)
        if not (candidate and fails(candidate)):
            return False
        sample = candidate
        return True

    def value_of(expression: str) -> int | None:
        constant = evaluate(expression, {}, _JUMPS)
        return constant.result if constant else None

    def prune() -> bool:
        """One sweep. After a success it goes on from the same place in the new program."""
        done, before = 0, sample
        while time.monotonic() < deadline:
            size = _size(sample.text)
            for index, text in enumerate(prunings(sample.text, value_of)):
                if index >= done and _size(text) < size and accepts(text):
                    done = index
                    break
            else:
                break
        for name, value in product(sample.args, (0, 1, -1, 2)):
            if abs(value) < abs(sample.args[name]):
                accepts(sample.text, {**sample.args, name: value})
        return sample != before

    while prune():
        pass
    shrink(sample.text, accepts, deadline - time.monotonic())
    deadline = math.inf  # tidying is tried even after the deadline
    accepts(_tidied(sample.text))
    return sample


def _params(text: str) -> list[str]:
    return text.partition("let main ")[2].partition("=")[0].split()


def _tokens(text: str) -> list[str]:
    return re.findall(r"\w+|==|&&|\|\||\S", text)


def _size(text: str) -> tuple[int, int, int]:
    words = re.findall(r"\w+", text)
    return len(words), sum(not word.isdigit() for word in words), len("".join(text.split()))


def _may_parse(text: str) -> bool:
    """A quick filter, since the parser is slow on wrong programs, for which it seeks fixes."""
    count = _tokens(text).count
    return (
        count("(") == count(")")
        and count("if") == count("then") == count("else")
        and count("if") + count("let") + count("loop") == count("end")
        and count("let") + count("loop") + count("and") == count("=")
        and not re.search(r"(?:[-+*<=!&|(]|\b(?:in|if|then|else))\s*(?:[+*<)]|end\b|\Z)", text)
    )


def _wrapped(text: str, margin: str) -> str:
    """`text` has a definition on each line."""
    wrapper = textwrap.TextWrapper(
        _WIDTH, subsequent_indent=margin, break_long_words=False, break_on_hyphens=False
    )
    lines = []
    for line in map(str.strip, text.splitlines()):
        function = re.fullmatch(r"(let \w+ \w[\w ]*=) ?(.*)end", line)
        if function and len(line) > _WIDTH:
            lines += [function[1], margin + wrapper.fill(function[2]), "end"]
        else:
            lines.append(wrapper.fill(line))
    return "".join(f"{line}\n" for line in lines)


def _tidied(text: str) -> str:
    lines, depth = [""], 0
    for token in _tokens(text):
        if token == "let" and not depth and lines[-1].endswith("end "):
            lines.append("")
        if token in ("if", "let", "loop"):
            depth += 1
        elif token == "end":
            depth -= 1
        lines[-1] += token if token in ("(", "-", "!") else f"{token} "
    return _wrapped("\n".join(lines).replace(" )", ")"), "  ")
