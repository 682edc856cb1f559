"""`simplc --lsp` in a process of its own, as an editor sees it."""

import json
import signal
import subprocess
import sys

import pytest
import pytest_lsp
from conftest import COMMAND, ROOT, run
from lsp_editor import Editor
from lsprotocol import types
from pygls.exceptions import JsonRpcException

from scripts.fuzzing import parsers
from simplc.base.source import Source
from simplc.formatting import format_source
from simplc.languages import LANGUAGES

pytestmark = pytest.mark.filterwarnings("error::pytest_lsp.LspSpecificationWarning")

TRIANGLE = """\
let main n =
  loop i = 1 and sum = 0 in
    if n < i then sum else recur (i + 1) (sum + i) end
  end
end
"""
MACHINE = "0 Call 3, 1, $0\n1 JumpIfZero $0, 0\n\n2 Return $0 # done\n3 Return $-1\n"


# The optimiser notes each of its runs in a file, and waits for as long as there is another.
WATCHED = """
import pathlib, sys, time, simplc.cli, simplc.optimize

def optimize(program, real=simplc.optimize.optimize, folder=pathlib.Path(sys.argv.pop(1))):
    with open(folder / "runs", "a") as runs:
        runs.write(".")
    while (folder / "wait").exists():
        time.sleep(0.01)
    return real(program)

simplc.optimize.optimize = optimize
sys.exit(simplc.cli.main())
"""


def _editor(capabilities, command=COMMAND, options=None):
    editor = Editor(capabilities, command, options)
    yield editor
    assert not editor.client.messages, "the server showed an error"
    assert editor.quit() == 0


@pytest.fixture(scope="module")
def code():
    yield from _editor(pytest_lsp.client_capabilities("visual-studio-code"))


@pytest.fixture(scope="module")
def watch(tmp_path_factory):
    return tmp_path_factory.mktemp("optimiser")


@pytest.fixture(scope="module")
def plain(watch):
    """It counts in bytes, and has no capability that it need not have."""
    general = types.GeneralClientCapabilities(position_encodings=["utf-7", "utf-8", "utf-16"])
    literals = types.ClientCodeActionLiteralOptions(types.ClientCodeActionKindOptions(["quickfix"]))
    actions = types.CodeActionClientCapabilities(code_action_literal_support=literals)
    documents = types.TextDocumentClientCapabilities(code_action=actions)
    capabilities = types.ClientCapabilities(general=general, text_document=documents)
    yield from _editor(capabilities, [sys.executable, "-c", WATCHED, str(watch)])


@pytest.fixture(scope="module")
def big_and_strict():
    yield from _editor(types.ClientCapabilities(), options={"big": True, "strict": True})


def test_the_encoding_is_negotiated(code, plain):
    assert code.capabilities.position_encoding == "utf-16"
    assert plain.capabilities.position_encoding == "utf-8"
    assert code.capabilities.rename_provider.prepare_provider


def test_diagnostics_follow_the_typing_and_go_with_the_document(code):
    buffer = code.open("simplang", "let f a b = a + b end\nlet main n = f (n) end\n")
    [error] = buffer.diagnostics()
    assert error.message == "`f` takes 2 arguments, but is given 1\nhelp: call it as `f (a) (b)`"
    assert (error.severity, error.source) == (types.DiagnosticSeverity.Error, "simplc")
    [note] = error.related_information
    assert (note.message, note.location.uri) == ("`f` is defined here", buffer.uri)
    assert buffer.marked([error, note.location]).count("[f] ") == 2
    for length in range(len(TRIANGLE) + 1):
        buffer.type(TRIANGLE[:length])
    assert buffer.ask("documentSymbol")[0].name == "main"
    buffer.type(TRIANGLE)
    assert buffer.diagnostics() == []
    buffer.type("let main n = !n < 1 end")
    assert [each.severity for each in buffer.diagnostics()] == [types.DiagnosticSeverity.Warning]
    buffer.close()
    assert buffer.diagnostics() == []
    assert buffer.hover("main") is None


@pytest.mark.parametrize(
    ("language", "uri", "errors"),
    [
        ("while", "file:///a.loop", 0),
        ("plaintext", "file:///my%20work/a.WHILE?query", 0),
        ("", "file:///b.loop", 1),
    ],
)
def test_the_language_is_that_of_the_id_or_else_of_the_suffix(code, language, uri, errors):
    buffer = code.open(language, "WHILE x0 < x1 DO x0 := x0 + 2 END", uri)
    assert len(buffer.diagnostics()) == errors


