"""What the server knows of names, without the protocol. In a text, `|` is the cursor."""

import re
import sys

import pytest
from conftest import ROOT, run

from scripts.fuzzing import parsers
from simplc.base.diagnostics import CompileError
from simplc.base.source import Source
from simplc.driver.compilation import Compilation
from simplc.ir.printer import format_program
from simplc.languages import LANGUAGES, language_of
from simplc.languages.fixes import spliced
from simplc.languages.report import Report
from simplc.languages.scanning import NAME
from simplc.languages.symbols import Kind
from simplc.lsp import hovering
from simplc.lsp.analysis import Analysis
from simplc.lsp.completion import complete
from simplc.lsp.outline import outline
from simplc.lsp.positions import Positions
from simplc.lsp.renaming import Refusal, renamable_at, rename
from simplc.lsp.spacing import spacing_edits

EXAMPLES = sorted((ROOT / "examples").iterdir())


def simpl(text):
    """Here `;` is a line break."""
    return re.sub(r" *([{}]) *", r"\n\1\n", text).replace("; ", "\n")


def analysed(language, text):
    text = simpl(text) if language == "simpl" else text
    plain = re.sub(r"[\[\]«»]", "", text)
    return Analysis(LANGUAGES[language], plain.replace("|", "")), plain.index("|"), text


@pytest.mark.parametrize(
    ("language", "text"),
    [
        ("simplang", "let f «x» = let x = [|x] and y = x in x end + [x] end"),
        ("simplang", "let f x = let «x» = x and y = [x] in [x|] end + x end"),
        ("simplang", "let f x «x» = [|x] end"),
        ("simplang", "let «f» f = [f] (f) end let g x = [|f] (x) end"),
        ("simplang", "let g x = [|f] (x) end let «f» x = x end"),
        (
            "simplang",
            "«loop» a = 1 in if loop b = 1 in recur (b) end then [|recur] (a) else 0 end end",
        ),
        ("simplang", "let f «caf\u00e9» = [cafe\u0301] + [ca\u00adf\u00e9|] end"),
        ("simplang", "let f «x» = if [x] < 1 then [|x]"),
        ("loop", "inc «a»; def a a (inc a; inc A); for [|a] (a [a]; inc A)"),
        ("loop", "[|f] 1; def g (def «f» x ([f] x))"),
        ("loop", "def «f» a, b (inc a)\n[|f] x y"),
        ("loop", "«X_1» := [x1] + [|x₁] PROGRAM f(x1) x0 := x1 END"),
        ("while", "PROGRAM «Mod»(a) x0 := a END x0 := [|MOD](1) MOD [mod](2)"),
        ("simpl", "Number «a»; if True { Number a = [|a]; println(a) } [a] = 1"),
        ("simpl", "void f() { void «f»() { [f]() } [|f]() } f()"),
        ("simpl", "void «print»() { } [|print]()"),
        ("simpl", "[|print](); [print](1); println()"),
        (
            "simpl",
            "void f() { println([|u]) } void via() { f() } void g(Text «u») { via() }"
            "void h() { Text u; println(u) } Text «u»; f(); g([u])",
        ),
        ("simpl", "Number n; void f() { [|n] = 1 } void g() { Number «n»; f() } g()"),
        ("simpl", "void uncalled() { [|n] = 1 } Number «n»"),
        ("sbc", "5 Jump [|2]\n# a comment\n\n6 Call [2], 2, $2\n«7» Return $2"),
    ],
)
def test_definitions_and_references(language, text):
    """A definition is in «», and the other references are in []."""
    analysis, cursor, text = analysed(language, text)
    index, source = analysis.index, analysis.source.text
    mention = index.mention_at(cursor)
    defined = {symbol.definition.start for symbol in mention.symbols if symbol.definition}
    edits = [
        (m.start, m.end, ("«{}»" if m.start in defined else "[{}]").format(source[m.start : m.end]))
        for m in index.references(mention)
    ]
    assert spliced(source, edits) == text.replace("|", "")


def renamed(language, text, name):
    analysis, cursor, _ = analysed(language, text)
    return spliced(analysis.source.text, rename(analysis, renamable_at(analysis, cursor), name))


