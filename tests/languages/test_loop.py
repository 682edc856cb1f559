"""LOOP's front end. Its messages are in diagnostics/, and whole programs in tests/loop."""

import contextlib
import io
import random
from collections import defaultdict

import pytest
from front_ends import interpret, refusal, source_of, translate

import simplc
from simplc.driver.compilation import Compilation
from simplc.ir import nodes as ir
from simplc.languages import LANGUAGES
from simplc.languages.loop import lowering

LOOP = LANGUAGES["loop"]
LARGEST = 2**63 - 1


def test_tokens():
    assert Compilation(source_of('FOR $x (f 07;\nprintln "a\\n") # c'), LOOP).format("tokens") == (
        "keyword for\nidentifier $x\noperator (\nidentifier f\ninteger 07\noperator ;\nnewline\n"
        'keyword println\nstring "a\\n"\noperator )\n'
    )


def test_tree():
    assert Compilation(source_of('def f a (for a (inc b; g 1))\nprintln "\\101" x'), LOOP).format(
        "ast"
    ) == (
        "def\n    f\n      a\n  for\n      a\n    inc\n      b\n    g\n      1\n"
        'println\n  "A"\n  x\n'
    )


@pytest.mark.parametrize(
    ("literal", "text"),
    [
        (r"\b\t\n\f\r\s\"\'\\", "\b\t\n\f\r \"'\\"),
        (r"\0\7\77\377\400\08", "\0\7\77\xff 0\x008"),
        (r"\u0041\uuu00e9\\u0041", "Aé\\u0041"),
        (r"\uD83D\uDE00", "\U0001f600"),
        ("# ; ) // /* “", "# ; ) // /* “"),
    ],
)
def test_strings_are_javas(literal, text):
    assert interpret("loop", f'println "{literal}"')[1] == text + "\n"


def test_an_empty_program_runs():
    assert interpret("loop", "# nothing\n;\n") == ([], "")


def test_top_level_variables_are_the_inputs():
    entry = translate("loop", "def f a (inc local)\nfor n (f x)\nprintln y n").entry
    assert entry.by_name
    assert [param.name for param in entry.params] == ["n", "x", "y"]


def test_a_procedure_gives_back_all_its_parameters():
    text = "def f a b c (for a (inc b))\ndef none ()"
    assert interpret("loop", text, 3, 4, 5, export="f")[0] == [3, 7, 5]
    assert interpret("loop", text, export="none")[0] == []


def test_overflow_is_located():
    text = "def f a (\n  inc a)"
    assert interpret("loop", text, LARGEST - 1, export="f")[0] == [LARGEST]
    with pytest.raises(OverflowError, match=r"^overflow: `a`") as stop:
        interpret("loop", text, LARGEST, export="f")
    assert stop.value.place == (2, 3)


def test_a_loop_carries_only_what_it_may_change():
    text = "def f a b (for b (inc a))\nfor n (f x y; println z)"
    program = translate("loop", text)
    [loop] = program.functions[program.entry.function].body.instructions
    assert [param.name for param in loop.params] == ["count", "x"]
    assert loop.origin == ir.Origin(2, 1, "loop at the top level")


def test_aliasing_does_not_blow_up():
    """Every one of the 51,724,158,235,372 ways to alias 20 parameters can occur here."""
    a, b, *rest = [f"p{i}" for i in range(20)]
    calls = [[b, *rest, a], [b, a, *rest], [a, a, *rest]]
    body = "; ".join(f"f {' '.join(args)}" for args in calls)
    program = translate("loop", f"def f {' '.join([a, b, *rest])} (inc p0; {body})")
    assert len(program.functions) == lowering.MAX_PATTERNS + 2  # one by address, and the top level


def test_names_of_different_scopes_may_differ_by_case():
    assert Compilation(source_of("def f X (inc X)\nf x; inc F"), LOOP).warnings == []


def test_an_error_in_a_procedure_that_is_never_called_is_reported():
    assert "unknown procedure `g`" in str(refusal("loop", "for 0 (def f (g))"))


def random_body(chance, names, procedures, depth):
    """Statements as tuples: a keyword or a procedure's name, operands, and the body of a `for`."""
    body = []
    for _ in range(chance.randint(1, 4)):
        word = chance.choice(
            ["inc", "inc", "stz", "println", *["for"] * depth, *[*procedures][-2:] * 2]
        )
        count = len(procedures[word][0]) if word in procedures else 1
        numbers = [] if word in ("inc", "stz") else [2]
        inner = random_body(chance, names, procedures, depth - 1) if word == "for" else None
        body.append((word, chance.choices([*names, *numbers], k=count), inner))
    return body


def spell(body):
    return "; ".join(
        " ".join(map(str, [word, *operands])) + (f" ({spell(inner)})" if inner else "")
        for word, operands, inner in body
    )


def execute(body, cells, procedures, output, fuel):
    """The definition, as directly as it can be put: a variable is a list of one number."""
    for word, operands, inner in body:
        next(fuel)
        args = [cells[each] if isinstance(each, str) else [each] for each in operands]
        if word in ("inc", "stz"):
            args[0][0] = args[0][0] + 1 if word == "inc" else 0
        elif word == "println":
            output.append(f"{args[0][0]}\n")
        elif word == "for":
            for _ in range(args[0][0]):
                execute(inner, cells, procedures, output, fuel)
        else:
            params, statements = procedures[word]
            context = defaultdict(lambda: [0], zip(params, args, strict=True))
            execute(statements, context, procedures, output, fuel)


def random_cases(seed):
    """A program, and calls of its procedures with their results and output."""
    chance, procedures, cases = random.Random(seed), {}, []
    for index in range(6):
        params = list("abcd"[: chance.randint(1, 4)])
        name = f"p{seed}_{index}"
        procedures[name] = params, random_body(chance, [*params, "t"], procedures, 2)
        args, output = [chance.randint(0, 3) for _ in params], []
        cells = {param: [arg] for param, arg in zip(params, args, strict=True)}
        with contextlib.suppress(StopIteration):
            execute([(name, params, None)], cells, procedures, output, iter(range(3000)))
            cases.append((name, args, [cell[0] for cell in cells.values()], "".join(output)))
    lines = [
        f"def {name} {' '.join(ps)} ({spell(body)})\n" for name, (ps, body) in procedures.items()
    ]
    return "".join(lines), cases


@pytest.mark.parametrize("patterns", [1, 2, lowering.MAX_PATTERNS])
def test_random_programs_behave_as_with_real_references(patterns, monkeypatch):
    monkeypatch.setattr(lowering, "MAX_PATTERNS", patterns)
    for seed in range(60):
        text, cases = random_cases(seed)
        for name, args, results, output in cases:
            assert interpret("loop", text, *args, export=name) == (results, output), (text, name)


@pytest.mark.parametrize("patterns", [1, lowering.MAX_PATTERNS])
@pytest.mark.long
def test_random_programs_behave_the_same_when_optimised(patterns, monkeypatch):
    monkeypatch.setattr(lowering, "MAX_PATTERNS", patterns)
    programs = [random_cases(100 * patterns + seed) for seed in range(8)]
    loaded = simplc.loads("".join(text for text, _ in programs), lang="loop")
    for text, cases in programs:
        for name, args, results, output in cases:
            with contextlib.redirect_stdout(io.StringIO()) as printed:
                assert loaded[name](*args) == tuple(results), (text, name, args)
            assert printed.getvalue() == output, (text, name, args)
