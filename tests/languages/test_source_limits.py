"""Within the limits on source everything works, and past them the refusal is short."""

import sys

import pytest
from front_ends import interpret, refusal, source_of, translate

from scripts.benchmarks import slips
from simplc.base.diagnostics import CompileError
from simplc.base.source import MAX_SOURCE_BYTES, read
from simplc.driver.compilation import Compilation
from simplc.languages import LANGUAGES, checking, repair
from simplc.languages.parsing import MAX_NESTING
from simplc.languages.report import MAX_SHOWN

MILLION = 10**6
DEPTH = MAX_NESTING - 2


@pytest.mark.parametrize(
    ("body", "value"),
    [
        (
            "".join(f"if x == {i} then {2 * i} else " for i in range(DEPTH)) + "0" + " end" * DEPTH,
            1800,
        ),
        ("(" * DEPTH + "x" + ")" * DEPTH, 900),
        ("-" * DEPTH + "x", 900),
        ("0 || 1 == 0 + 1 * (" * DEPTH + "1" + ")" * DEPTH, 1),
        ("let x = x + 1 in " * DEPTH + "x" + " end" * DEPTH, 900 + DEPTH),
        ("loop x = " * DEPTH + "x" + " in x + 1 end" * DEPTH, 900 + DEPTH),
        ("next (" * DEPTH + "x" + ")" * DEPTH, 900 + DEPTH),
        (" + ".join(["x"] * 10_000), 9_000_000),
        (" && ".join(["x"] * 10_000), 1),
        ("0" * MILLION + "7", 7),
    ],
    ids=lambda value: str(value)[:12],
)
@pytest.mark.long
def test_large_expressions_work(body, value):
    limit = sys.getrecursionlimit()
    text = f"let next x = x + 1 end let main x = {body} end"
    assert interpret("simplang", text, 900)[0] == [value]
    assert sys.getrecursionlimit() == limit


def test_many_parameters():
    names = [f"p{i}" for i in range(200)]
    text = f"let main {' '.join(names)} = {' + '.join(names)} end"
    assert interpret("simplang", text, *range(200))[0] == [199 * 100]
    text = f"def f {' '.join(names)} (inc p0; inc p199)\nf {'x ' * 200}\nprintln x"
    assert interpret("loop", text)[1] == "2\n"


def test_deep_loops_and_long_chains_of_procedures():
    nest = "for 1 (" * DEPTH + "inc x" + ")" * DEPTH
    chain = "".join(f"def p{i + 1} a (p{i} a)\n" for i in range(3000))
    assert interpret("loop", f"{chain}def p0 x ({nest})\np3000 y; println y")[1] == "1\n"


@pytest.mark.parametrize(
    ("language", "text", "lines"),
    [
        ("simplang", "-" * DEPTH + "1", DEPTH + 1),
        ("simplang", "+".join(["1"] * 3000), 5999),
        ("loop", "for 1 (" * DEPTH + ")" * DEPTH, 2 * DEPTH),
    ],
    ids=["deep", "long", "loop"],
)
def test_large_trees_print(language, text, lines):
    assert Compilation(source_of(text), LANGUAGES[language]).format("ast").count("\n") == lines


def test_a_tree_that_would_fill_the_memory_is_not_printed():
    with pytest.raises(CompileError, match="to print"):
        Compilation(source_of("+".join(["1"] * 30_000)), LANGUAGES["simplang"]).format("ast")


@pytest.mark.parametrize(
    ("language", "start", "piece", "cause"),
    [
        ("simplang", "", "(", "nesting"),
        ("simplang", "let main x = ", "-", "nesting"),
        ("simplang", "", "!", "nesting"),
        ("simplang", "", "if ", "nesting"),
        ("simplang", "", "9", "too large"),
        ("simplang", "", "@", "unexpected character"),
        ("simplang", "1", ")", "no `(` to close"),
        ("simplang", "let f ", "(", "cannot be parsed"),
        ("simplang", "let f a = a end let main x = f", " x", "cannot be parsed"),
        ("loop", "", "(", "nesting"),
        ("loop", "", "for x (", "nesting"),
        ("loop", "", "-", "expected a statement"),
        ("loop", "println ", "9", "too large"),
        ("loop", "", ")", "nothing to close"),
        ("loop", 'println "', "a", "never closed"),
    ],
)
@pytest.mark.long
def test_a_million_of_anything_is_refused_briefly(language, start, piece, cause):
    message = str(refusal(language, start + piece * MILLION))
    assert cause in message
    assert len(message) < 1000