@pytest.mark.parametrize(
    ("language", "text", "name"),
    [
        ("simplang", "let f [|a] = let b = [a] in b end + [a] end # a", "b"),
        ("simplang", "let [f|] a = [f] (a) end", "a"),
        ("simplang", "let f [|e\u0301] = [\u00e9] end", "\U0001d465"),
        ("simplang", "let f [|a] = [a] + unknown end let g a = a end", "b"),
        ("simplang", "let f [|a] = if [a] then", "b"),
        ("simplang", "let f a = a end let [|f] a = a end", "g"),
        ("loop", "def f [|a] (inc [a]); inc b", "b"),
        ("loop", "inc a; inc [|A]", "$b"),
        ("loop", "inc [|x1]", "loop"),
        ("loop", "PROGRAM f([|x1]) x0 := [X_1] END x0 := f(x1)", "x2"),
        ("loop", "PROGRAM [|IF](a) END x0 := [if](1)", "choose"),
        ("loop", "[|sum] := [SUM] + 1", "Sum"),
        ("simpl", "void f() { [n] = 1 } void g(Number [n]) { f() } Number [|n]; f(); g(1)", "m"),
        ("simpl", "Number [|a]; void f(Number b) { } f([a])", "b"),
        ("simpl", "void [|main]() { println() } [main]()", "print"),
    ],
)
def test_renaming(language, text, name):
    marked = analysed(language, text)[2].replace("|", "")
    assert renamed(language, text, name) == re.sub(r"\[.*?\]", name, marked)


ELSE = "would then mean something else"


@pytest.mark.parametrize(
    ("language", "text", "name", "reason"),
    [
        *[("simplang", "let f |a = a end", bad, "not a name") for bad in
          ("", " a", "a b", "1a", "a-b", "a#", "a\n", "$", "\0", "\ud800", "\ufeffb", "(a)", "12")],
        ("simplang", "let f |a = a end", "recur", "`recur` is a keyword"),
        ("simplang", "let f |a = let b = 1 in a + b end end", "b", ELSE),
        ("simplang", "let f a = let |b = 1 in a + b end end", "a", ELSE),
        ("simplang", "let f \u00e9 |b = \u00e9 + b end", "e\u0301", ELSE),
        ("simplang", "let f ab |c = ab + c end", "a\u200db", ELSE),
        ("simplang", "let f |a = b end", "b", ELSE),
        ("simplang", "let f a = a end let |g a = a end", "f", "`f` is defined twice"),
        ("simplang", "let |main a = a end", "f", "`main` is where a run starts"),
        ("simplang", "let |f a = a end", "main", "`main` is where a run starts"),
        ("simplang", "let f |a = while a end", "b", "put right the error on line 1 first"),
        ("loop", "inc |a; inc b", "b", ELSE),
        ("loop", "inc |a; inc b", "B", "differ only by case"),
        ("loop", "def f b B (); inc b; inc |a", "B", "differ only by case"),
        ("loop", "inc a; inc b; inc |A", "B", "differ only by case"),
        ("loop", "def f (); def |g ()", "F", "differ only by case"),
        ("loop", "inc |a", "STZ", "is a keyword"),
        ("loop", "inc |a", "x0", "bare numbers"),
        ("loop", "inc x0; inc |x1", "a", "holds argument 1"),
        ("loop", 'inc |a\nprintln "a a\n', "b", "put right the error on line 2 first"),
        ("loop", "x0 := 1; |a := 2", "X_0", "`x0` holds the result"),
        ("loop", "x0 := |a", "x₇", "`x7` holds argument 7"),
        ("loop", "x0 := |X_1", "a", "`x1` holds argument 1"),
        ("loop", "PROGRAM f(a) |x0 := a END", "b", "`x0` holds the result"),
        ("loop", "PROGRAM f(|a) b := a END", "x0", "`x0` holds the result"),
        ("loop", "PROGRAM |f(a) END x0 := 1", "main", "`main` is the whole program"),
        ("loop", "PROGRAM f(a)\nx0 := a\nx0 := f(|x1)", "b", "`x1` holds argument 1"),
        ("loop", "|a := 1; straße := 2", "STRASSE", ELSE),
        ("while", "|a := 1", "Div", "is a keyword"),
        ("simpl", "Number |a", "Void", "is a keyword"),
        ("simpl", "|println(1)", "say", "`println` is built in"),
        ("simpl", "void |f() { } println()", "println", ELSE),
        ("simpl", "void f() { n = 1 } void g() { Number |m; f() } Number n; g()", "n", ELSE),
        ("simpl", "void f() { |n = 1 } void g(Number m) { f() } Number n; g(1)", "m", ELSE),
        ("simpl", "void f() { n = 1 } void g(Number |n) { f(; } Number n; g(1)", "m", "put right"),
        ("sbc", "0 Jump |0", "start", "go by position"),
    ],
)  # fmt: skip
def test_a_rename_that_could_change_the_meaning_is_refused(language, text, name, reason):
    with pytest.raises(Refusal, match=re.escape(reason)):
        renamed(language, text, name)


