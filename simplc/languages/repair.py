"""Tries out the advice on a wrong program, and drops the errors that only follow from another.

A trial makes an edit and checks the program afresh. If the error is then gone and no new one has
come, the edit is right, and whatever other errors went with it were the same slip. Where the
parser's own guess fails, edits of one token nearby are tried, as in Burke and Fisher's parser.
"""

import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import chain

from simplc.diagnostics import CompileError
from simplc.languages.fixes import Edit, Fix, Help, spliced, tidied
from simplc.languages.report import Note, Report, Span
from simplc.languages.wording import closest, quote
from simplc.source import Source

_BUDGET = 150_000  # characters, which all the trials together may read
_COST_OF_TRIAL = 100
_LONGEST_WORD = 3
_MOST_FROM_ONE_SLIP = 12
_PIECE = re.compile(r"""#.*|"(?:\\.|[^"\n])*"|'(?:\\.|[^'\n])*'|[\w.]+|[=!<>]=|&&|\|\||\S""")
_NEARBY = (0, -1, 1, -2, 2, -3)  # tokens from the error, the likeliest first

_Word = re.Match[str]


class _Worse(Exception):
    """The trial has met an error that was not there before."""


class _Trial(Report):
    """Stops at the first error that `allows` does not."""

    is_trial = True

    def __init__(self, source: Source, allows: Callable[[int], bool]) -> None:
        super().__init__(source)
        self._allows = allows

    def error(
        self, where: Span | None, message: str, help: Help = "", notes: Sequence[Note] = ()
    ) -> None:
        if not self._allows(where.start if where else -1):
            raise _Worse
        super().error(where, message, help, notes)


def review(report: Report, diagnose: Callable[[Report], object], words: Sequence[str]) -> None:
    """`diagnose` parses and checks. `words` are the tokens that hold the language together."""
    _Review(report, diagnose, words).run()


