"""`--repl`, from a pipe and on a terminal."""

import io
import os
import pty
import select
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import COMMAND

from simplc.base import source
from simplc.cli import lines, main, prompt, repl
from simplc.languages.report import Report

SESSIONS = {
    "several lines": ("simplang", "let f x =\n\n  x * x # end\nend\nf (12)\n_ + 1", "144 145"),
    "a new definition reaches its callers": (
        "simplang",
        "let f x = 1 end\nlet g x = f (x) + 1 end\nlet h x = 10 end\nlet f x = h (x) end\ng (0)",
        "11",
    ),
    "main is a name like any other": ("simplang", "let main x = x + 1 end\nmain (1)", "2"),
    "saved on Windows": ("simplang", "\ufeff1 + 1\r\n# nothing\r\n\r\n3\r\n", "2 3"),
    "quitting": ("simplang", "1\n:quit\n2", "1"),
    "variables last": ("loop", "inc x; inc x\nx\nfor x\n(inc y\ninc y)\nprintln y", "2 4"),
    "procedures": ("loop", "def add a b\n(\nfor b (inc a)\n)\nadd x 5\nadd x x\nx", "10"),
    "no parameters": ("loop", 'def hello (println "hi")\nhello', "hi"),
    "values": ("simpl", "Number x = 2\nx ^ 10\nx > 1\n'a'\nx = 0 / 0\nx", "1024.0 True a NaN"),
    "declared again": ("simpl", "Number x\nBoolean x = True\nText t = 'a'\nnot x\nt", "False a"),
    "dynamic scope": ("simpl", "Number n\nvoid up()\n{\nn = n + 1\n}\nup()\nup()\nn", "2.0"),
    "else": ("simpl", "if 1 > 2\n{\nprint(1)\n}\n\nelse\n{\nprintln(2)\n}\n3", "2.0 3.0"),
    "no else": ("simpl", "if 1 < 2\n{\nprintln(1)\n}\n2\nif True\n{\nprint(3)\n}", "1.0 2.0 3.0"),
    "an else in a block": ("simpl", "while False\n{\nif True\n{\n}\n}\n1", "1.0"),
    "spellings": ("while", "PROGRAM Up(a)\nx0 := a + 1\nEND\nSum := uP(1)\nSUM", "2"),
    "IF names a PROGRAM": ("loop", "PROGRAM IF(a) x0 := a END\nLOOP 2\ny := IF(3)\nEND\ny", "3"),
    "nested blocks": ("while", "LOOP 3 DO\nIF y < 2 THEN\ny := y + 1\nEND END\ny", "2"),
    "a procedure within another": ("loop", "def f a (\ndef g b (inc b)\ng a)\ng x; f x\nx", "2"),
    "saved on an old Mac": ("simplang", "1\r2\r\x1a", "1 2"),
    "block comment": ("simpl", "##\n1 {\n##\n2", "2.0"),
}


@pytest.mark.parametrize("name", SESSIONS)
def test_from_a_pipe(simplc_here, name):
    language, typed, shown = SESSIONS[name]
    status, output, said = simplc_here("--repl", "--lang", language, input=typed)
    assert (status, output.split(), said) == (0, shown.split(), "")


@pytest.mark.parametrize(
    ("language", "typed", "place", "shown"),
    [
        ("simplang", "1\n\n2 - 1\n3", "3:3", "1 3"),
        ("simplang", "let f x = 1 end\nlet f x = y end\nf (0)", "2:11", "1"),
        ("simplang", "1\nlet f x =\nx", "2:1", "1"),
        ("simplang", "loop i = 0 in recur (i + 1) end\n2", "1:1", "2"),
        ("loop", "inc x\ninc x; no x\nx", "2:8", "1"),
        ("loop", f"def up a (inc a)\ninc x; up {2**63 - 1}\nx", "1:11", "0"),
        ("loop", "LOOP 2 DO\ny := 1\nOD\ny := 7\ny", "3:1", "7"),
        ("loop", "y := 7\nLOOP 2 DO\ny := := 1\ny := 0\nEND\ny", "3:6", "7"),
        ("loop", "y := 7\nLOOP 2 DO y := :=\ny", "2:1", "7"),
        ("simpl", "Number x = 1\nText x = 2\nx", "2:10", "1.0"),
    ],
)
def test_an_error_is_located_and_changes_nothing(simplc_here, language, typed, place, shown):
    status, output, said = simplc_here("--repl", "--lang", language, "--timeout=.05", input=typed)
    assert (status, output.split()) == (0, shown.split())
    assert said.startswith(f"<stdin>:{place}: error: ")