def _shape(language, text):
    """The IR, with its names numbered. The lowering makes it without the index."""
    program = Compilation(Source.from_text("", text), language).ir
    shape = re.sub("'overflow: .*", "", format_program(program))
    functions = {name: number for number, name in enumerate(program.functions)}
    shapes = []
    for part in shape.split("\n\n"):
        values = {}
        part = re.sub(r"%[^\s,:)]+", lambda m, v=values: f"%{v.setdefault(m[0], len(v))}", part)
        shapes.append(re.sub(r"[^\s(]+(?=\()", lambda m: str(functions.get(m[0], m[0])), part))
    return shapes


def _rename_each(path, most):
    """Each name to others of the program. Gives how many renames were made, and refused."""
    language, made, refused = language_of(path.name), 0, 0
    analysis = Analysis(language, path.read_text(encoding="utf-8"))
    text, mentions = analysis.source.text, analysis.index.mentions
    expected = _shape(language, text)
    names = sorted({m.symbols[0].name for m in mentions if m.symbols[0].kind is not Kind.LOOP})
    for number, symbol in enumerate(analysis.index.symbols.values()):
        if symbol.kind is Kind.LOOP or symbol.role:
            continue
        mention = renamable_at(analysis, symbol.definition.start)
        for name in ["a_fresh_name", *(names * 2)[number % len(names) :][: min(most, len(names))]]:
            try:
                edits = rename(analysis, mention, name)
            except Refusal:
                assert name != "a_fresh_name", (path, symbol.name)
                refused += 1
            else:
                assert _shape(language, spliced(text, edits)) == expected, (path, symbol.name, name)
                made += 1
    return made, refused


@pytest.mark.parametrize("name", ["gcd.sl", "division.loop", "ackermann.while", "savings.simpl"])
def test_a_rename_leaves_the_ir_as_it_was(name):
    assert min(_rename_each(ROOT / "examples" / name, most=3)) > 0


@pytest.mark.long
@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.name)
def test_every_rename_leaves_the_ir_as_it_was(path):
    assert min(_rename_each(path, most=100)) > 0


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.name)
def test_every_name_of_a_correct_program_is_known(path):
    analysis = Analysis(language_of(path.name), path.read_text(encoding="utf-8"))
    tokens = analysis.index.tokenize(Report(analysis.source))
    known = [m for m in analysis.index.mentions if m.symbols[0].kind is not Kind.LOOP]
    assert [(m.start, m.end) for m in known] == [(t.start, t.end) for t in tokens if t.kind == NAME]


def completions(language, text):
    analysis, cursor, _ = analysed(language, text)
    symbols, keywords = complete(analysis.language, analysis.source.text, cursor)
    return " ".join(sorted(symbol.name for symbol in symbols)), keywords


@pytest.mark.parametrize(
    ("language", "text", "names"),
    [
        ("simplang", "let f a = a end let g b = | end let h c = c end", "b f g"),
        ("simplang", "let f a = let b = 1 and c = | and d = 2 in 0 end end", "a b f"),
        ("simplang", "let f a = let b = 1 in b end + | end", "a f"),
        ("simplang", "let f a =\n  loop i = 0 and a = 1 in\n    if i < |", "a f i"),
        ("simplang", "let f index = 1 + in|", "f index"),
        ("simplang", "let x = 1 in | end", "x"),
        ("simplang", "let f a = a end\n|", "f"),
        ("loop", "inc a; inc |; inc b; def f ()", "a b f"),
        ("loop", "x0 := 1\nLOOP x1 DO y := |", "x0 x1 y"),
        ("simpl", "Number a; if True { Text b } Text c; |; Text d", "a c print println"),
        (
            "simpl",
            "void f(Text t) { void g() { } while True { Number i; i = |",
            "f g i print println t",
        ),
        (
            "simpl",
            "void f() { | } void g(Text both, Text a) { f() } Text both; f(); Text b; g(b, b)",
            "both f g print println",
        ),
        ("simpl", "void uncalled() { | } Text late", "late print println uncalled"),
    ],
)
def test_completion_offers_what_is_in_scope(language, text, names):
    assert completions(language, text)[0] == names


