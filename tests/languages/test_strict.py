"""`--strict` for SimpLang."""

import pytest

from simplc import CompileError
from simplc.base.source import Source
from simplc.driver.compilation import Compilation
from simplc.languages import LANGUAGES


def errors(text):
    source = Source("a.sl", text)
    _ = Compilation(source, LANGUAGES["simplang"]).ir
    try:
        _ = Compilation(source, LANGUAGES["simplang"], strict=True).ir
    except CompileError as error:
        return [(d.line, d.column, d.message) for d in error.diagnostics]
    return []


@pytest.mark.parametrize(
    ("text", "place", "message"),
    [
        ("1 +\n2 # größe\xa0!a < b", (2, 3), "has no comments"),
        ("let größe = 1 in größe end", (1, 5), "`größe` is not a name"),
        ("let ab = 1 in a\xadb end", (1, 15), "is not a name"),
        ("1\xa0\xa0+ 2", (1, 2), "U+00A0 NO-BREAK SPACE is not white space"),
        ("- 09223372036854775808", (1, 3), "too large"),
        ("!1 < 2", (1, 1), "`!` applies to the whole of `1 < 2`"),
        ("let main a = main (5 + !a * 2) end", (1, 24), "the whole of `a * 2`"),
        ("!!1 + 2", (1, 2), "the whole of `1 + 2`"),
        ("(" * 900 + "!1 == 2" + ")" * 900, (1, 901), "the whole of"),
    ],
)
def test_an_extension_is_one_error(text, place, message):
    [(line, column, said)] = errors(text)
    assert (line, column) == place
    assert message in said


@pytest.mark.parametrize(
    "text",
    ["!(1 < 2)", "(!1) < 2", "!1 && 2", "5 + !1 + 1", "2 * !1 * 3", "-9223372036854775807\t+007"],
)
def test_what_all_read_alike_is_accepted(text):
    assert errors(text) == []
