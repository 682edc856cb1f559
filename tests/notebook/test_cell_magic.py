"""`%%simplc`, in a real kernel and in a terminal's IPython."""

import re
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
from conftest import ROOT, python, run
from jupyter_client.manager import KernelManager

SQUARE = "%%simplc\nlet square x = x * x end"
PRODUCT = "LOOP x1 DO LOOP x2 DO x0 := x0 + 1 END END"
ENDLESS = "println('started')\nwhile True\n{\n}"


def plain(text):
    """Without colours, or the cell's number."""
    return re.sub(r"In\[\d+\]", "In", re.sub(r"\x1b\[[0-9;]*m", "", text))


@pytest.fixture(scope="module")
def kernel(tmp_path_factory):
    home = tmp_path_factory.mktemp("kernel")
    with pytest.MonkeyPatch.context() as patch:
        for name in ("IPYTHONDIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR"):
            patch.setenv(name, str(home))
        manager = KernelManager(transport="ipc", ip=str(home / "socket"))
        manager.start_kernel(cwd=home)
    client = manager.client()
    try:
        client.start_channels()
        client.wait_for_ready(60)
        yield manager, client
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)


@pytest.fixture
def cell(kernel):
    """Runs a cell in a notebook that is empty but for the extension, and gives what it shows."""
    manager, client = kernel

    def execute(text, interrupt_at=None, answer=""):
        shown = SimpleNamespace(stdout="", stderr="", value=None, error="")

        def receive(message):
            kind, content = message["msg_type"], message["content"]
            if kind == "stream":
                vars(shown)[content["name"]] += plain(content["text"])
                if interrupt_at and interrupt_at in content["text"]:
                    manager.interrupt_kernel()
            elif kind == "execute_result":
                shown.value = content["data"]["text/plain"]
            elif kind == "error":
                shown.error = plain("\n".join(content["traceback"]))

        reply = client.execute_interactive(
            text,
            output_hook=receive,
            stdin_hook=lambda _: client.input(answer),
            stop_on_error=False,
            timeout=120,
        )["content"]
        shown.failure = reply.get("ename")
        shown.page = "".join(plain(each["data"]["text/plain"]) for each in reply.get("payload", []))
        assert (reply["status"] == "error") == bool(shown.failure)
        return shown

    assert not execute("%reset_selective -f ^[a-z]\n%reload_ext simplc").failure
    return execute


def test_a_cell_defines_its_functions_and_running_it_again_replaces_them(cell):
    shown = cell(SQUARE)
    assert (shown.stdout, shown.stderr, shown.value, shown.failure) == ("", "", None, None)
    assert cell("old = square; square(12)").value == "144"
    cell("%%simplc\nlet square x = x + x end")
    assert cell("square(12), old(12)").value == "(24, 144)"


@pytest.mark.parametrize(
    "text", ["%%simplc\n\n  \n", "%%simplc\n# to do", "%%simplc sbc\n # to do"]
)
def test_a_cell_with_no_code_yet_does_not_stop_run_all(cell, text):
    shown = cell(text)
    assert (shown.stdout, shown.stderr, shown.value, shown.failure) == ("", "", None, None)


def test_an_error_is_a_diagnostic_and_fails_the_cell_and_changes_nothing(cell):
    cell(SQUARE)
    shown = cell("%%simplc\nlet square x = 0 end\nlet less x = x - 1 end")
    assert shown.failure == "CompileError"
    assert shown.error == (
        "In:3:16: error: SimpLang has no binary `-`\n"
        "  3 | let less x = x - 1 end\n"
        "    |                ^\n"
        "  help: add the negation: `x + -1`"
    )
    assert cell("square(3), 'less' in dir()").value == "(9, False)"


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("%%simplc\n\n\nlet f x = y end\n\n", "In:4:11"),
        ("\n\n%%simplc\nlet f x = y end", "In:4:11"),
        ("  %%simplc\n  let f x =\n\n    y end", "In:4:5"),
        ("%%simplc\r\nlet f x =\r\n y end\r\n", "In:3:2"),
        ("%%time\n%%simplc\nlet f x = y end", "In:3:11"),
        ("get_ipython().run_cell_magic('simplc', '', 'let f x = y end')", "<cell>:2:11"),
    ],
)
def test_places_are_as_the_user_sees_them(cell, text, place):
    assert cell(text).error.startswith(f"{place}: error: unknown variable `y`")


def test_the_source_is_named_as_the_notebook_numbers_it(cell):
    cell(SQUARE)
    assert cell("f'In[{len(In) - 2}]' in repr(square), In[-2].count('square')").value == "(True, 1)"