def test_a_caller_that_a_redefinition_breaks_can_be_mended(simplc_here):
    typed = "let f a = a end\nlet g a = f (a) end\nlet f a b = a * b end\ng (2)\n"
    _, output, said = simplc_here("--repl", input=f"{typed}let g a = f (a) (3) end\ng (2)")
    assert output == "6\n"
    assert said.startswith("<stdin>:2:11: error: `f` takes 2 arguments")


def test_a_files_definitions_are_in_scope_and_keep_their_lines(simplc_here):
    Path("lib.sl").write_text("\nlet twice x = x + x end")
    _, output, said = simplc_here("lib.sl", "--repl", input="twice (4)\ntwice (1) (2)\ntwise (1)")
    assert output == "8\n"
    assert said.startswith("<stdin>:2:1: error:")
    assert "lib.sl:2:5: note:" in said
    assert "did you mean `twice`?" in said
    assert simplc_here("lib.sl", "--repl", "--trace", input="twice (4)")[2].startswith("  >1 | tw")


def test_of_a_files_statements_only_declarations_are_run(simplc_here):
    Path("lib.simpl").write_text("Number k = 3\nNumber f()\n{\nreturn k\n}\nk = 4\nprintln(f())")
    assert simplc_here("lib.simpl", "--repl", input="f()") == (0, "3.0\n", "")
    Path("lib.loop").write_text("inc x; def up a (inc a); up x; println x")
    assert simplc_here("lib.loop", "--repl", input="up x\nx") == (0, "1\n", "")


def test_a_wrong_file_is_refused(simplc_here):
    Path("lib.sl").write_text("let f x = y end")
    assert simplc_here("lib.sl", "--repl", input="1")[:2] == (1, "")


def test_advice_names_the_line_of_the_input(simplc_here):
    said = simplc_here("--repl", "--lang=loop", input="y := 1\n\ny\nLOOP 2 DO\n  y := 2")[2]
    assert "add `END` after line 5" in said


def test_a_misspelling_of_any_earlier_name_is_guessed(simplc_here):
    others = "".join(f"void f{n}()\n{{\n}}\n" for n in range(40))
    typed = f"Number total\nvoid greet()\n{{\n}}\n{others}totl\ngret()"
    said = simplc_here("--repl", "--lang=simpl", input=typed)[2]
    assert "did you mean `total`?" in said
    assert "did you mean `greet`?" in said


def _chain(first, link, count):
    return first + "".join(link.format(n=n + 1, last=n) for n in range(count))


def test_a_definition_at_the_end_of_a_long_chain_is_still_checked(simplc_here):
    typed = _chain("let f0 x = x end\n", "let f{n} x = f{last} (x) + 1 end\n", 40)
    typed += "let g x = f40 (x) (x) end\nlet f0 x = f40 (x) end\nf40 (2)"
    _, output, said = simplc_here("--repl", input=typed)
    assert (output, said.count("error:")) == ("42\n", 2)
    assert said.startswith("<stdin>:42:11: error: `f40` takes 1 argument")


GROWING = [
    ("simplang", "let f x =\n", "x +\n", "0 end\nf (1)"),
    ("simplang", "let f0 x = 0 end\n", "let f{n} x = f{last} (x) + 1 end\n", "f{count} (0)"),
    ("simplang", "", "let f{n} x = x + 1 end\nf{n} (_)\n", ""),
    ("loop", "def f a (\n", "inc a\n", ")\nf x\nx"),
    ("loop", "def f0 a ()\n", "def f{n} a (inc a; f{last} a)\n", "f{count} x\nx"),
    ("while", "PROGRAM f(a) DO\n", "IF a > 0 THEN\nx0 := x0 + 1\nEND\n", "END\nf(1)"),
    ("while", "", "v{n} := V{last} + 1\n", "v{count}"),
    ("simpl", "Number a\nvoid f()\n{\n", "a = a + 1\n", "}}\nf()\na"),
    ("simpl", "Number v0\n", "Number v{n} = v{last} + 1\n", "v{count}"),
]