class _Review:
    def __init__(
        self, report: Report, diagnose: Callable[[Report], object], words: Sequence[str]
    ) -> None:
        self._report = report
        self._diagnose = diagnose
        self._words = words
        self._text = report.source.text
        self._trials_left = _BUDGET // (len(self._text) + _COST_OF_TRIAL)
        self._errors = set(report.fixes)

    def run(self) -> None:
        fixes = self._report.fixes
        works = {at for at in sorted(fixes) if at in fixes and self._try_advice(at)}
        first = min(fixes)
        # Advice in words stands, unless it leaves other errors to be explained.
        is_settled = first in works or (fixes[first].help and not fixes[first].edits)
        if len(fixes) > _MOST_FROM_ONE_SLIP or (len(fixes) == 1 and is_settled):
            return
        if self._trials_left > 0:
            self._search(sorted(fixes))

    def _try_advice(self, at: int) -> bool:
        """Keeps the proposal that does most good. Returns whether any does."""
        fixes, proposed = self._report.fixes, self._report.fixes[at]
        for fix in [proposed, *proposed.others] if proposed.edits else []:
            if (cured := self._cured_by(fix.edits, at)) is not None:
                fixes[at] = fix
                for other in cured - {at}:
                    # A rewrite also mends the habits within it, which are still worth knowing of.
                    if not any(_rewrites(edit, other) for edit in fix.edits):
                        self._report.withdraw(other)
                return True
        return False

    def _search(self, errors: list[int]) -> None:
        """Look for one slip that explains them all."""
        self._tokens = [each for each in _PIECE.finditer(self._text) if each[0][0] != "#"]
        self._errors = set()
        places = [bisect_right(self._tokens, at, key=lambda token: token.end()) for at in errors]
        edit = next(filter(self._compiles, self._typos(places)), None)
        is_sure = edit is not None
        if not edit:
            found = filter(self._compiles, self._guesses(places[:2]))
            if not (edit := next(found, None)):
                return
            is_sure = all(self._outcome(other) == self._outcome(edit) for other in found)
        # The error that is nearest to the slip says most about it.
        kept = min(errors, key=lambda at: (self._lines_between(at, edit[0]), at))
        for at in errors:
            if at != kept:
                self._report.withdraw(at)
        if is_sure or self._report.fixes[kept].edits:
            self._report.fixes[kept] = self._advice(edit)

    def _lines_between(self, *offsets: int) -> int:
        return self._text.count("\n", min(offsets), max(offsets))

    def _compiles(self, edit: Edit) -> bool:
        return self._cured_by([edit], -1) is not None

    def _outcome(self, edit: Edit) -> list[str]:
        return _PIECE.findall(spliced(self._text, tidied(self._text, [edit])))

    def _cured_by(self, edits: list[Edit], at: int) -> set[int] | None:
        """The errors that `edits` do away with, if `at` is among them and no new one comes."""
        if self._trials_left <= 0:
            return None
        self._trials_left -= 1
        edits, left = list(tidied(self._text, edits)), set[int]()
        ends, shift = [], 0
        for start, end, new in edits:
            shift += len(new) - (end - start)
            ends.append((end + shift, shift, len(new)))

        def allows(offset: int) -> bool:
            index = bisect_right(ends, (offset, float("inf")))
            before = offset - (ends[index - 1][1] if index else 0)
            if index < len(ends) and offset >= ends[index][0] - ends[index][2]:
                # In new text, which may have been copied with a mistake that is known.
                start, end, _ = edits[index]
                known = {each for each in self._errors if start <= each < end} - {at}
                left.update(known)
                return bool(known) and end - start > _LONGEST_WORD
            left.add(before)
            return before != at and before in self._errors

        try:
            self._diagnose(_Trial(Source("", spliced(self._text, edits)), allows))
        except (_Worse, CompileError):
            return None
        return self._errors - left

    def _near(self, places: list[int]) -> list[int]:
        nearby = (place + step for step in _NEARBY for place in places)
        return [index for index in dict.fromkeys(nearby) if 0 <= index < len(self._tokens)]

    def _typos(self, places: list[int]) -> Iterator[Edit]:
        """A token that is doubled, or misspelt either here or where it is defined."""
        tokens = self._tokens
        counts = Counter(token[0] for token in tokens if token[0].isidentifier())
        for index in self._near(places[:2]):
            token, following = tokens[index], tokens[index + 1 : index + 2]
            if following and following[0][0] == token[0]:
                yield token.end(), following[0].end(), ""
            others = [name for name in (*self._words, *counts) if name != token[0]]
            if counts[token[0]] == 1 and (meant := closest(token[0], others)):
                yield *token.span(), meant
        for name in dict.fromkeys(tokens[i][0] for i in places[:2] if i < len(tokens)):
            for token in tokens if name in counts else []:
                if counts[token[0]] == 1 and token[0] != name and closest(token[0], [name]):
                    yield *token.span(), name

    def _guesses(self, places: list[int]) -> Iterator[Edit]:
        """Any edits of one token, the likeliest slips first."""
        tokens, near = self._tokens, self._near(places[:1])
        near += [index for index in self._near(places[1:])[:3] if index not in near]
        edits = chain(
            (self._swap(tokens[i], tokens[i + 1]) for i in near if i + 1 < len(tokens)),
            (self._insertion(i, word) for i in near[:3] for word in self._words),
            ((*tokens[i].span(), "") for i in near),
            ((*tokens[i].span(), word) for i in near[:3] for word in self._words),
            (self._insertion(i, word) for i in near[3:] for word in self._words),
            ((*tokens[i].span(), word) for i in near[3:] for word in self._words),
        )
        return (edit for edit in dict.fromkeys(edits) if self._text[edit[0] : edit[1]] != edit[2])

    def _swap(self, first: _Word, second: _Word) -> Edit:
        return (
            first.start(),
            second.end(),
            second[0] + (self._text[first.end() : second.start()] or " ") + first[0],
        )

    def _insertion(self, index: int, word: str) -> Edit:
        """Before a token. What closes or joins goes at the end of the one before."""
        if index and word in (")", ",", ";", "then", "in", "and", "="):
            end = self._tokens[index - 1].end()
            return end, end, word if word in "),;" else f" {word}"
        start = self._tokens[index].start()
        return start, start, word if word == "(" else f"{word} "

    def _advice(self, edit: Edit) -> Fix:
        """A guess that compiles need not be what was meant, so it is put as a question."""
        text, (start, end, _) = self._text, edit
        first, last = text.rfind("\n", 0, start) + 1, text.find("\n", end)
        line = spliced(text, tidied(text, [edit]), first, last if last >= 0 else None).strip()
        number = self._report.position(Span(start, start))[0]
        if not line:
            return Fix(f"should line {number} be left out?", edit)
        return Fix(f"should line {number} read {quote(line, whole=True)}?", edit)


def _rewrites(edit: Edit, at: int) -> bool:
    start, end, _ = edit
    return start <= at <= end and end - start > _LONGEST_WORD
