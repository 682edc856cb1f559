"""SimpLang's front end. Its messages are in diagnostics/, and whole programs in tests/full."""

import operator
import random
import re
import subprocess
import sys
from pathlib import Path

import pytest
from front_ends import interpret, refusal, source_of, translate

from simplc.base.diagnostics import CompileError
from simplc.driver.compilation import Compilation
from simplc.ir import nodes as ir
from simplc.languages import LANGUAGES

SIMPLANG = LANGUAGES["simplang"]
EXAMPLES = sorted((Path(__file__).parents[2] / "examples").glob("*.sl"))


def tree(text):
    return Compilation(source_of(text), SIMPLANG).format("ast")


def test_tokens_need_no_parse():
    assert Compilation(source_of("1then _é!=007<=**# c\n-9223372036854775808==="), SIMPLANG).format(
        "tokens"
    ) == (
        "integer 1\nkeyword then\nidentifier _é\noperator !\noperator =\ninteger 7\noperator <\n"
        "operator =\noperator *\noperator *\noperator -\ninteger 9223372036854775808\n"
        "operator ==\noperator =\n"
    )
    with pytest.raises(CompileError, match="unexpected character `>`"):
        Compilation(source_of("a > b"), SIMPLANG).format("tokens")


def test_the_tree_needs_no_checks():
    assert tree("let f a b = loop i = g (a) (1) in recur (-i + z * 2 + (3)) end end").split(
        "\n"
    ) == [
        "function",
        "    f",
        "      a",
        "      b",
        "  loop",
        "      i",
        "        g",
        "          a",
        "          1",
        "    recur",
        "      +",
        "        +",
        "          -",
        "            i",
        "          *",
        "            z",
        "            2",
        "        3",
        "",
    ]


@pytest.mark.parametrize(
    ("text", "meaning", "warnings"),
    [
        ("!a < b", "!(a < b)", 1),
        ("!a + b == c && a", "(!((a + b) == c)) && a", 1),
        ("!!a < b", "!(!(a < b))", 1),
        ("!a && b", "(!a) && b", 0),
        ("5 + !a + 1", "(5 + (!a)) + 1", 0),
        ("5 + !a * 2", "5 + (!(a * 2))", 1),
        ("a < !b + 1 < c", "(a < (!(b + 1))) < c", 2),
        ("a * !b * c", "(a * (!b)) * c", 0),
        ("-!a * b", "(-(!a)) * b", 0),
        ("-- a * b", "(-(-a)) * b", 0),
        ("a || b && c", "(a || b) && c", 1),
    ],
)
def test_how_far_operators_reach(text, meaning, warnings):
    assert tree(text) == tree(meaning)
    assert len(Compilation(source_of(f"let f a b c = {text} end"), SIMPLANG).warnings) == warnings


@pytest.mark.parametrize(
    "text",
    [
        "let rec f x = f + x end let main x = rec (x) (1) end",
        "let not x = !x end let for x = x end let main while = not (while) + for (while) end",
        "let If x = x end let main iff = If (iff) + 1 end",
        "let def int = int end let main mod = let or = mod and edn = 1 in def (or) + edn end end",
        "let main elif = if elif then elif else 1 end end",
        "let\nmain\nx\n=\nif -- x then 0 else -- 1 end\nend",
        "let main x = if -- 1then 1 else 0 end end",
    ],
)
def test_what_looks_like_a_mistake_and_is_not(text):
    assert interpret("simplang", text)[0] == [1]
    assert Compilation(source_of(text), SIMPLANG).warnings == []


def test_the_least_integer_is_written_directly_after_a_minus():
    assert interpret("simplang", "-9223372036854775808")[0] == [-(2**63)]
    assert "too large" in str(refusal("simplang", "-(9223372036854775808)"))


def test_a_bare_expression_cannot_call_itself():
    assert "unknown function `main`" in str(refusal("simplang", "main (1)"))


def test_a_library_needs_no_main():
    program = translate("simplang", "let f x x = x end")
    assert program.entry is None
    assert [param.name for param in program.exports["f"].params] == ["x", "x"]