@pytest.mark.parametrize(("language", "first", "link", "last"), GROWING)
def test_the_text_that_is_compiled_grows_as_the_input_does(
    simplc_here, monkeypatch, language, first, link, last
):
    sizes, make_report = [], Report.__init__

    def counting(report, source):
        sizes.append(len(source.text))
        make_report(report, source)

    def work(count):
        sizes.clear()
        typed = _chain(first, link, count) + last.format(count=count)
        _, output, said = simplc_here("--repl", "--lang", language, input=typed)
        assert float(output.split()[-1]) == count, said
        return sum(sizes)

    monkeypatch.setattr(Report, "__init__", counting)
    assert work(100) < 3 * work(50)


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_input_is_decoded_as_a_file_is(simplc_here, encoding):
    typed = "1\r\n'caf\xe9'\r\n2\r\n".encode(encoding)
    assert simplc_here("--repl", "--lang=simpl", input=typed) == (0, "1.0\ncaf\xe9\n2.0\n", "")


@pytest.mark.parametrize(
    ("typed", "reason"),
    [(b"\x7fELF\x02\x01\x01\0\0\xff\xfe\x80\n1\n", "a binary file"), (b"%PDF-1.7\n1\n", "a PDF")],
)
def test_input_that_is_not_text_ends_the_session(simplc_here, typed, reason):
    status, output, said = simplc_here("--repl", input=typed)
    assert (status, output) == (1, "")
    assert said.startswith(f"<stdin>: error: this is {reason}")


@pytest.fixture
def small_limit(monkeypatch):
    for module in (source, lines, prompt, repl):
        monkeypatch.setattr(module, "MAX_SOURCE_BYTES", 100)


@pytest.mark.parametrize("large", ["1 + " * 70 + "1", "(\n" + "1 +\n" * 30 + "1)", "#" * 100])
def test_a_piece_that_is_too_large_is_skipped(simplc_here, small_limit, large):
    status, output, said = simplc_here("--repl", input=f"7\n{large}\n8\nx")
    assert (status, output) == (0, "7\n8\n")
    assert said.startswith("<stdin>: error: the source is larger than the limit")
    assert f"<stdin>:{4 + large.count(chr(10))}:1: error:" in said


@pytest.mark.parametrize("repeated", [b"1", b"(\n"])
def test_an_endless_line_or_piece_ends_the_session(small_limit, monkeypatch, capsys, repeated):
    class Endless(io.RawIOBase):
        def readable(self):
            return True

        def readinto(self, buffer):
            buffer[: len(repeated)] = repeated
            return len(repeated)

    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BufferedReader(Endless())))
    assert main(["--repl"]) == 1
    assert "the source is larger than the limit" in capsys.readouterr().err


def test_on_a_terminal(tmp_path):
    pytest.importorskip("readline")
    ours, theirs = pty.openpty()
    env = os.environ | {"XDG_STATE_HOME": str(tmp_path), "TERM": "dumb", "INPUTRC": os.devnull}

    def after(typed, *awaited):
        os.write(ours, typed.encode())
        shown = ""
        for text in awaited:
            while text not in shown:
                assert select.select([ours], [], [], 60)[0], shown
                shown += os.read(ours, 4096).decode()
            shown = shown.partition(text)[2]

    def converse(dialogue):
        streams = dict.fromkeys(["stdin", "stdout", "stderr"], theirs)
        with subprocess.Popen([*COMMAND, "--repl", "--lang=loop"], env=env, **streams) as process:
            try:
                after("", "loop> ")
                dialogue(process)
                after(":quit\n")
                assert process.wait(60) == 0
            finally:
                process.kill()

    def first(process):
        after("def greet (\n", "...> ")
        after('println "h\\151")\n', "loop> ")
        after("gr\t\n", "hi", "loop> ")
        after(f"for 1 (greet; for {10**18} (for x (greet)))\n", "hi")  # a loop that is not solved
        process.send_signal(signal.SIGINT)
        after("", "interrupted", "loop> ")
        after("for 42 (inc y); y\n", "\n42", "loop> ")

    try:
        converse(first)
        converse(lambda _: after("\x10\x10\n", "\n42", "loop> "))  # Ctrl-P goes back in history
    finally:
        os.close(ours)
        os.close(theirs)
