"""Every notation says the same about what comes along when a program is copied and pasted."""

import pytest

from scripts.benchmarks import slips
from simplc.languages import LANGUAGES

# `{line}` is at the start of the second line, and `{gap}` is between two tokens on it.
PROGRAMS = {
    "SimpLang": ("simplang", "let main n =\n{line}n +{gap} 5\nend\n"),
    "classic": ("loop", "inc n\n{line}for{gap} 5 (inc n)\n"),
    "textbook": ("while", "n := 1\n{line}x0 := n +{gap} 5\n"),
    "SimpL": ("simpl", "Number n\n{line}println(n +{gap} 5)\n"),
    "machine": ("sbc", "0 Set $0, 1\n{line}1 Set $0,{gap} 5\n2 Return $0\n"),
}
every_notation = pytest.mark.parametrize("notation", PROGRAMS)


def program(notation, line="", gap=""):
    name, text = PROGRAMS[notation]
    return LANGUAGES[name], text.format(line=line, gap=gap)


@every_notation
@pytest.mark.parametrize(
    ("line", "gap", "cause"),
    [
        ("", "\0", "NUL byte"),
        ("\x1b[32m", "\x1b[0m", "colour code"),
        ("\x1b(B", "", "colour code"),
        ("", "\u200e", "U+200E LEFT-TO-RIGHT MARK"),
        ("", "\x7f", "invisible character U+007F"),
        ("", " \U0001f600", "U+1F600"),
        ("<<<<<<< HEAD\n", "", "conflict"),
        ("<!DOCTYPE html>\n<html>\n", "", "web page"),
        ("/* two\nlines */\n", "", "`/*`"),
        ("-- some words\n", "", "`--`"),
    ],
)
def test_one_error_names_the_cause(notation, line, gap, cause):
    [error] = slips.diagnose(*program(notation, line, gap))
    assert cause in error.message
    assert error.line == 2


@every_notation
@pytest.mark.parametrize("space", "\xa0\u2009\u200b\u2060\u3000\ufeff\f")
def test_unicode_spaces_and_a_byte_order_mark_are_white_space(notation, space):
    assert slips.diagnose(*program(notation, space, space)) == []


@every_notation
@pytest.mark.parametrize("fence", ["```", "```text", "~~~"])
def test_markdown_fences_are_one_error_whose_fix_removes_both(notation, fence):
    language, text = program(notation)
    fenced = f"{fence}\n{text}{fence[:3]}\n"
    [error] = slips.diagnose(language, fenced)
    assert "Markdown" in error.message
    assert slips.edited(fenced, error).strip() == text.strip()


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("0 Return $\u20131", "0 Return $-1"),
        ("0 Set $0\uff0c 1\n1 Return $0", "0 Set $0, 1\n1 Return $0"),
        ("; start\n0 Return $0 // end", "# start\n0 Return $0 # end"),
    ],
)
def test_machine_code_is_mended(written, meant):
    assert slips.followed(LANGUAGES["sbc"], written) == meant