def test_only_an_if_that_is_not_in_tail_position_joins():
    text = "let f n =\n  loop i = if n then 1 else 2 end in if i then i else recur (1) end end end"
    join, loop = translate("simplang", text).functions["f"].body.instructions
    assert isinstance(join, ir.Join)
    assert isinstance(loop.body.exit.otherwise.exit, ir.Repeat)
    assert loop.origin == ir.Origin(2, 3, "loop in `f`")


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.name)
def test_leaving_out_any_keyword_or_operator_gives_one_error(example):
    text = re.sub("#.*", "", example.read_text())
    for token in re.finditer(r"\b(?:if|then|else|end|let|loop|in|and)\b|[<*]|=+|&&|\|\|", text):
        mutant = text[: token.start()] + text[token.end() :]
        try:
            translate("simplang", mutant)
        except CompileError as error:
            assert len(error.diagnostics) == 1, f"{mutant}\n{error}"


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.name)
def test_a_missing_end_is_traced_to_what_it_should_close(example):
    text, open_lines = re.sub("#.*", "", example.read_text()), []
    for token in re.finditer(r"\b(?:if|let|loop|end)\b", text):
        if token[0] != "end":
            open_lines.append(text.count("\n", 0, token.start()) + 1)
            continue
        [error] = refusal("simplang", text[: token.start()] + text[token.end() :]).diagnostics
        assert error.line == open_lines.pop(), error


def wrap(number):
    return (number + 2**63) % 2**64 - 2**63


OPERATORS = {
    "&&": (0, lambda a, b: bool(a and b)),
    "||": (0, lambda a, b: bool(a or b)),
    "<": (1, operator.lt),
    "==": (1, operator.eq),
    "+": (2, operator.add),
    "*": (3, operator.mul),
}


def random_expression(chance, scope, depth, level=0):
    """Text that has parentheses only where `level` needs them, and its value."""

    def inner(level=0, scope=scope):
        return random_expression(chance, scope, depth - 1, level)

    kind = chance.choice([*OPERATORS, *OPERATORS, "-", "!", "if", "let", "loop"]) if depth else ""
    if kind in OPERATORS:
        own, apply = OPERATORS[kind]
        (left, a), (right, b) = inner(own), inner(own + 1)
        return (f"({left}{kind}{right})" if own < level else left + kind + right), wrap(apply(a, b))
    if kind == "-":
        text, value = inner(4)
        return f"-{text}", wrap(-value)
    if kind == "!":
        text, value = inner(1)
        return (f"(!{text})" if level else f"!{text}"), int(not value)
    if kind == "if":
        (test, c), (then, a), (otherwise, b) = inner(), inner(), inner()
        return f"if {test} then {then} else {otherwise} end", a if c else b
    if kind:
        scope, bindings = dict(scope), []
        for name in chance.choices("abc", k=chance.randint(1, 3)):
            text, scope[name] = inner(scope=scope)
            bindings.append(f"{name} = {text}")
        body, value = inner(scope=scope)
        return f"{kind} {' and '.join(bindings)} in {body} end", value
    return chance.choice([*scope.items(), *((str(n), n) for n in (0, 1, 3, 2**63 - 1))])


def test_random_expressions_have_the_value_that_python_gives_them():
    chance = random.Random(0)
    for _ in range(400):
        a = chance.choice([0, 1, -5, -(2**63)])
        text, value = random_expression(chance, {"a": a}, chance.randint(1, 4))
        assert interpret("simplang", f"let main a = {text} end", a)[0] == [value], text


def test_correct_programs_import_no_advice_on_mistakes():
    script = """
import sys
from simplc.base.source import Source
from simplc.languages.report import Report
from simplc.languages.simplang import parse
for text in sys.argv[1:]:
    parse(Report(Source("program.sl", text)))
    print(any(".simplang.mistakes." in name for name in sys.modules))
"""
    correct = [path.read_text("utf-8") for path in EXAMPLES]
    correct.append("let a = (-1) and b = 2 in a + b end")
    command = [sys.executable, "-c", script, *correct, "1 - 2"]
    output = subprocess.check_output(command, cwd=EXAMPLES[0].parents[1], text=True)
    assert output.split() == ["False"] * len(correct) + ["True"]