def test_a_document_in_no_language_of_ours_is_left_alone(code):
    buffer = code.open("python", "x = 1", "file:///a.py")
    buffer.type("x = 2")
    assert buffer.ask("completion", 0) is None
    assert "no language that simplc reads" in code.client.log_messages[-1].message


@pytest.mark.parametrize(
    ("language", "wrong", "right"),
    [
        ("simplang", "let f num = num + nun * nun end", "let f num = num + num * num end"),
        ("loop", "inc x\r\nprint x\r\n", "inc x\r\nprintln x\r\n"),
        ("while", "LOOP x1 DO\r\n  x0 := 1\r\n", "LOOP x1 DO\r\n  x0 := 1\r\nEND\r\n"),
        ("simpl", "\ufeffprintln('\U0001f600', true)", "\ufeffprintln('\U0001f600', True)"),
        ("sbc", "0 Retrun $0\n", "0 Return $0\n"),
    ],
)
def test_a_quick_fix_follows_the_help(code, plain, language, wrong, right):
    for editor in (code, plain):
        buffer = editor.open(language, wrong)
        [error] = buffer.diagnostics()
        place = buffer.offset(error.range.start)
        [fix] = buffer.fixes(place)
        assert error.message.endswith(f"\nhelp: {fix.title}")
        assert (fix.kind, list(fix.diagnostics)) == ("quickfix", [error])
        assert buffer.edited(fix.edit) == right
        assert not buffer.fixes(place, only=["source.organizeImports"])


def test_a_quick_fix_is_offered_only_on_its_line(code):
    buffer = code.open("loop", "inc x\nprint x\n")
    assert not buffer.fixes("inc")


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
def test_columns_and_lines_are_the_protocols(code, plain, mark, line_end):
    lines = [
        "Number [\U0001d465] = 1 # \f \u2028 \x85 \x1c \v",
        "\fprintln('\U0001f600\u2028é', [\U0001d465],\f[\U0001d465], oops)",
        "[\U0001d465] = 2",
    ]
    marked = mark + line_end.join(lines)
    for editor in (code, plain):
        buffer = editor.open("simpl", "")
        buffer.type(marked.replace("[", "").replace("]", ""))
        assert buffer.marked(buffer.references("\f|\U0001d465")) == marked
        assert buffer.marked(buffer.references("Number \U0001d465|")) == marked
        assert buffer.at(buffer.ask("hover", "|\U0001d465 = 2").range) == "\U0001d465"
        edit = buffer.ask("rename", "|\U0001d465 = 2", new_name="y")
        assert buffer.edited(edit) == buffer.text.replace("\U0001d465", "y")
        buffer.type(buffer.text)
        assert [buffer.at(each.range) for each in buffer.diagnostics()] == ["oops"]


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_ranged_changes_are_applied_in_turn(code, plain, line_end):
    lines = [
        "\ufeffText a = '\U0001f600' # \f \u2028",
        "println('\U0001f600', a)",
        "# gone",
        "a = a",
    ]
    for editor in (code, plain):
        buffer = editor.open("simpl", line_end.join(lines))
        assert buffer.diagnostics() == []
        buffer.replace(("Text a", "Text bb"), (", a)", f", one){line_end}print(1)"), ("1)", "two)"))
        assert [buffer.at(each.range) for each in buffer.diagnostics()] == ["one", "two", "a"]
        buffer.replace((f"# gone{line_end}a", "bb"), ("= a", f"= bb{line_end}"))
        assert [buffer.at(each.range) for each in buffer.diagnostics()] == ["one", "two"]
        assert buffer.marked(buffer.references("bb")) == buffer.text.replace("bb", "[bb]")


def test_a_note_that_cannot_be_linked_to_is_in_the_message(plain):
    [error] = plain.open("simplang", "let f a b = a end\nlet g n = f (n) end").diagnostics()
    assert error.message.endswith("\nnote, on line 1: `f` is defined here")
    assert not error.related_information


def test_the_option_big(code, big_and_strict):
    text = f"LOOP x1 DO y := y + {'9' * 5000} END; x0 := y + 0"
    assert "too large" in code.open("loop", text).diagnostics()[0].message
    buffer = big_and_strict.open("loop", text)
    assert buffer.diagnostics() == []
    assert "solved" in buffer.hover("DO")
    assert buffer.edited(buffer.ask("rename", "y", new_name="z")) == text.replace("y", "z")
    assert len(big_and_strict.open("simplang", "9" * 20).diagnostics()) == 1