def test_a_warning_is_shown_once_each_time(cell):
    for line in ("%%simplc", "%%simplc", "%%simplc --explain"):
        shown = cell(f"{line}\nlet f x = let idle = 1 in x end end")
        assert shown.stderr.count("In:2:15: warning: `idle` is never used") == 1
    assert cell("f(2)").value == "2"


def test_advice_that_only_a_notebook_needs(cell):
    cell(SQUARE)
    assert "help: each cell is a program of its own" in cell("%%simplc\nsquare (2)").error
    assert "program of its own" not in cell("%%simplc\ncube (2)").error
    assert cell(f"%%simplc --explain\n{PRODUCT}").error.endswith("with `%%simplc loop`")
    assert "start the cell" not in cell("%%simplc\n# nothing").error


@pytest.mark.parametrize(
    ("text", "stdout", "value", "call", "result"),
    [
        ("\n6 * 7", "", "42", "'main' in dir()", "False"),
        ("loop\ndef two a (inc a; inc a)\ntwo n; println n", "2\n", None, "two(5)", "(7,)"),
        ("LOOP --big\nPROGRAM f(a) x0 := a * a END", "", None, "f(2**40) == 2**80", "True"),
        ("--lang=loop --big\nx1 := 3; x0 := x1 * 2", "", "6", "main()", "6"),
        ("--lang while --big\nx0 := 4; PRINT(x0 + 1)", "5\n", None, "main()", "4"),
        ("simpl\nText f()\n{\nreturn 'a'\n}\nprintln(f(), 1)", "a1.0\n", None, "f()", "'a'"),
        ("sbc  # adds\n0 Add $0, $-1, $-2\n1 Return $0", "", None, "main(3, 4)", "7"),
    ],
)
def test_each_language_defines_and_runs(cell, text, stdout, value, call, result):
    shown = cell(f"%%simplc {text}")
    assert (shown.stdout, shown.stderr, shown.value, shown.error) == (stdout, "", value, "")
    assert cell(call).value == result


def test_a_program_that_reads_its_arguments_waits_to_be_called(cell):
    shown = cell("%%simplc while\nWHILE X_1 != 1 DO x1 := x1 - 1; x0 := x0 + x2 END")
    assert (
        shown.stderr
        == "In: note: this program reads `x1`, so it is not run; call `main(x1, ...)`\n"
    )
    assert cell("main(4, 5)").value == "15"


def test_a_result_of_thousands_of_digits(cell):
    shown = cell("%%simplc loop --big -O0\nx0 := 1; LOOP 5000 DO x0 := x0 * 10 END")
    assert (shown.stdout, shown.error) == ("1" + "0" * 5000 + "\n", "")


def test_input_asks_the_notebook_s_user(cell):
    text = '%%simplc loop\nx := INPUT("x? "); PRINT(x * 6)'
    assert cell(text, answer="7").stdout == "x? 42\n"
    assert cell(text, answer="a").error.startswith("In:2:6: error: `INPUT` needs a natural number")


def test_a_name_takes_the_whole_program_and_nothing_runs(cell):
    shown = cell("%%simplc loop --name steps\ndef max a (inc a)\nmax n; println n")
    assert (shown.stdout, shown.stderr) == ("", "")
    shown = cell("steps(n=4); steps.max(1), max(1, 2)")
    assert (shown.stdout, shown.value) == ("5\n", "((2,), 2)")


def test_names_that_python_has_a_use_for(cell):
    names = ["max", "or", "not", "not_", "__name__", "get_ipython", "\u00b5"]
    shown = cell("%%simplc\n" + "".join(f"let {n} x = x + {i} end\n" for i, n in enumerate(names)))
    assert re.findall("warning: (.*)", shown.stderr) == [
        "`max` hides Python's own `max` in this notebook",
        "`or` is defined as `or_`, since its name is reserved",
        "`not` is left out, since Python cannot use that name for it",
        "`__name__` is left out, since Python cannot use that name for it",
        "`get_ipython` is defined as `get_ipython_`, since its name is reserved",
    ]
    calls = "max(0), or_(0), not_(0), __name__, get_ipython_(0), \u00b5(0)"
    assert cell(calls).value == "(0, 1, 3, '__main__', 5, 6)"
    assert cell("del max; max(1, 2)").value == "2"


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("--explain", "In:2:1: loop at the top level: solved"),
        ("--explain -O0", "the optimiser is off"),
        ("--emit tokens", "keyword LOOP\n"),
        ("--emit ir", "function top-level("),
    ],
)
def test_the_compiler_shows_its_work_and_still_defines(cell, options, expected):
    big = "--big" * ("ir" not in options)  # which spares the test a build
    assert expected in cell(f"%%simplc loop --timeout 9 {big} {options}\n{PRODUCT}").stdout
    assert cell("main(6, 7)").value == "42"


