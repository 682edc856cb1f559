"""Programs that between them print, read, and stop in every way, in every language.

Each defines its functions, and then has one last line that starts the work. So it can be run as a
file, or loaded at the prompt with that line typed. What it should do is written out beside it.
"""

from typing import NamedTuple

MOST = 2**63 - 1


class Outcome(NamedTuple):
    output: str
    stop: str = ""  # the start of the error's message
    line: int = 0


class Scenario(NamedTuple):
    suffix: str
    text: str
    expected: Outcome
    args: tuple[int, ...] = ()
    input: str = ""
    if_big: Outcome | None = None

    @property
    def reads(self):
        return "INPUT" in self.text


def simplang(body, argument, expected):
    return Scenario(".sl", f"let f n =\n{body}\nend\nlet main n = f (n) end", expected, (argument,))


def machine(text, argument, expected):
    lines = [f"{at} {each.strip()}" for at, each in enumerate(text.split(";"))]
    return Scenario(".sbc", "\n".join(lines), expected, (argument,))


def classic(body, argument, expected, **more):
    return Scenario(".loop", f'def f n (println "go"\n{body}\n)\nf {argument}', expected, **more)


def textbook(body, argument, expected, suffix=".loop", **more):
    text = f'PROGRAM f(n) DO PRINT("go")\n{body}\nEND\nPRINT(f({argument}))'
    return Scenario(suffix, text, expected, **more)


def simpl(body, argument, expected):
    return Scenario(".simpl", f"void f(Number n)\n{{\n{body}\n}}\nf({argument})", expected)


def mixed(n):
    """What the loops that no formula solves compute."""
    state = 1
    for _ in range(n):
        state = (state * state + 1) % 1000003
    return state


MIX = "x0 := 1; LOOP n DO x0 := (x0 * x0 + 1) MOD 1000003 END"
ENDING = {
    "simplang result": simplang(
        "if n < 2 then n else f (n + -1) + f (n + -2) end", 15, Outcome("610\n")
    ),
    "simplang wraps": simplang("n + 1", MOST, Outcome(f"{-MOST - 1}\n")),
    "simplang recursion": simplang(  # which no C compiler can turn into a loop
        "if n == 0 then 0 else (f (n + 2) < n) + n end", 1, Outcome("", "stack overflow in `f`", 2)
    ),
    "classic prints": classic("for n (for n (inc x); println x)", 3, Outcome("go\n3\n6\n9\n")),
    "classic overflows": classic(
        "inc n; println n; inc n; println n",
        MOST - 1,
        Outcome(f"go\n{MOST}\n", "overflow: `n`", 2),
        if_big=Outcome(f"go\n{MOST}\n{MOST + 1}\n"),
    ),
    "classic recursion": Scenario(
        ".loop",
        'def g n (\ng n; println n\n)\ndef f n (println "go"; g n)\nf 1',
        Outcome("go\n", "stack overflow in `g`", 2),
    ),
    "textbook prints": textbook(MIX, 1000, Outcome(f"go\n{mixed(1000)}\n")),
    "textbook overflows at any width": textbook(
        "x0 := 2; LOOP n DO x0 := x0 * x0 END", 100, Outcome("go\n", "overflow: `x0`", 2)
    ),
    "textbook reads": textbook(
        f'n := INPUT("n? "); {MIX}; k := INPUT("k? "); x0 := x0 + k',
        0,
        Outcome(f"go\nn? k? {mixed(300) + 7}\n"),
        input="300\n7\n",
    ),
    "textbook reads no number": textbook(
        "LOOP n DO k := INPUT(); PRINT(k) END",
        3,
        Outcome("go\n4\n", "`INPUT` needs a natural number", 2),
        input="4\nfive\n",
    ),
    "textbook reads too much": textbook(
        "x0 := INPUT()",
        0,
        Outcome("go\n", "overflow: the input is too large", 2),
        input=f"{MOST + 1}\n",
        if_big=Outcome(f"go\n{MOST + 1}\n"),
    ),
    "while reads until 0": textbook(
        "k := INPUT(); WHILE k != 0 DO x0 := x0 + k; PRINT(x0); k := INPUT() END",
        0,
        Outcome(f"go\n2\n{MOST}\n", "overflow: `x0`", 2),
        ".while",
        input=f"2\n{MOST - 2}\n1\n0\n",
        if_big=Outcome(f"go\n2\n{MOST}\n{MOST + 1}\n{MOST + 1}\n"),
    ),
    "simpl prints": simpl("println('é ', n / 4, ' ', n < 2)", 1, Outcome("é 0.25 True\n")),
    "simpl recursion": simpl(
        "if n == 0\n{\nprintln('go')\n}\nf(n + 1)\nprintln(n)",
        0,
        Outcome("go\n", "stack overflow in `f`", 7),
    ),
    "sbc result": machine("Multiply $0, $-1, $-1; Return $0", 12, Outcome("144\n")),
    "sbc fault": machine("Set $0, 1; Return $-2", 1, Outcome("", "`$-2` is before the first", 2)),
    "sbc recursion": machine("Call 0, 0, $0; Return $0", 1, Outcome("", "stack overflow", 1)),
}

# Something from outside has to stop these. The line is where it finds them.
ENDLESS = {
    "simplang": simplang("loop i = n in recur (i * i + 1) end", 1, Outcome("", line=2)),
    "classic": classic(  # `a` and `b` go round a cycle that the optimiser does not see
        "for n (stz t; for a (inc t); for b (inc t); stz a; for b (inc a); stz b; "
        "for t (stz c; inc c; for b (stz c); stz b; for c (inc b)); inc b); println a b",
        MOST,
        Outcome("go\n", line=2),
    ),
    "textbook": textbook(MIX, MOST, Outcome("go\n", line=2)),
    "while": textbook(
        "k := INPUT(); WHILE k != 0 DO k := (k * k + 1) MOD 1000003 + 1 END",
        0,
        Outcome("go\n", line=2),
        ".while",
        input="5\n",
    ),
    "simpl": simpl("println('go')\nwhile n > 0\n{\nn = 1 / n\n}", 2, Outcome("go\n", line=4)),
    "sbc": machine("Set $0, 1; Jump 1", 1, Outcome("", line=2)),
}