@pytest.mark.parametrize(
    ("language", "text", "wrong"),
    [
        ("simplang", "1 #one", ["#one"]),
        ("while", "IF x1 < 1 THEN x0 := x1 + 1 END", ["IF"]),
        ("sbc", "0 Return $-1 #one", ["#one"]),
        ("simpl", "println(1) #one", []),
    ],
)
def test_the_option_strict(code, big_and_strict, language, text, wrong):
    assert code.open(language, text).diagnostics() == []
    buffer = big_and_strict.open(language, text)
    assert [buffer.at(each.range) for each in buffer.diagnostics()] == wrong


def test_text_that_is_not_unicode_gets_an_error(code):
    buffer = code.open("simplang", "1 +\n\ud800")
    [error] = buffer.diagnostics()
    assert "line 2 holds a lone surrogate" in error.message
    assert not buffer.formatting()
    assert not buffer.ask("completion", 5)


def test_definitions_references_and_highlights(code):
    buffer = code.open("loop", "def twice a (for a (inc a))\ntwice a")
    assert buffer.marked(buffer.ask("definition", "\n|twice")).startswith("def [twice] a")
    uses = buffer.references("for |a", with_definition=False)
    assert buffer.marked(uses) == "def twice a (for [a] (inc [a]))\ntwice a"
    kinds = [each.kind.name for each in buffer.ask("documentHighlight", "for |a")]
    assert kinds == ["Write", "Read", "Write"]
    assert buffer.ask("definition", "|def") is None


def test_the_targets_of_machine_code(code):
    buffer = code.open("sbc", MACHINE)
    assert buffer.marked(buffer.ask("definition", "Call |3")) == MACHINE.replace("\n3", "\n[3]")
    assert buffer.marked(buffer.references(0)).startswith("[0] Call 3, 1, $0\n1 JumpIfZero $0, [0]")
    assert buffer.hover("Call |3").startswith("```sbc\n3 Return $-1\n```")
    symbols = {each.name: buffer.at(each.range) for each in buffer.ask("documentSymbol")}
    assert list(symbols) == ["start", "procedure at 3"]
    assert symbols["procedure at 3"] == "3 Return $-1"


def test_a_refused_rename_gives_its_reason(code):
    buffer = code.open("simplang", TRIANGLE)
    assert buffer.at(buffer.ask("prepareRename", "then s|um")) == "sum"
    assert buffer.ask("prepareRename", "|then") is None
    with pytest.raises(JsonRpcException, match="`main` is where a run starts"):
        buffer.ask("prepareRename", "main")
    with pytest.raises(JsonRpcException, match="line 3 would then mean something else") as refusal:
        buffer.ask("rename", "sum", new_name="n")
    assert refusal.value.code == types.LSPErrorCodes.RequestFailed


def test_completion_has_kinds_and_signatures(code):
    buffer = code.open("simpl", "Text name\nvoid greet(Number times)\n{\n  \n}\n")
    kinds = types.CompletionItemKind
    items = {
        each.label: (kinds(each.kind).name, each.detail)
        for each in buffer.ask("completion", "  |\n")
    }
    assert items["greet"] == ("Function", "void greet(Number times)")
    assert items["name"] == ("Variable", "Text name")
    assert items["while"] == ("Keyword", None)


def test_symbols_are_a_tree_or_a_list(code, plain):
    buffer = code.open("simplang", TRIANGLE)
    [main] = buffer.ask("documentSymbol")
    assert (buffer.at(main.range), buffer.at(main.selection_range)) == (TRIANGLE.strip(), "main")
    assert (main.detail, [each.name for each in main.children]) == ("let main n", ["n", "i", "sum"])
    listed = plain.open("simplang", TRIANGLE).ask("documentSymbol")
    assert [(each.name, each.container_name) for each in listed[:2]] == [
        ("main", None),
        ("n", "main"),
    ]


def test_symbols_that_nest_deeply_can_still_be_sent(code):
    buffer = code.open("simpl", "void f()\n{\n" * 400 + "}\n" * 400)
    pending = list(buffer.ask("documentSymbol"))
    for symbol in pending:
        pending += symbol.children or ()
    assert len(pending) == 400