def test_the_size_of_a_file(tmp_path):
    path = tmp_path / "large.sl"
    path.write_text("7 #".ljust(MAX_SOURCE_BYTES, "."))
    assert interpret("simplang", read(path).text)[0] == [7]
    with path.open("ab") as file:
        file.truncate(120 * MILLION)
    with pytest.raises(CompileError, match="limit of 10 MB"):
        read(path)


def test_only_so_many_errors_and_warnings_are_shown():
    def calls(count):
        return "".join(f"p{i}\n" for i in range(count))

    assert len(refusal("loop", calls(MAX_SHOWN)).diagnostics) == MAX_SHOWN
    *errors, last = refusal("loop", calls(1000)).diagnostics
    assert [error.line for error in errors] == list(range(1, MAX_SHOWN + 1))
    assert f"stopped after {MAX_SHOWN} errors" in last.message
    warnings = Compilation(
        source_of(" && ".join(["!1 < 2"] * 1000)), LANGUAGES["simplang"]
    ).warnings
    assert [each.severity for each in warnings] == ["warning"] * MAX_SHOWN + ["note"]


def test_a_nest_of_loops_both_deep_and_wide_is_refused(monkeypatch):
    monkeypatch.setattr(checking, "MAX_CARRIED", 1000)
    body = "".join(f"inc v{i};" for i in range(100))
    assert interpret("loop", "for 1 (" * 11 + body + "println v99" + ")" * 11)[1] == "1\n"
    assert "too many variables" in str(refusal("loop", "for 1 (" * 12 + body + ")" * 12))


def numbered(pattern, count):
    """`pattern` with each number for its `@`, and the next for its `~`."""
    return "".join(pattern.replace("@", str(n)).replace("~", str(n + 1)) for n in range(count))


@pytest.mark.parametrize(
    "shape",
    [
        "void f0()\n{\n}\n" + numbered("void f~()\n{\nprint(v@)\nf@()\n}\n", 60),
        numbered("Number v@\n", 60)
        + "while v0 < 1\n{\n" * 30
        + numbered("v@ = 1\n", 60)
        + "}\n" * 30,
        numbered("Number v@\n", 60)
        + "if False\n{\n}\n"
        + numbered("elif v@ < 1\n{\nv@ = 1\n}\n", 60)
        + "print(v0)",
    ],
    ids=["calls", "loops", "branches"],
)
def test_simpl_limits_the_variables_that_it_carries_too(monkeypatch, shape):
    translate("simpl", shape)
    monkeypatch.setattr(checking, "MAX_CARRIED", 1000)
    [error] = refusal("simpl", shape).diagnostics
    assert "too many variables" in error.message
    assert error.line


def lines_run(language, text):
    """How many lines of Python it takes to diagnose `text`."""
    count = 0

    def trace(frame, event, arg):
        nonlocal count
        count += 1
        return trace

    outer = sys.gettrace()
    sys.settrace(trace)
    try:
        slips.diagnose(LANGUAGES[language], text)
    finally:
        sys.settrace(outer)
    return count


@pytest.mark.parametrize(
    ("language", "start", "piece", "end"),
    [
        ("while", "PROGRAM p(a)\n", "y@ := long@\n", "END"),
        ("simpl", "", "print(q)\n", "Number q"),
        ("simpl", "", "if True\n{\nNumber q\n}\nprint(q)\n", ""),
        ("simpl", "void f()\n{\n", "print(f())\n", "return 1\n}"),
    ],
)
def test_work_grows_no_faster_than_the_text(monkeypatch, language, start, piece, end):
    monkeypatch.setattr(repair, "review", lambda *args: None)  # it has a budget of its own
    small, large = (lines_run(language, start + numbered(piece, n) + end) for n in (200, 600))
    assert large < 3.5 * small