@pytest.mark.parametrize(
    ("language", "text", "offered", "not_offered"),
    [
        ("simplang", "|", "let", "while"),
        ("loop", "LO|", "LOOP", "WHILE"),
        ("loop", "|", "stz", "WHILE"),
        ("loop", "inc a\n|", "for", "LOOP"),
        ("loop", "a := 1\n|", "MOD", "inc"),
        ("while", "|", "WHILE", "inc"),
        ("simpl", "|", "Number", "let"),
        ("sbc", "0 J|", "JumpIfZero", "let"),
    ],
)
def test_completion_offers_the_keywords_of_the_notation(language, text, offered, not_offered):
    keywords = completions(language, text)[1]
    assert offered in keywords and not_offered not in keywords


@pytest.mark.parametrize(
    ("language", "text"),
    [
        ("simplang", "let f a = # |\n a end"),
        ("simplang", "let f a = 12| end"),
        ("loop", 'inc a; println "a |"'),
        ("while", "a := 1 // |"),
        ("simpl", "Text t = 'half |"),
        ("simpl", "##; |; ##; Text t"),
        ("sbc", "0 Return $0 # |"),
        ("sbc", "0 Jump 1|"),
        ("sbc", "0 Set $0, |"),
        ("sbc", "0 Return $0\n1|"),
    ],
)
def test_completion_keeps_out_of_comments_texts_and_numbers(language, text):
    assert completions(language, text) == ("", ())


def tree(language, text):
    def shown(entries):
        return " ".join(
            e.symbol.name + f"({shown(e.children)})" * bool(e.children) for e in entries
        )

    return shown(outline(analysed(language, text + "|")[0].index))


def test_the_outline():
    assert tree("simplang", "let f a = let b = a in b end end let g c = ") == "f(a b) g(c)"
    assert tree("simpl", "Text t; void f(Text a) { void g() { Text b } } Text u") == "t f(a g(b)) u"


@pytest.mark.parametrize(
    ("language", "text"),
    [
        ("simplang", "1 + «loop a = 1 in loop b = 2 in b end |+ 3 end» + 4"),
        ("simplang", "loop a = 1 in «loop b = |2 in b end» end"),
        ("simplang", "loop a = 1 in a end |+ 4"),
        ("loop", "for a («for b (inc c|)»; inc d)"),
        ("loop", "«for a (for b (inc c)|; inc d)»; inc e"),
        ("loop", "for a (def f b (|inc b))"),
        ("loop", "def f b («for b (|)»)"),
        ("while", "«WHILE a != 0 DO LOOP 2 DO END # |\nEND» b := 1"),
        ("while", "WHILE a != 0 DO «LOOP 2 DO E|ND» END"),
        ("while", "LOOP 2 DO END|; a := 1"),
        ("simpl", "«while True { if |True { } while False { } }» println()"),
        ("simpl", "while True { } |println()"),
        ("simpl", "while True { } # |; println()"),
        ("simpl", "while True { void f() { |return } }"),
    ],
)
def test_the_innermost_loop(language, text):
    analysis, cursor, text = analysed(language, text)
    loop = analysis.index.loop_at(cursor)
    found = loop and analysis.source.text[loop.extent.start : loop.extent.end]
    marked = re.search("«(.*)»", text.replace("|", ""), re.DOTALL)
    assert found == (marked and marked[1].rstrip())


def test_spacing_edits_give_the_new_text_whatever_differs():
    for old, new in [("a  b", "a b\n"), (" \n", ""), ("a b c", "a  x c"), ("a", "ab"), ("ab", "a")]:
        assert spliced(old, list(spacing_edits(old, new))) == new


def test_a_hover_names_each_supplier():
    text = "void f() { |n = 1 } void g(Number n) { f() } Number n; f(); g(1)"
    analysis, cursor, _ = analysed("simpl", text)
    assert hovering.describe(analysis, analysis.index.mention_at(cursor), []) == (
        "Number n",
        ["a parameter of `g`, or a variable of the top level, depending on the call"],
    )


