"""What the lexers share: white space, comments, names, and characters that do not belong."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator

from simplc.base.records import dataclass
from simplc.languages.fixes import Edit, Fix, Help, delete, first_that_works, insert, replace, write
from simplc.languages.report import Report, Span

NAME = "name"
NEWLINE = "newline"
STRAY = "stray"
COMMENT = "comment"  # another language's
MARKUP = "markup"
NOISE = (STRAY, COMMENT, MARKUP)
"""The kinds of token that are part of no language. `report_noise` explains them."""
INVALID = "invalid"  # it has been reported
START_OF_FILE = "start of file"
END_OF_FILE = "end of file"
_SKIP = "skip"

SPACE = r"[ \t\f\v\xa0\u1680\u2000-\u200b\u202f\u205f\u2060\u3000\ufeff]"
"""Matches one character of white space within a line, including the kinds that web pages use."""
MARKUP_PATTERN = r"```+[\w+-]*|~~~+[\w+-]*|<<<<<<< |<!(?i:doctype html)"
"""Matches what Markdown, Git or a web page puts round a program."""

DOUBLE_QUOTES = "\u201c\u201d\u201e\u201f\u00ab\u00bb\u2033"
_SINGLE_QUOTES = "\u2018\u2019\u201a\u201b\u2039\u203a\u2032\u00b4"
CURLY_QUOTES = DOUBLE_QUOTES + _SINGLE_QUOTES
CURLY_TEXT = f"[{CURLY_QUOTES}][^{CURLY_QUOTES}\\n]*[{CURLY_QUOTES}]"
_DASHES = "\u2010\u2011\u2012\u2013\u2014\u2015\u2212"
_TYPOGRAPHY = {
    **dict.fromkeys(DOUBLE_QUOTES, ("quote", '"')),
    **dict.fromkeys(_SINGLE_QUOTES, ("quote", "'")),
    **dict.fromkeys(_DASHES, ("dash", "-")),
    **dict.fromkeys("\u00d7\u00b7\u2217\u22c5", ("multiplication sign", "*")),
    "\u00f7": ("division sign", "/"),
    "\u2264": ("comparison sign", "<="),
    "\u2265": ("comparison sign", ">="),
    "\u2260": ("comparison sign", "!="),
}
_FENCE_HELP = "it was copied with the program; delete the fences"
_CLOSERS = {"/*": "*/", "(*": "*)", '"""': '"""'}
_ASCII_TAIL = re.compile(r"\w*", re.ASCII)
# The soft hyphen and the two joiners. They do not show, so a name ignores them, as in Java.
_IGNORABLE = dict.fromkeys([0x00AD, 0x200C, 0x200D])


@dataclass(eq=False, slots=True)
class Token(Span):
    kind: str  # for a keyword or an operator, the lexer sets this to its usual spelling
    text: str


class Scanner:
    """Cuts text into tokens, lazily, so that a hopeless file is refused before it is all read.

    `rules` maps a kind of token to its pattern, which has no capturing groups; the first that
    matches wins. What matches `skip` is dropped. Beyond the rules there are MARKUP; NAMEs,
    whose first character is one that `is_letter`; and STRAYs, which are one character, however
    often repeated. A name ends before any of the `signs`, even if Unicode allows them in one.
    """

    def __init__(
        self,
        skip: str,
        rules: dict[str, str],
        is_letter: Callable[[str], bool] = str.isidentifier,
        signs: str = "",
    ) -> None:
        rules = {
            _SKIP: rf"{skip}|\Z",
            NAME: "[A-Za-z_][A-Za-z_0-9]*",
            MARKUP: MARKUP_PATTERN,
        } | rules
        rules[STRAY] = r"[\s\S]"
        choices = "|".join(f"(?P<{kind}>{pattern})" for kind, pattern in rules.items())
        self._pattern = f"(?:{skip})?(?:{choices})"  # compiled only if it is used, which is slow
        self._is_letter = is_letter
        self._signs = signs

    def scan(self, text: str) -> Iterator[Token]:
        """The caller may move the `end` of a NAME, and scanning then goes on from there."""
        end, pattern = 0, re.compile(self._pattern)
        while end < len(text) and (match := pattern.match(text, end)):
            kind = match.lastgroup or STRAY
            start, end = match.span(kind)
            if kind == _SKIP:
                continue
            if kind == NAME or (kind == STRAY and self._is_letter(text[start])):
                end = self._end_of_name(text, end)
                name = Token(start, end, NAME, _plain_name(text[start:end]))
                yield name
                end = name.end
                continue
            if kind == STRAY:
                while text.startswith(text[start], end):
                    end += 1
            yield Token(start, end, kind, text[start:end])

    def _end_of_name(self, text: str, end: int) -> int:
        while (
            (char := text[end : end + 1])
            and char not in self._signs
            and (self._is_letter(char) or f"_{char}".isidentifier() or ord(char) in _IGNORABLE)
        ):
            tail = _ASCII_TAIL.match(text, end + 1)
            assert tail is not None
            end = tail.end()
        return end


def _plain_name(name: str) -> str:
    """An accented letter may be saved as one character or as two."""
    return name if name.isascii() else unicodedata.normalize("NFC", name.translate(_IGNORABLE))


def dash_comment(keywords: Iterable[str]) -> str:
    """A pattern for Haskell's `--` comments. Two names in a row follow no double negation."""
    name = rf"(?!(?:{'|'.join(keywords)})\b)[A-Za-z]+"
    return f"-- +{name} +{name}.*"