@pytest.mark.parametrize("name", ["gcd.sl", "power.loop", "division.loop", "savings.simpl"])
def test_a_hover_says_what_explain_does(plain, simplc_here, name):
    path = ROOT / "examples" / name
    buffer = plain.open("", path.read_text(encoding="utf-8"), path.as_uri())
    _, output, _ = simplc_here(path, "--explain")
    assert "loop in" in output
    for note in output.splitlines():
        line, column, text = note.removeprefix(f"{path}:").split(":", 2)
        place = buffer.offset(types.Position(int(line) - 1, int(column) - 1))
        assert text.strip() in buffer.hover(place).split("\n\n")


def test_hovers(code):
    buffer = code.open("simplang", TRIANGLE)
    assert buffer.hover("recur") == buffer.hover("loop")
    assert buffer.hover("loop").startswith("loop in `main`: ")
    assert buffer.hover("if |n") == "```simplang\nn\n```\n\na parameter of `main`"
    assert buffer.hover("|then") == buffer.hover("loop")
    assert buffer.ask("hover", "|then").range is None
    assert buffer.hover("|let") is None
    buffer.type(TRIANGLE.replace("+ i", "+ j"))
    assert buffer.hover("|then") is None
    assert buffer.hover("loop") == "nothing to explain: the program has errors"
    buffer.type("let _f_ n = if n < 2 then n else _f_ (n + -1) + _f_ (n + -2) end end")
    signature, kind, note = buffer.hover("else |_f_").split("\n\n")
    assert (signature, kind) == ("```simplang\nlet _f_ n\n```", "a function of 1 parameter")
    assert note.startswith("function `_f_`: ")


def test_the_optimiser_holds_up_nothing_else_and_runs_once_for_a_version(plain, watch):
    (watch / "runs").write_text("")
    (watch / "wait").touch()
    still, edited = plain.open("simplang", TRIANGLE), plain.open("simplang", TRIANGLE)
    running, waiting = still.start("hover", "loop"), edited.start("hover", "loop")
    cancelled = types.HoverParams(still.name, still.position("loop"))
    plain.client.protocol.send_request("textDocument/hover", cancelled, msg_id="second")
    plain.client.cancel_request(types.CancelParams("second"))
    assert edited.hover("main").startswith("let main n")
    edited.type(TRIANGLE + "oops")
    assert len(edited.diagnostics()) == 1
    assert not running.done()
    (watch / "wait").unlink()
    assert plain.wait(waiting) is None, "work on an old text is dropped"
    assert plain.wait(running).contents.value == still.hover("recur")
    assert still.hover("loop").startswith("loop in `main`")
    assert (watch / "runs").read_text() == "."


def _ask_everything(buffer, places):
    """Each answer must be no error, and have its ranges within the text."""
    ranged = [*buffer.ask("documentSymbol")]
    for symbol in ranged:
        ranged += symbol.children or ()
        start, end = symbol.range.start, symbol.range.end
        assert start <= symbol.selection_range.start < symbol.selection_range.end <= end
    buffer.edited(buffer.formatting() or [])
    for place in places:
        buffer.ask("completion", place)
        if (hover := buffer.ask("hover", place)) and hover.range:
            ranged.append(hover)
        ranged += buffer.ask("definition", place) or ()
        ranged += buffer.ask("documentHighlight", place) or ()
        ranged += buffer.references(place) or ()
        for fix in buffer.fixes(place):
            assert buffer.edited(fix.edit) != buffer.text
            ranged += fix.diagnostics
        try:
            if buffer.ask("prepareRename", place):
                assert "fresh" in buffer.edited(buffer.ask("rename", place, new_name="fresh"))
        except JsonRpcException as refusal:
            assert refusal.code == types.LSPErrorCodes.RequestFailed, refusal
    for each in ranged:
        buffer.at(each.range)


