"""Random WHILE programs that print and read, also in conditions and in the PROGRAMs they call.

Most of their loops could be solved but for an effect, or stand next to one.
"""

import random
import re

from scripts.fuzzing.cases import expand
from simplc.generation.values import LARGE, SMALL

_HELPERS = 12
_NAMES = ["x0", "x1", "x2", "x3", "t"]

# A, B and C stand for three variables, and other words in capitals for what `_Writer.fill` says.
_LOOPS = [
    "LOOP VALUE DO BODY END",
    "LOOP VALUE DO A := A {+ | -} VALUE; EXTRA END",
    "LOOP B DO IF TEST THEN A := A + 1; EXTRA END END",
    "WHILE A {< | <= | !=} VALUE DO EXTRA; A := A + {1 | 1 | 2 | B} END",
    "WHILE CALL {!= 0 | > 0 | > B} DO A := A + 1; EXTRA END",
    "WHILE {A | SAME} {> 0 | != 0} DO A := A {- 1 | DIV 2 | - B}; C := C + 1; EXTRA END",
    "WHILE {A | SAME} >= B DO A := A - B; C := C + 1; EXTRA END",
    "A := 1; WHILE {A | SAME} < B DO A := A {+ A | * 3}; C := C + 1; EXTRA END",
    "C := 0; WHILE {C | same(C, B, B)} = 0 DO"
    " IF A >= B THEN C := 1; EXTRA ELSE A := A + 1; EXTRA END END",
    'A := INPUT(""); WHILE A != 0 DO C := C + A; A := INPUT("") END',
]
_PROVED_LOOPS = [
    "C := 0; WHILE (C + 1) * (C + 1) <= {A | SAME} DO C := C + 1; EXTRA END",
    "WHILE {B | same(B, C, C)} != 0 DO C := A MOD B; A := B; B := C; EXTRA END",
]
_CASE = "{t := x2;  | t := x3 + 1;  | }{EFFECT;  | BODY;  |  | }REPEAT; {EFFECT;  | }x0 := x0 + t"
_HELPER_BODIES = [
    "IF x3 {= 0 | < 3 | > 0} THEN x0 := x2 - x1 ELSE ASIDE END",
    "IF x3 {= 0 | < 3 | > 0} THEN x0 := {x2 - x1 | x1} ELSE QUIET; ASIDE END",
    "IF x3 {= 0 | < 3 | > 0} THEN ASIDE; QUIET ELSE x0 := {x2 - x1 | x1} END",
    "EFFECT; x0 := {x0 | x1 | x2 - x1}",
    "QUIET; x0 := x0 + t",
    "BODY; x0 := x0 + t",
]
_SAME = "x0 := x1; IF x2 {= 1 | > 3} THEN x0 := x1 ELSE {QUIET; x0 := x1;  | }ASIDE; x0 := x1 END"
_ARGUMENTS = "(A, {B | B | 9}, {C | C | C | 0})"
_VALUES = [
    *["A"] * 3,
    "{0 | 1 | 2 | 3 | 10}",
    "(A {+ | - | * | DIV | MOD} B)",
    "{CALL | CALL | TWICE}",
]
_ASIDES = ['x0 := INPUT("")', "EFFECT", "EFFECT; x0 := x2 - x1"]
_EFFECTS = ["PRINT(A)", 'PRINT("<", VALUE, B)', 'PRINT("here")', 'A := INPUT({"" | "?" | B})']
_QUIET_LOOPS = [
    # After inlining, the constants and the tests around them decide some of their guards.
    "t := {x1 | LARGE}; WHILE t {> | >=} {x2 | x3} DO t := t - x3; x0 := x0 + 1 END",
    "t := x1; WHILE t < x2 DO t := t + {x3 | LARGE} END",
    "LOOP {x1 | 2} DO t := t + {x2 | LARGE} END",
    "t := {x1 | LARGE}; LOOP {x2 | 2} DO t := (t + {x3 | LARGE}) - {x3 | LARGE} END",
    "t := LARGE; x0 := 1; WHILE x0 < t DO x0 := x0 + x0 END",
]


def definitions(rng: random.Random, names: list[str]) -> str:
    """PROGRAMs of these names, each of `x1`, `x2` and `x3`, after the helpers that they share."""
    writer = _Writer(rng)
    bodies = {"same": writer.fill(_SAME, 0)}  # it returns its first argument
    for number in range(_HELPERS):
        writer.callees = list(bodies)
        bodies[f"helper{number}"] = writer.fill(rng.choice(_HELPER_BODIES), 1)
    writer.callees = list(bodies)
    for name in names:
        bodies[name] = writer.fill(_CASE, 1)
    return "".join(f"PROGRAM {name}(x1, x2, x3) DO {body} END\n" for name, body in bodies.items())


def lines(rng: random.Random) -> tuple[str, ...]:
    """Standard input for one call. It may end early, or hold what is no natural number."""
    unusual = ["", "seven", "-1", str(2**63), str(rng.choice(LARGE))]
    texts = [
        rng.choice(unusual) if rng.random() < 0.03 else str(rng.choice([0, 0, *SMALL]))
        for _ in range(rng.choice([0, 1, 2, 3, 5, 8, 20, 20, 40, 40]))
    ]
    return tuple(f"{text}\n" for text in texts)


class _Writer:
    def __init__(self, rng: random.Random) -> None:
        self._rng = rng
        self.callees: list[str] = []

    def fill(self, template: str, depth: int, variables: list[str] | None = None) -> str:
        """`depth` is how many more loops may nest inside it."""
        rng = self._rng
        names = variables or rng.sample(_NAMES, 3)

        def one_of(templates: list[str], depth: int = depth) -> str:
            return self.fill(rng.choice(templates), depth)

        def part(word: str) -> str:
            match word:
                case "A" | "B" | "C":
                    return names["ABC".index(word)]
                case "LARGE":
                    return str(rng.choice(LARGE))
                case "VALUE":
                    return one_of(_VALUES)
                case "CALL" if not self.callees:
                    return names[1]
                case "CALL":
                    return self.fill(rng.choice(self.callees) + _ARGUMENTS, 0, names)
                case "TWICE":
                    return "({0} + {0})".format(part("CALL"))
                case "SAME":
                    return self.fill("same(A, {B | C}, {B | C | 0})", 0, names)
                case "TEST":
                    return one_of(["A {< | = | != | >=} VALUE", "CALL {= | !=} 0"])
                case "EFFECT":
                    return one_of(_EFFECTS)
                case "ASIDE":
                    return one_of(_ASIDES)
                case "QUIET":
                    return one_of(_QUIET_LOOPS)
                case "REPEAT":
                    return one_of(_PROVED_LOOPS if rng.random() < 0.05 else _LOOPS, depth - 1)
                case "EXTRA":
                    return one_of(["A := A", "A := A", "A := A", "BODY", "IF TEST THEN EFFECT END"])
                case "BODY":
                    return "; ".join(self._statement(depth) for _ in range(rng.choice([1, 1, 2])))
            return word

        return re.sub(r"\b[A-Z]+\b", lambda found: part(found[0]), expand(rng, template))

    def _statement(self, depth: int) -> str:
        kinds = ["A := VALUE", "A := A + VALUE", "EFFECT", "IF TEST THEN EFFECT END"]
        if depth >= 0:
            kinds += ["REPEAT", "IF TEST THEN A := VALUE ELSE REPEAT; EFFECT END"]
        return self.fill(self._rng.choice(kinds), depth)
