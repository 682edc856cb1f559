"""Renames a symbol, unless that could change what the program means.

No rule here knows a language's scopes. The new text is checked afresh, and each name in it must
mean what it did.
"""

import re
from bisect import bisect_left
from collections import Counter
from itertools import accumulate

from simplc.base.diagnostics import CompileError
from simplc.base.numbering import folded
from simplc.base.source import Source
from simplc.languages.fixes import Edit, replace, spliced
from simplc.languages.report import Report, Span
from simplc.languages.scanning import NAME
from simplc.languages.symbols import Kind, Mention, Symbol
from simplc.languages.wording import quote
from simplc.lsp.analysis import Analysis

_WORD = re.compile(r"[^\W\d][\w\u00ad\u200c\u200d]*")


class Refusal(Exception):
    """Its argument is the reason, for the user."""


def renamable_at(analysis: Analysis, offset: int) -> Mention | None:
    """The name at `offset`, if there is one. Raises Refusal if it must stay as it is."""
    mention = analysis.index.mention_at(offset)
    if not mention or mention.symbols[0].kind is Kind.LOOP:
        return None
    for symbol in mention.symbols:
        if symbol.role:
            raise Refusal(f"this cannot be renamed: {symbol.role}")
    return mention


def rename(analysis: Analysis, mention: Mention, name: str) -> list[Edit]:
    """Raises Refusal."""
    _check_spelling(name, analysis)
    edits = [replace(each, name) for each in analysis.index.references(mention)]
    if analysis.has_syntax_errors:
        _check_unread_text(analysis, edits, mention.symbols[0].name, name)
    renamed = Analysis(analysis.language, spliced(analysis.source.text, edits), analysis.settings)
    if reason := _difference(analysis, renamed, edits):
        raise Refusal(f"cannot rename {quote(mention.symbols[0].name)} to {quote(name)}: {reason}")
    return edits


def _check_spelling(name: str, analysis: Analysis) -> None:
    try:
        tokens = list(analysis.index.tokenize(Report(Source.from_text("", name))))
    except CompileError:
        tokens = []
    kind = tokens[0].kind if [(t.start, t.end) for t in tokens] == [(0, len(name))] else ""
    if kind != NAME:
        what = "a keyword" if name.isascii() and name.isalpha() else "not a name"
        raise Refusal(f"{quote(name)} is {what} in {analysis.language.title}")


def _check_unread_text(analysis: Analysis, edits: list[Edit], old: str, new: str) -> None:
    """What could not be parsed may use or bind either name, so neither may stand anywhere else."""
    rest = spliced(analysis.source.text, [(start, end, " ") for start, end, _ in edits])
    if any(_has_word(rest, name) for name in (old, new)):
        line = next((each.line for each in analysis.errors if each.line), 1)
        raise Refusal(f"put right the error on line {line} first: it may hide a use of the name")


def _has_word(text: str, name: str) -> bool:
    """Whether `name` may be in `text`, in any spelling. It compares only letters and digits."""
    wanted = _letters(name)
    if not (wanted and name.isascii() and name.isidentifier()):
        return wanted in _letters(text)  # the languages disagree on where such a word ends
    return wanted in {_letters(word) for word in _WORD.findall(text)}


def _letters(text: str) -> str:
    return re.sub(r"[\W_]", "", folded(text))


def _difference(before: Analysis, after: Analysis, edits: list[Edit]) -> str:
    """The first change of meaning that the renaming makes, or "" if there is none."""
    starts = [start for start, _, _ in edits]
    shifts = [0, *accumulate(len(text) - (end - start) for start, end, text in edits)]

    def moved(offset: int) -> int:
        return offset + shifts[bisect_left(starts, offset)]

    def identity(symbol: Symbol, is_old: bool) -> int | str:
        if not symbol.definition:
            return symbol.name
        return moved(symbol.definition.start) if is_old else symbol.definition.start

    old = {moved(m.start): {identity(s, True) for s in m.symbols} for m in before.index.mentions}
    new = {m.start: {identity(s, False) for s in m.symbols} for m in after.index.mentions}
    renamed = set(map(moved, starts))
    for mention in after.index.mentions:
        if mention.start in renamed and (role := mention.symbols[0].role):
            return role
    if len(after.errors) > len(before.errors):
        known = {each.message for each in before.errors}
        return next((e for e in after.errors if e.message not in known), after.errors[0]).message
    if changed := [at for at in sorted({*old, *new}) if old.get(at) != new.get(at)]:
        line, _ = Report(after.source).position(Span(changed[0], changed[0]))
        return f"the name on line {line} would then mean something else"
    return next(iter(Counter(after.index.confusions) - Counter(before.index.confusions)), "")