def test_strict(cell):
    assert "In:2:7: error: the course's SimpLang" in cell("%%simplc --strict\n6 * 7 # c").error


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--timeot 3", "unknown option `--timeot`: did you mean `--timeout`?"),
        ("lop", "unknown language `lop`: did you mean `loop`?"),
        ("--lang c", "--lang takes simplang, loop, simpl, while or sbc, not `c`"),
        ("loop --lang simpl", "the language was given twice"),
        ("--timeout", "--timeout needs a value"),
        ("--name --big", "--name needs a value"),
        ("--timeout 0", "--timeout takes a number of seconds above 0, not `0`"),
        ("--name a.b", "--name takes a name that a variable can have, not `a.b`"),
        ("--big", "--big is for LOOP and WHILE, and not for SimpLang"),
        ("--strict=no", "--strict takes no value"),
        ("--emit c --explain", "--explain and --emit cannot be used together"),
        ("sbc --explain", "--explain does not apply to machine code"),
        ("'", "unknown language `'`"),
    ],
)
def test_wrong_options(cell, options, message):
    shown = cell(f"%%simplc {options}\n1")
    assert (shown.failure, shown.error) == ("UsageError", "")
    assert shown.stderr.startswith(f"UsageError: {message}")


def test_a_run_that_stops_says_where(cell):
    shown = cell(f"%%simplc simpl --timeout 0.05\n{ENDLESS}")
    assert (shown.stdout, shown.failure) == ("started\n", "TimeoutError")
    assert shown.error.startswith(
        "In:3:1: error: timed out after 0.05 s at the top level\n  3 | wh"
    )


def test_interrupting_the_kernel(cell):
    shown = cell(f"%%simplc simpl\n{ENDLESS}", interrupt_at="started")
    assert shown.failure == "KeyboardInterrupt"
    assert shown.error.startswith("In:3:1: error: interrupted at the top level")
    cell(f"%%simplc simpl --name endless\n{ENDLESS}")
    assert cell("endless()", interrupt_at="started").failure == "KeyboardInterrupt"
    assert cell("1 + 1").value == "2"


def test_without_a_c_compiler(cell):
    cell("import os; before = dict(os.environ); os.environ['CC'] = 'nonesuch'")
    try:
        shown = cell("%%simplc --emit c\nlet cube x = x * x * x end")
        assert "int64_t" in shown.stdout
        assert shown.failure == "BuildError"
        assert re.fullmatch(
            "simplc: error: the C compiler `nonesuch`.*(\n  help: .*)+", shown.error
        )
        assert cell("%%simplc loop --big\nx0 := 6 * 7").value == "42"
    finally:
        cell("del os.environ['CC']; os.environ.update(before)")


def test_help_lists_every_option(cell):
    from simplc.notebook.options import _KNOWN

    page = cell("%%simplc?").page
    assert [option for option in _KNOWN if option not in page] == []


def test_the_cells_in_the_manual(cell):
    """Each `ipython` block is a cell, and a `text` block straight after it is what it shows."""
    page = (ROOT / "docs/notebooks.md").read_text(encoding="utf-8")
    cells = re.findall(r"```ipython\n([^`]*)```\n(?:\n```text\n(.*?)\n```\n)?", page, re.DOTALL)
    assert len(cells) == page.count("```ipython") > 3
    for text, expected in cells:
        shown = cell(text.replace("%load_ext", "%reload_ext"))
        assert (shown.stderr + shown.stdout + shown.error + (shown.value or "")).strip() == plain(
            expected
        )


@pytest.mark.long
def test_a_terminal_s_ipython(folder):
    Path("cell.ipy").write_text("%%simplc\nlet f x = y end\n")
    words = ["--ext", "simplc", "--colors", "nocolor", "cell.ipy"]
    done = run(sys.executable, "-m", "IPython", *words, env={"IPYTHONDIR": folder})
    assert done.returncode == 1
    assert done.stdout.startswith("<cell>:2:11: error: unknown variable `y`\n  2 | let f x = y end")
    assert "Traceback" not in done.stdout + done.stderr


def test_importing_simplc_leaves_the_magic_out():
    script = "import simplc, sys; print({'IPython', 'simplc.notebook'} & set(sys.modules))"
    assert python(script) == "set()\n"