def report_noise(token: Token, report: Report) -> str | None:
    """Report one of the NOISE. Returns None if it is to be left out, or else as `report_stray`."""
    if token.kind == COMMENT:
        report_foreign_comment(token, report)
    elif token.kind == MARKUP:
        _report_markup(token, report)
    else:
        plain = report_stray(token, report)
        return plain if token.text.isprintable() else None
    return None


def _report_markup(token: Token, report: Report) -> None:
    if token.text.startswith("<<"):
        help = "keep one version of the lines from here to `>>>>>>>`, and delete the markers"
        report.fatal(token, "this marks a conflict that a merge has left", help)
    if token.text.startswith("<!"):
        report.fatal(token, "this is a web page, not a program", "download the raw file")
    if fix := next((fix for fix in report.fixes.values() if fix.help == _FENCE_HELP), None):
        fix.edits.append(delete(token))
    else:
        report.error(token, "this is a Markdown code fence", Fix(_FENCE_HELP, delete(token)))


def report_stray(token: Token, report: Report, meant: str = "") -> str:
    """Report the first character of `token`. Returns the plain text that it stands for, or "".

    `meant` is that text, if the caller knows better.
    """
    char = token.text[0]
    where = token if token.kind == STRAY else Span(token.start, token.start + 1)
    if char == "\0":
        report.fatal(where, "this is a NUL byte, so the file is binary or damaged")
    if report.source.text.startswith(("\x1b[", "\x1b]8;", "\x1b(B"), token.start):
        help = "the text was copied with its colours; save it as plain text"
        report.fatal(where, "this is a terminal's colour code", help)
    code = f"U+{ord(char):04X} {unicodedata.name(char, '')}".rstrip()
    plain = unicodedata.normalize("NFKC", char)
    if char in _TYPOGRAPHY:
        kind, plain = _TYPOGRAPHY[char]
        help = f"write a plain `{meant or plain}`; word processors and web pages put these in"
        edits = [replace(where, (meant or plain) * (where.end - where.start))]
        if token.kind != STRAY and len(token.text) > 1 and token.text[-1] in CURLY_QUOTES:
            edits.append((token.end - 1, token.end, meant or plain))
        report.error(where, f"`{char}` is a typographic {kind}", Fix(help, *edits))
    elif unicodedata.east_asian_width(char) == "F" and plain.isascii():
        fix = write(where, plain * (where.end - where.start), "write a plain")
        report.error(where, f"`{char}` is a full-width character", fix)
    elif not char.isprintable():
        report.error(
            where, f"unexpected invisible character {code}", Fix("delete it", delete(where))
        )
        return ""
    else:
        message = f"unexpected character `{char}`"
        report.error(where, message if char.isascii() else f"{message} ({code})")
        return ""
    return plain


def report_foreign_comment(token: Token, report: Report, marker: str = "") -> None:
    """Report another language's comment, which `marker` opens. By default it is the usual one."""
    marker = marker or (";" if token.text[0] == ";" else token.text[:2])
    message = f"`{marker}` does not start a comment here"
    help = "a comment starts with `#`, and runs to the end of the line"
    where = Span(token.start, token.start + len(marker))
    report.error(where, message, Fix(help, as_comment(token, marker, report)))


def as_comment(token: Token, marker: str, report: Report) -> Edit:
    """Respell a comment. If `marker` needs a closing one, `token` runs to the end of that."""
    closer = _CLOSERS.get(marker)
    if not closer:
        return token.start, token.start + len(marker), "#"
    text = report.source.text
    line_end = found if (found := text.find("\n", token.end)) >= 0 else len(text)
    code = text[token.end : line_end].strip()
    first, *rest = token.text[len(marker) :].removesuffix(closer).rstrip().split("\n")
    margin = " " * report.indentation(token)
    comment = "\n".join(
        [f"# {first.strip()}".rstrip(), *(f"{margin}# {line.strip()}" for line in rest)]
    )
    return token.start, line_end, f"{code}  {comment}" if code else comment


def closing_quote(token: Token, mark: str, help: str) -> Help:
    """For text that runs on to the end of its line, which may end with more code."""
    if token.text[0] != mark:
        return help
    end = len(token.text.rstrip())
    ends = [end, *(match.start() for match in re.finditer(r" *[),;]", token.text[:200]))]
    ends.sort(key=lambda each: (token.text[each:end].strip(") ") != "", each))
    return first_that_works(Fix(help, insert(token.start + each, mark)) for each in ends[:6])


def refuse_extensions(report: Report, course: str) -> None:
    """For `--strict`: report comments and Unicode's spaces, which a `course` does not have."""
    for found in re.finditer(rf"#.*|(?:(?![\0-\x7f]){SPACE})+", report.source.text):
        where = Span(*found.span())
        if found[0].startswith("#"):
            report.error(where, f"{course} has no comments", Fix("delete it", delete(where)))
        else:
            name = f"U+{ord(found[0][0]):04X} {unicodedata.name(found[0][0])}"
            fix = Fix("write a plain space", replace(where, " "))
            report.error(where, f"{name} is not white space in {course}", fix)
