"""The style itself. Each file in styles/ is formatted, and is what its untidy twin becomes."""

from pathlib import Path

import pytest
from conftest import ROOT

from simplc.base.diagnostics import CompileError
from simplc.base.source import Source, read
from simplc.formatting import format_bytes, format_source
from simplc.languages import LANGUAGES, language_of
from simplc.languages.parsing import MAX_NESTING
from simplc.languages.simplang.layout import SimpLangLayout

STYLES = Path(__file__).with_name("styles")
UNTIDY = sorted(STYLES.glob("untidy.*"))


def formatted(text, language):
    return format_source(Source("prog", text), LANGUAGES[language])


@pytest.mark.parametrize("path", UNTIDY, ids=lambda path: path.suffix)
def test_each_language_has_its_style(path):
    tidy, language = read(path.with_stem("tidy")), language_of(path.name)
    assert format_source(read(path), language) == tidy.text
    assert format_source(tidy, language) == tidy.text


@pytest.mark.parametrize("path", sorted((ROOT / "examples").glob("*.*")), ids=lambda p: p.name)
def test_the_examples_are_formatted(path):
    assert format_bytes(path.name, path.read_bytes(), language_of(path.name)) == path.read_bytes()


def test_compiled_machine_code_is_formatted(simplc_here):
    code = simplc_here(ROOT / "examples" / "primes.sl", "--emit", "sbc")[1]
    assert code.count("\n") > 10
    assert formatted(code, "sbc") == code


@pytest.mark.parametrize(
    ("language", "text", "expected"),
    [
        ("simplang", "6*007", "6 * 007\n"),
        ("simplang", "let a=1 in a end", "let a = 1 in\n  a\nend\n"),
        ("simplang", "- 9223372036854775808", "-9223372036854775808\n"),
        ("simplang", "e\u0301+a\u00adb", "e\u0301 + a\u00adb\n"),
        ("simplang", "let f x=g(y)(recur(1))end", "let f x =\n  g (y) (recur (1))\nend\n"),
        ("simpl", "Number n='a'+missing( )", "Number n = 'a' + missing()\n"),
        ("simpl", "x ##\ny ##", "x  ##\ny  ##\n"),
        ("simpl", "", ""),
        ("simpl", "\n \n", ""),
        ("loop", "\n # only\n\n\n # these", "# only\n\n# these\n"),
        ("sbc", "5  Jump,99", "5 Jump 99\n"),
        ("loop", ";;", ""),
        ("loop", "nothing  1", "nothing 1\n"),
        ("loop", f"for {10**30}(inc x)", f"for {10**30} (inc x)\n"),
        ("loop", "X_1←x₂∸1", "X_1 ← x₂ ∸ 1\n"),
        ("while", "x:=" + "9" * 5000, "x := " + "9" * 5000 + "\n"),
        ("while", "x:=f(\nIF(1))", "x := f(IF(1))\n"),
        ("while", "IF(((a)+1=(b)))THEN x:=1 END", "IF (((a) + 1 = (b))) THEN x := 1 END\n"),
    ],
    ids=lambda value: value[:20],
)
def test_spellings_stay_and_only_the_syntax_must_be_right(language, text, expected):
    assert formatted(text, language) == expected


NESTS = [
    ("simplang", "", "f (", "1", ") (2)"),
    ("simplang", "", "if 1 then 2 else ", "3", " end"),
    ("simplang", "", "let a = ", "1", " in a end"),
    ("loop", "", "for x (", "inc x", ")"),
    ("while", "x := ", "f(1 + ", "1", ")"),
    ("while", "", "LOOP x DO ", "x := 1", " END"),
    ("simpl", "", "if True\n{\n", "", "}\n"),
]


@pytest.mark.parametrize(("language", "start", "opening", "core", "closing"), NESTS)
@pytest.mark.long
def test_the_deepest_nesting_gives_text_of_linear_size(language, start, opening, core, closing):
    depth = MAX_NESTING - 1
    text = start + opening * depth + core + closing * depth
    result = formatted(text, language)
    assert "".join(result.split()) == "".join(text.split())
    assert max(map(len, result.splitlines())) <= 160 + depth * (closing[0] == ")")
    assert len(result) < 600 * depth
    with pytest.raises(CompileError, match="deeper than the limit"):
        formatted(start + opening * (depth + 2) + core + closing * (depth + 2), language)


@pytest.mark.long
def test_a_chain_whose_tree_is_too_deep_to_print():
    result = formatted("1+" * 100_000 + "1", "simplang")
    assert (result.count("+"), max(map(len, result.splitlines()))) == (100_000, 79)


def test_a_result_that_could_not_be_read_again_is_refused(monkeypatch):
    monkeypatch.setattr("simplc.formatting.MAX_SOURCE_BYTES", 5)
    with pytest.raises(CompileError, match="it would grow past the limit"):
        formatted("1+2+3", "simplang")


@pytest.mark.parametrize(
    "wrong", ["1 + 2\n", "1 + 02  # c\n", "1 +  # c\n2\n", "1 + 2  # d\n", "1 +  # c\n"]
)
def test_a_layout_that_changes_tokens_or_comments_is_caught(monkeypatch, wrong):
    monkeypatch.setattr(SimpLangLayout, "document", lambda _: wrong)
    monkeypatch.setattr("simplc.formatting.render", str)
    with pytest.raises(CompileError, match="would not be the same program"):
        formatted("1+2 # c", "simplang")


def test_a_layout_that_changes_only_the_tree_is_caught(monkeypatch):
    monkeypatch.setattr("simplc.formatting.render", lambda _: "f g\n")
    with pytest.raises(CompileError, match="would not be the same program"):
        formatted("f\ng\n", "loop")
