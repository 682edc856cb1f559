"""The playground's Python, run here as it runs in a browser."""

import json

import pytest
from conftest import ROOT

from playground import bridge, packing
from simplc.backends.python import interpreter

BLANK = {"arguments": "", "input": "", "optimise": True, "big": False, "trace": False}
EXAMPLES = {example["name"]: example for example in packing.examples()}


@pytest.fixture(autouse=True)
def _nothing_is_built(own_cache):
    yield
    assert not own_cache.exists(), "something was compiled"


def ask(kind, name, text, write=None, **fields):
    job = {**BLANK, "kind": kind, "name": name, "text": text, **fields}
    return json.loads(bridge.answer(json.dumps(job), write))


def run(name, text, arguments="", **fields):
    """The status, the output and the errors."""
    written = {"stdout": [], "stderr": []}
    write = lambda stream, text: written[stream].append(text)  # noqa: E731
    answer = ask("run", name, text, write, arguments=arguments, **fields)
    return answer["status"], "".join(written["stdout"]), "".join(written["stderr"])


def between(text, start, end=None):
    """As JavaScript's `slice`."""
    return text.encode("utf-16-le")[2 * start : end and 2 * end].decode("utf-16-le")


def test_every_example_is_offered():
    programs = {path.name for path in (ROOT / "examples").glob("*.*")}
    assert programs <= set(EXAMPLES)


@pytest.mark.parametrize(
    ("name", "output"),
    [
        ("gcd.sl", "10\n"),
        ("lattice.sl", "118264581564861424\n"),  # only with a table
        ("division.loop", "142857142857142857 1\n"),
        ("power.loop", f"{2**200}\n"),
        ("ackermann.while", "9\n"),
        ("gcd.sbc", "21\n"),
    ],
)
def test_examples_run_as_they_are_offered(name, output):
    assert run(**EXAMPLES[name]) == (0, output, "")


def test_a_table_may_fill_up(monkeypatch):
    monkeypatch.setattr("simplc.transforms.tables.MOST_BYTES", 3000)
    text = EXAMPLES["lattice.sl"]["text"]
    assert run("a.sl", text, "7 6") == run("a.sl", text, "7 6", optimise=False) == (0, "1716\n", "")


@pytest.mark.parametrize("optimise", [True, False])
@pytest.mark.parametrize("body", ["1 + f (n)", "f (n + 2)", "f (n + 1) * f (n + 2)", "!f (n)"])
def test_endless_recursion_is_an_overflow_even_as_a_loop(body, optimise, monkeypatch):
    monkeypatch.setattr(interpreter, "MAX_DEPTH", 5000)
    text = f"let f n = if n == 0 then 0 else {body} end end\nlet main n = f (n) end"
    status, output, errors = run("a.sl", text, "1 --timeout 20", optimise=optimise)
    assert (status, output) == (1, "")
    assert "error: stack overflow in `f`" in errors


def test_input_is_read_until_it_ends():
    text = "x := INPUT()\nLOOP x DO y := y + 2 END\nPRINT(y)\nx := INPUT()"
    status, output, errors = run("a.loop", text, input=f"{10**18}\n")
    assert (status, output) == (1, f"{2 * 10**18}\n")
    assert "a.loop:4:6: error: `INPUT` needs a natural number, but the input has ended" in errors
    assert ask("check", "a.loop", text)["takes"]["input"]


def test_the_commands_options_work_among_the_arguments():
    text = "Text twice(Text t)\n{\n    return t\n}\nprintln(twice('x'))\n"
    assert run("a.simpl", text, "--call twice 'a b'") == (0, "a b\n", "")
    status, output, trace = run("a.sl", EXAMPLES["gcd.sl"]["text"], "4 2", trace=True)
    assert (status, output) == (0, "2\n")
    assert "remainder" in trace


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "missing argument `n`"),
        ("x", "`x` is not an integer"),
        ("'1", "no closing quotation"),
        ("1 --what", "unknown option `--what`"),
        ("--repl", "--repl is for the installed command"),
        ("--exe", "--exe is for the installed command"),
    ],
)
def test_wrong_arguments(arguments, message):
    status, output, errors = run("a.sl", "let main n = n end", arguments)
    assert (status, output) == (2, "")
    assert message in errors


@pytest.mark.parametrize("trace", [False, True])
def test_endless_printing_is_capped(trace, monkeypatch):
    monkeypatch.setattr(bridge, "MOST_PRINTED", 101)
    text, written = "x := 1\nWHILE x != 0 DO PRINT(x) END", []
    answer = ask("run", "a.while", text, lambda _, text: written.append(text), trace=trace)
    assert (answer["cappedAt"], len("".join(written))) == (101, 101)


@pytest.mark.parametrize("start", ["", "\ufeff", "# 😀\n"])
def test_places_and_fixes_count_as_javascript_does(start):
    text = f"{start}Number total = 1\nprintln('😀😀', totl)\n"
    problems = ask("check", "a.simpl", text)["problems"]
    [problem] = [each for each in problems if "totl" in each["message"]]
    assert between(text, problem["from"], problem["to"]) == "totl"
    [edit] = problem["edits"]
    fixed = between(text, 0, edit["from"]) + edit["insert"] + between(text, edit["to"])
    assert fixed == text.replace("totl", "total")


@pytest.mark.parametrize("name", ["a.sl", "a.loop", "a.while", "a.simpl", "a.sbc"])
@pytest.mark.parametrize("text", ["", "\n", "\ud800", "\0\1", "((", "😀", "x\x1a", "PK\3\4\u2028$"])
def test_any_text_gets_an_answer(name, text):
    problems = ask("check", name, text)["problems"]
    length = len(text.encode("utf-16-le", "surrogatepass")) // 2
    assert all(0 <= each["from"] <= each["to"] <= length for each in problems)
    if any(each["severity"] == "error" for each in problems):
        assert run(name, text)[0] == 1
        assert ask("view", name, text, stage="c")["error"]


def test_big_numbers_are_read_only_when_they_are_on():
    text = f"x0 := {10**30}"
    assert ask("check", "a.loop", text)["problems"]
    assert not ask("check", "a.loop", text, big=True)["problems"]
    assert str(10**30) in ask("view", "a.loop", text, stage="ast", big=True)["text"]


def test_the_views():
    text = EXAMPLES["gcd.sl"]["text"]
    note = ask("view", "a.sl", text, stage="explanation")["notes"][0]
    assert (note["line"], note["subject"]) == (5, "loop in `remainder`")
    assert text[note["at"] :].startswith("loop rest") and note["text"].startswith("solved")
    assert "udiv" in ask("view", "a.sl", text, stage="ir")["text"]
    assert "udiv" not in ask("view", "a.sl", text, stage="ir", optimise=False)["text"]
    c = ask("view", "a.sl", text, stage="c", optimise=False)
    assert "fn_remainder(" in c["text"][c["start"] :].partition("\n")[0]
    assert "#line" not in c["text"]


def test_formatting():
    assert ask("format", "a.loop", "x0:=x1+1") == {"text": "x0 := x1 + 1\n"}
    assert ask("format", "a.sl", "let f x = x - 1 end") == {"error": "SimpLang has no binary `-`"}
