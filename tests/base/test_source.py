"""Files as people save them, and how diagnostics are shown."""

import codecs
import io
import pickle
import random
import unicodedata

import pytest
from front_ends import interpret, refusal

from simplc.base.diagnostics import CompileError
from simplc.base.rendering import render, wants_colour
from simplc.base.source import Source, decode, read
from simplc.driver.compilation import Compilation
from simplc.languages import language_of
from simplc.languages.wording import closest

SAVINGS = {
    "utf-8": str.encode,
    "utf-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "utf-16le with a mark": lambda text: codecs.BOM_UTF16_LE + text.encode("utf-16-le"),
    "utf-16be with a mark": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "utf-16le": lambda text: text.encode("utf-16-le"),
    "utf-16be": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "windows-1252": lambda text: text.encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "no-break spaces": lambda text: text.replace(" ", "\xa0").encode(),
    "no-break spaces in windows-1252": lambda text: text.replace(" ", "\xa0").encode("cp1252"),
    "no final line break": lambda text: text.rstrip().encode(),
    "ctrl-z": lambda text: text.encode() + b"\x1a",
}
# A program with what it gives, and a mistake to make in it with the place of the error.
PROGRAMS = {
    "simplang": ("# café\nlet main é =\n  é + 41 + 1\nend\n", ([42], ""), "+ 1", "- 1", (3, 10)),
    "loop": ('# café\ninc é\n  println "€" é\n', ([], "€1\n"), '" é', '" é , ', (3, 17)),
    "simpl": ("# café\nNumber é = 1\n  println('€', é)\n", ([], "€1.0\n"), "é)", "z)", (3, 16)),
}


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("language", PROGRAMS)
def test_results_and_places_do_not_depend_on_how_a_file_is_saved(language, saving):
    text, outcome, right, wrong, place = PROGRAMS[language]
    assert interpret(language, SAVINGS[saving](text)) == outcome
    [error] = refusal(language, SAVINGS[saving](text.replace(right, wrong))).diagnostics
    assert (error.line, error.column) == place


def test_an_accent_saved_as_a_separate_character_is_the_same_name():
    assert interpret("simplang", f"let é = 5 in {unicodedata.normalize('NFD', 'é')} end")[0] == [5]


@pytest.mark.parametrize("unseen", ["\u00ad", "\u200c", "\u200d"])
@pytest.mark.parametrize(
    ("language", "text", "outcome"),
    [
        ("simplang", "let to{}tal = 5 in total end", ([5], "")),
        ("loop", "inc to{}tal; println total", ([], "1\n")),
        ("simpl", "Number to{}tal = 5\nprint(total)", ([], "5.0")),
    ],
)
def test_a_name_ignores_soft_hyphens_and_joiners(language, text, outcome, unseen):
    assert interpret(language, text.format(unseen)) == outcome


def test_a_literal_keeps_control_characters_and_no_break_spaces():
    assert interpret("loop", b'println "\0\x01\xc2\xa0"')[1] == "\0\x01\xa0\n"


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"\x7fELF\x02\x01\x01" + bytes(9) + b"\x03\0>\0\x01\0\0\0\xd0a", "binary file"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "binary file"),
        (bytes(1000), "binary file"),
        (random.Random(1).randbytes(5000), "binary file"),
        (b"x\0\0\x01\x02", "binary"),
        (b"PK\x03\x04\x14\0", "word processor"),
        (b"{\\rtf1\\ansi let main", "RTF"),
        (b"\x1b[1mlet\x1b[0m", "colour code"),
        (codecs.BOM_UTF8 + b"1\n\xe9", "marked as UTF-8, but line 2 is not"),
        ("1\n2".encode("utf-16")[:-1], "but line 2 is not"),
        ("1\n\ud800", "line 2 holds a lone surrogate"),
    ],
)
@pytest.mark.parametrize("language", PROGRAMS)
def test_what_is_not_a_program_is_named(language, data, cause):
    assert cause in str(refusal(language, data))


def test_decode_raises_value_error_for_other_readers():
    with pytest.raises(ValueError, match="binary"):
        decode(bytes(10))


def test_a_folder(tmp_path):
    with pytest.raises(IsADirectoryError, match="folder"):
        read(tmp_path)


def test_suffixes():
    assert [language_of(name).name for name in ("a.SL", "a.b.Loop", "x.sl/a.simpl")] == [
        "simplang",
        "loop",
        "simpl",
    ]
    for name, cause in [
        ("a.c", "`.c`"),
        ("a", "no suffix"),
        ("a.sl.txt", "rename the file to `a.sl`"),
    ]:
        with pytest.raises(CompileError, match=cause):
            language_of(name)


def test_control_characters_never_reach_the_terminal():
    source = Source.from_text("a\x1b[2J.sl", "oops # \x1b]0;title\x07 \x9b \u202e\n")
    with pytest.raises(CompileError) as caught:
        _ = Compilation(source, language_of(source.name)).ir
    assert str(caught.value).replace("\n", "").isprintable()
    assert "<U+001B>]0;title<U+0007>" in str(caught.value)


@pytest.mark.parametrize("terms_after", [0, 5000])
def test_a_long_line_is_cut_around_the_caret(terms_after):
    lines = str(refusal("simplang", "1 + " * 5000 + "oops" + " + 1" * terms_after)).split("\n")
    assert lines[0].startswith("test:1:20001: error:")
    assert len(lines[1]) < 120
    assert (lines[1].index("oops"), lines[2].count("^")) == (lines[2].index("^"), 4)


def test_the_caret_allows_for_tabs_and_wide_letters():
    lines = str(refusal("simplang", "\tlet 数 = 1 in x end")).split("\n")
    assert lines[1:3] == ["  1 |     let 数 = 1 in x end", "    |                   ^"]


def test_colour_is_for_terminals_that_want_it(monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    monkeypatch.setenv("TERM", "xterm")
    assert wants_colour(Terminal())
    assert not wants_colour(io.StringIO())
    monkeypatch.setenv("NO_COLOR", "1")
    assert not wants_colour(Terminal())
    diagnostics = refusal("simplang", "x").diagnostics
    assert "\x1b[" in render(diagnostics, colour=True)
    assert "\x1b[" not in render(diagnostics)


def test_a_compile_error_pickles():
    error = refusal("simplang", "let f x = g (x) end let g x = x end")
    copy = pickle.loads(pickle.dumps(error))
    assert (copy.diagnostics, str(copy)) == (error.diagnostics, str(error))
    assert copy.diagnostics[0].notes[0].column == 25


@pytest.mark.parametrize(
    ("word", "match"), [("mian", "main"), ("N", "n"), ("m", None), ("totl", "total"), ("sum", None)]
)
def test_closest(word, match):
    assert closest(word, ["n", "totals", "total", "main"]) == match