def _type_out(editor, language, text, step):
    buffer = editor.open(language, "")
    for length in range(0, len(text) + 1, step):
        buffer.type(text[:length])
        _ask_everything(buffer, {length, length * 2 // 3})


SAMPLES = [
    ("simplang", TRIANGLE),
    ("loop", 'def add a b (\n  for b (inc a)\n)\nadd x 2; println "x: " x\n'),
    ("while", "PROGRAM f(a) DO\n  WHILE a != 0 DO a := a - 1 END\nEND\nx0 := f(x1)\n"),
    ("simpl", "Number n\nvoid f(Text t)\n{\n  while n < 2\n  {\n    n = n + 1\n  }\n}\nf('a')\n"),
    ("sbc", MACHINE),
]


@pytest.mark.parametrize(("language", "text"), SAMPLES, ids=[name for name, _ in SAMPLES])
def test_half_typed_programs(code, language, text):
    _type_out(code, language, text, step=17)


@pytest.mark.long
@pytest.mark.parametrize(("language", "text"), SAMPLES, ids=[name for name, _ in SAMPLES])
def test_every_prefix(code, language, text):
    _type_out(code, language, text, step=1)


@pytest.mark.long
@pytest.mark.parametrize("language", LANGUAGES)
def test_mutants(code, language):
    buffer = code.open(language, "")
    for data in parsers.mutants(LANGUAGES[language], seed=1, count=40):
        buffer.type(data.decode(errors="replace")[:1500].replace("\r\n", "\n"))
        _ask_everything(buffer, range(0, len(buffer.text), len(buffer.text) // 4 + 1))


@pytest.mark.parametrize(("language", "text"), SAMPLES, ids=[name for name, _ in SAMPLES])
def test_formatting_keeps_the_mark_and_the_line_ends(code, language, text):
    untidy = "# \U0001f600\n" + text.replace(" ", "   ")
    tidy = format_source(Source("", untidy), LANGUAGES[language])
    assert tidy != untidy
    buffer = code.open(language, "\ufeff" + untidy.replace("\n", "\r\n"))
    buffer.type(buffer.edited(buffer.formatting()))
    assert buffer.text == "\ufeff" + tidy.replace("\n", "\r\n")
    assert not buffer.formatting()
    buffer.type(untidy + ")")
    assert buffer.formatting() is None


def test_formatting_edits_only_the_gaps_that_change(code):
    buffer = code.open("loop", "for a(inc  b;\u200b;\r\ninc c) # \U0001f600 \r\n")
    edits = buffer.formatting()
    assert buffer.marked(edits) == "for a[]([]inc[  ]b[;\u200b;\r\n]inc c[])[ ]# \U0001f600[ \r\n]"
    assert buffer.edited(edits) == "for a (\r\n  inc b\r\n  inc c\r\n)  # \U0001f600\r\n"


def _framed(*messages):
    bodies = [json.dumps({"jsonrpc": "2.0", **message}) for message in messages]
    return "".join(f"Content-Length: {len(body)}\r\n\r\n{body}" for body in bodies).encode()


START = {"id": 1, "method": "initialize", "params": {"capabilities": {}, "processId": None}}
SHUTDOWN, EXIT = {"id": 2, "method": "shutdown"}, {"method": "exit"}


@pytest.mark.parametrize(
    ("messages", "status"),
    [
        ([START, EXIT], 1),
        pytest.param([START, SHUTDOWN], 0, marks=pytest.mark.long),
        pytest.param([START], 1, marks=pytest.mark.long),
        pytest.param([], 1, marks=pytest.mark.long),
    ],
)
def test_the_exit_status_and_nothing_but_protocol_on_standard_output(messages, status):
    words = [*COMMAND, "--lsp", "--stdio"]
    done = subprocess.run(words, input=_framed(*messages), capture_output=True, timeout=60)
    assert (done.returncode, done.stderr) == (status, b"")
    output, answered = done.stdout, []
    while output:
        header, _, output = output.partition(b"\r\n\r\n")
        length = int(header.split(b"\r\n")[0].removeprefix(b"Content-Length: "))
        answered.append(json.loads(output[:length])["id"])
        output = output[length:]
    assert answered == [each["id"] for each in messages if "id" in each]


@pytest.mark.long
@pytest.mark.parametrize("ending", ["Ctrl-C", "the editor has gone"])
def test_it_ends_without_a_traceback(ending):
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with subprocess.Popen([*COMMAND, "--lsp"], bufsize=0, **pipes) as server:
        server.stdin.write(_framed(START))
        assert server.stdout.readline().startswith(b"Content-Length")
        if ending == "Ctrl-C":
            server.send_signal(signal.SIGINT)
        else:
            server.stdout.close()
            server.stdin.write(_framed(START))
            server.stdin.close()
        assert server.wait(60) == (-signal.SIGINT if ending == "Ctrl-C" else 1)
        assert b"Traceback" not in server.stderr.read()


def test_without_pygls_it_says_what_to_install():
    script = "import sys, simplc.cli; sys.modules['pygls'] = None; sys.exit(simplc.cli.main())"
    done = run(sys.executable, "-c", script, "--lsp")
    assert (done.returncode, done.stdout) == (1, "")
    assert done.stderr == (
        "simplc: error: --lsp needs pygls 2 or later\n"
        '  help: in a clone of simplc, run `pip install ".[lsp]"`\n'
    )