def test_text_stays_text_in_markdown():
    assert hovering.as_markdown("", ["0 < a_b * c <= _d_"], "loop") == r"0 < a_b * c <= \_d\_"
    shown = hovering.as_markdown("0 ``` <b>\x1b", ["`a_b * c` is <i>*x*</i> [y](z) `"], "sbc")
    assert shown == (
        "````sbc\n0 ``` <b><U+001B>\n````\n\n" r"`a_b * c` is \<i\>\*x\*\</i\> \[y\](z) \`"
    )


@pytest.mark.parametrize(("encoding", "width"), [("utf-8", 4), ("utf-16", 2), ("utf-32", 1)])
def test_positions(encoding, width):
    positions = Positions("a\r\n\U0001f600b\rc", encoding)
    assert positions.position(3) == (1, width)
    assert [positions.offset(1, units) for units in (0, width - 1, width, 99)] == [2, 2, 3, 4]
    assert positions.offset(7, 0) == len(positions.text)


def _use_everything(language, text, places):
    analysis = Analysis(language, text)
    try:
        expected = Compilation(Source.from_text("<document>", text), language).warnings
    except CompileError as error:
        expected = error.diagnostics
    assert analysis.diagnostics == expected
    outline(analysis.index)
    for mention in analysis.index.mentions:
        assert 0 <= mention.start < mention.end <= len(analysis.source.text)
        hovering.describe(analysis, mention, [])
    for place in places:
        complete(language, analysis.source.text, place)
        try:
            if mention := renamable_at(analysis, place):
                assert rename(analysis, mention, "fresh")
        except Refusal:
            pass


@pytest.mark.parametrize("count", [4, pytest.param(100, marks=pytest.mark.long)])
@pytest.mark.parametrize("language", LANGUAGES.values(), ids=LANGUAGES)
def test_mutants_get_the_compilers_diagnostics_and_break_nothing(language, count):
    for data in parsers.mutants(language, seed=0, count=count):
        text = data.decode(errors="replace")
        _use_everything(language, text, [len(text) // 3, len(text) // 2])


@pytest.mark.long
@pytest.mark.parametrize("name", ["gcd.sl", "factorial.loop", "power.loop", "savings.simpl"])
def test_every_prefix_gets_the_compilers_diagnostics_and_breaks_nothing(name):
    text = (ROOT / "examples" / name).read_text(encoding="utf-8")
    for length in range(len(text)):
        _use_everything(language_of(name), text[:length], [length, length * 3 // 4])


def test_a_program_that_nests_deeply_is_known_to_its_depths():
    text = "let f a = " + "let a = a in " * 1500 + "a" + " end" * 1501
    analysis = Analysis(LANGUAGES["simplang"], text)
    assert (analysis.errors, len(analysis.index.mentions)) == ([], 3003)


def test_a_compile_records_nothing_and_the_names_need_no_pygls():
    script = """
import sys, simplc.cli
assert all(simplc.cli.main([path, "--check"]) == 0 for path in sys.argv[1:])
assert not [name for name in sys.modules if name.endswith((".symbols", ".indexing", ".lsp"))]
from simplc.lsp import completion, hovering, outline, positions, renaming
assert "pygls" not in sys.modules and "lsprotocol" not in sys.modules
"""
    done = run(sys.executable, "-c", script, *EXAMPLES)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("inc top; def f a (inc b; inc |); def g c ()", "a b f g"),
        ("def f a (inc b)\ninc top; inc |", "f top"),
        ("def f a (def g b (inc b)\n  for a (inc |", "a f g"),
        ("PROGRAM f(a) x0 := a END\nPROGRAM g(b) DO\n  LOOP b DO x0 := |", "b f x0"),
        ("PROGRAM f(a) x0 := a END\nPROGRAM g(b) c := 1\n  |\nEND\ntop := 1", "b c f x0"),
        ("PROGRAM f(a) x0 := a END\ntop := |", "f top x0"),
    ],
)
def test_completion_in_loop_keeps_to_the_procedure(text, names):
    assert completions("loop", text)[0] == names


def test_the_outline_of_loop_nests():
    assert tree("loop", "inc a; def f b (def g c (); inc d); inc e") == "a f(b g(c) d) e"
    assert tree("while", "PROGRAM f(a) x0 := a END x0 := f(x1)") == "f(a x0) x0 x1"
