"""`--repl`, from a pipe and on a terminal."""

import os
import pty
import select
import signal
import subprocess
from pathlib import Path

import pytest
from conftest import COMMAND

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
        after(f"for 1 (greet; for {10**18} (inc x))\n", "hi")
        process.send_signal(signal.SIGINT)
        after("", "interrupted", "loop> ")
        after("for 42 (inc y); y\n", "\n42", "loop> ")

    try:
        converse(first)
        converse(lambda _: after("\x10\x10\n", "\n42", "loop> "))  # Ctrl-P goes back in history
    finally:
        os.close(ours)
        os.close(theirs)
