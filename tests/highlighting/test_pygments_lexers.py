"""The Pygments lexers, and through them the table of rules."""

import random
import re
import sys
import tomllib
from functools import cache
from importlib import import_module

import pytest
from conftest import python, run
from highlighting_samples import AWKWARD, ROOT, compiler_tokens, samples
from pygments import lexers, token

from simplc.languages import LANGUAGES
from simplc.languages import colouring as rules
from simplc.languages.loop.notation import is_textbook

SAMPLES = samples()
lexer_named = cache(lexers.get_lexer_by_name)
CLASSES = {
    token.Keyword: "word",
    token.Name.Label: "number",
    token.Name: "name",
    token.Number: "number",
    token.String: "string",
    token.Operator: "sign",
    token.Punctuation: "sign",
    token.Error: "error",
}


def tokens(language, text):
    return list(lexer_named(language).get_tokens_unprocessed(text))


def classified(language, text):
    """As `compiler_tokens`."""
    found = []
    for start, kind, value in tokens(language, text):
        if kind in token.Whitespace or kind in token.Comment or (language, value) == ("sbc", ","):
            continue
        name = next(name for parent, name in CLASSES.items() if kind in parent)
        if name == "string" and found and found[-1][1:] == (start, name):
            found[-1] = (found[-1][0], start + len(value), name)
        else:
            found.append((start, start + len(value), name))
    return found


def of_kind(kind, language, text):
    return [value for _, each, value in tokens(language, text) if each is kind]


@pytest.mark.parametrize("language", LANGUAGES)
def test_tokens_are_those_of_the_compiler(language):
    texts = [text for name, text in SAMPLES if name == language]
    assert len(texts) >= 3
    for text in texts:
        assert classified(language, text) == compiler_tokens(language, text), text


@pytest.mark.parametrize(
    ("language", "text", "kind", "expected"),
    [
        ("simplang", "let f x = let y = g (x) in recur (y)", token.Name.Function, ["f", "g"]),
        ("simplang", "let f outlet a b = 1 end", token.Name.Function, ["f"]),
        ("simplang", "a > b; 'c'", token.Error, [">", ";", "'", "'"]),
        ("loop", "def add a (for a (inc b))", token.Name.Function, ["add"]),
        ("loop", "PROGRAM div(a) x0 := f(a) DIV (2) END", token.Name.Function, ["div", "f"]),
        ("loop", r'println "\u00e9a\1011\\n"', token.String.Escape, [r"\u00e9", r"\101", r"\\"]),
        ("loop", 'println "open\ninc x', token.String, ['"open']),
        ("simpl", "def f(Text t)\nif True", token.Keyword.Type, ["def", "Text"]),
        ("simpl", "while True or False", token.Keyword.Constant, ["True", "False"]),
        ("simpl", "println(print, printer())", token.Name.Builtin, ["println"]),
        ("simpl", "a\n ##\nb\n##\nc\n##\nd", token.Comment.Multiline, [" ##\nb\n##", "##\nd"]),
        ("simpl", "##\r\nb\r\n##\r\nc", token.Name, ["c"]),
        ("sbc", "0 Set $1, 2\n1 Jump 0\n2 Return $1", token.Name.Label, ["0", "1", "2"]),
    ],
)
def test_finer_kinds(language, text, kind, expected):
    assert of_kind(kind, language, text) == expected


@pytest.mark.parametrize("language", LANGUAGES)
def test_any_text_is_kept_whole(language):
    chance = random.Random(language)
    pieces = re.findall(r"\w+|\W", "".join(text for _, text in AWKWARD))
    pieces += ["\0", "\r", "\n##\n", "\\", "\ud800", "\u2028"]
    for _ in range(200):
        text = "".join(chance.choices(pieces, k=40))
        found = tokens(language, text)
        assert "".join(value for _, _, value in found) == text
        assert all(value and text.startswith(value, start) for start, _, value in found)


@pytest.mark.long
def test_no_text_takes_quadratic_time():
    """At this length that would outlast the limit on the process."""
    script = r"""if True:
        import itertools, pygments.lexers, simplc.languages
        pieces = [*"a1 \n\\'#(:;,$\"\u201c", "a1", "a ", "1 ", "##\n", "\\u", "for a ", " \n"]
        for language in simplc.languages.LANGUAGES:
            scan = pygments.lexers.get_lexer_by_name(language).get_tokens_unprocessed
            for start, piece in itertools.product(["", "##\n", "let a", '"\\', "'\\"], pieces):
                text = start + piece * (100_000 // len(piece))
                assert sum(len(value) for _, _, value in scan(text)) == len(text)
        print("done")
    """
    assert python(script, timeout=600) == "done\n"


def test_the_first_line_of_code_tells_the_notation():
    texts = [text for language, text in SAMPLES if language == "loop"]
    for text in texts:
        line = next(line for line in text.split("\n") if re.match(rules.CODE_LINE, line))
        assert bool(
            re.match(LANGUAGES["loop"].colours.other_notation.first_line, line)
        ) == is_textbook(text), text
    assert {is_textbook(text) for text in texts} == {False, True}


def test_the_table_has_every_language_and_needs_no_pygments():
    assert all(language.colours.rules for language in LANGUAGES.values())
    script = "import sys, simplc.languages.loop.colours; print('pygments' in sys.modules)"
    assert python(script) == "False\n"


def test_finding_a_lexer_imports_no_front_end():
    script = """if True:
        import sys, pygments.lexers
        pygments.lexers.get_lexer_for_filename("a.py")
        print([name in sys.modules for name in sys.argv[1:]])
    """
    assert python(script, "simplc.highlighting.lexers", "simplc.ir") == "[True, False]\n"


@pytest.mark.parametrize("language", LANGUAGES.values(), ids=LANGUAGES)
def test_pygments_finds_each_lexer(language):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    module, name = project["entry-points"]["pygments.lexers"][language.name].split(":")
    found = [
        lexers.get_lexer_by_name(language.name),
        lexers.get_lexer_for_mimetype(f"text/x-{language.name}"),
        lexers.get_lexer_for_filename(f"a{language.suffix}"),
        lexers.get_lexer_for_filename(f"A{language.suffix.upper()}"),
        lexers.get_lexer_for_filename(f"a{language.suffix}", "6 * 7"),
    ]
    assert {type(lexer) for lexer in found} == {getattr(import_module(module), name)}


@pytest.mark.parametrize("script", ["#!/bin/bash\nsrun a\n", "#SBATCH --time=1\nsrun a\n"])
def test_a_slurm_script_keeps_its_lexer(script):
    assert lexers.get_lexer_for_filename("job.sl", script).name == "Slurm"


def test_text_without_a_name_is_not_claimed():
    ours = lexers.get_lexer_by_name("simplang").analyse_text("some words")
    assert 0 < ours < lexers.get_lexer_by_name("text").analyse_text("some words")


def test_pygmentize():
    done = run(sys.executable, "-m", "pygments", "-f", "html", ROOT / "examples/gcd.sl")
    assert '<span class="k">let</span><span class="w"> </span><span class="nf">gcd' in done.stdout
