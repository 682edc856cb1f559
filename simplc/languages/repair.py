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

from simplc.base.diagnostics import CompileError
from simplc.base.source import Source
from simplc.languages.fixes import Edit, Fix, Help, spliced, tidied
from simplc.languages.report import Note, Report, Span
from simplc.languages.wording import closest, quote

_BUDGET = 80_000  # characters, which all the trials together may read
_COST_OF_TRIAL = 100
_LONGEST_WORD = 3
_MOST_FROM_ONE_SLIP = 12  # errors, if the slip is in a name that is used often
_MOST_SEARCHED = 4
_MOST_ROUNDS = 8
_PLACEHOLDERS = ("0", "+")  # they show that a value or an operator is missing, but not which
_PIECE = re.compile(r"""#.*|"(?:\\.|[^"\n])*"|'(?:\\.|[^'\n])*'|[\w.]+|[=!<>:]=|&&|\|\||\S""")
_NEARBY = (0, -1, 1, -2, 2, -3)  # tokens from the error, the likeliest first

_Word = re.Match[str]


class _NewError(Exception):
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
            raise _NewError
        super().error(where, message, help, notes)


def review(report: Report, diagnose: Callable[[Report], object], words: Sequence[str]) -> None:
    """`diagnose` parses and checks. `words` are the keywords and signs that are worth inserting."""
    if report.is_parsed:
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
        self._errors = frozenset(report.fixes)

    def run(self) -> None:
        if not self._trials_left:
            return
        fixes = self._report.fixes
        self._tokens = [each for each in _PIECE.finditer(self._text) if each[0][0] != "#"]
        if len(fixes) <= _MOST_FROM_ONE_SLIP:
            for typo in filter(self._compiles, self._typos()):
                self._blame(typo, is_sure=True)
                return
        works = {at for at in sorted(fixes) if at in fixes and self._try_advice(at)}
        first = min(fixes)
        # Advice that has no edits is kept, unless there are other errors to explain.
        is_settled = first in works or (fixes[first].help and not fixes[first].edits)
        if len(fixes) > _MOST_SEARCHED or len(works) > 1 or (len(fixes) == 1 and is_settled):
            return
        is_dead_end = len(fixes) == 1 and not self._fixes_converge(fixes[first].edits)
        found = filter(self._compiles, self._guesses())
        if guess := next(found, None):
            is_alone = all(self._outcome(other) == self._outcome(guess) for other in found)
            self._blame(guess, is_sure=is_alone and self._trials_left > 0)
        elif is_dead_end:
            fixes[first] = Fix(fixes[first].help)

    def _try_advice(self, at: int) -> bool:
        """Keeps the first proposal that works. Returns whether any does."""
        fixes, proposed = self._report.fixes, self._report.fixes[at]
        for fix in [proposed, *proposed.others] if proposed.edits else []:
            if (left := self._errors_after(fix.edits, self._errors - {at})) is not None:
                fixes[at] = fix
                for other in self._errors - left - {at}:
                    # Errors within a rewritten stretch go too, but are separate mistakes.
                    if not any(_rewrites(edit, other) for edit in fix.edits):
                        self._report.withdraw(other)
                return True
        return False

    def _blame(self, edit: Edit, is_sure: bool) -> None:
        """One slip, which `edit` undoes, explains all the errors. Keep the nearest to it."""
        fixes = self._report.fixes
        kept = min(fixes, key=lambda at: (self._text.count("\n", *sorted([at, edit[0]])), at))
        for at in fixes.keys() - {kept}:
            self._report.withdraw(at)
        if self._outcome(*fixes[kept].edits) == self._outcome(edit):
            return
        if (is_sure or fixes[kept].edits) and edit[2].strip() not in _PLACEHOLDERS:
            fixes[kept] = self._advice(edit)
        elif fixes[kept].edits:
            fixes[kept] = Fix("")

    def _compiles(self, edit: Edit) -> bool:
        return self._errors_after([edit], frozenset()) is not None

    def _outcome(self, *edits: Edit) -> list[str]:
        return _PIECE.findall(spliced(self._text, tidied(self._text, edits)))

    def _errors_after(self, edits: list[Edit], allowed: frozenset[int]) -> set[int] | None:
        """The errors that are left after `edits`, or None if one is not among `allowed`."""
        edits, left = list(tidied(self._text, edits)), set[int]()
        ends, shifts = [], [0]
        for start, end, new in edits:
            shifts.append(shifts[-1] + len(new) - (end - start))
            ends.append(end + shifts[-1])

        def allows(offset: int) -> bool:
            index = bisect_right(ends, offset)
            if index < len(ends) and offset >= ends[index] - len(edits[index][2]):
                # It is in new text, which may have been copied with a mistake that is known.
                known = {each for each in allowed if _rewrites(edits[index], each)}
            else:
                known = {offset - shifts[index]} & allowed
            left.update(known)
            return bool(known)

        return left if self._trial(spliced(self._text, edits), allows) else None

    def _fixes_converge(self, edits: list[Edit]) -> bool:
        """Whether the errors that `edits` uncover have edits too, and so on until it compiles."""
        text = self._text
        for _ in range(_MOST_ROUNDS):
            if not edits or self._trials_left <= 0:
                return bool(edits)
            text = spliced(text, tidied(text, edits))
            if not (trial := self._trial(text, lambda offset: True)) or not trial.fixes:
                return trial is not None
            edits = next((fix.edits for _, fix in sorted(trial.fixes.items()) if fix.edits), [])
        return True

    def _trial(self, text: str, allows: Callable[[int], bool]) -> Report | None:
        if self._trials_left <= 0:
            return None
        self._trials_left -= 1
        try:
            self._diagnose(trial := _Trial(Source("", text), allows))
        except (_NewError, CompileError):
            return None
        return trial

    def _places(self) -> list[int]:
        """The tokens at the first error, where its advice would make a change, and at the next."""
        first, *others = sorted(self._report.fixes)
        offsets = [first, *(edit[0] for edit in self._report.fixes[first].edits[:1]), *others[:1]]
        places = (bisect_right(self._tokens, at, key=lambda token: token.end()) for at in offsets)
        return list(dict.fromkeys(places))

    def _near(self, places: list[int], reach: int = len(_NEARBY)) -> list[int]:
        nearby = (place + step for step in _NEARBY[:reach] for place in places)
        return [index for index in dict.fromkeys(nearby) if 0 <= index < len(self._tokens)]

    def _typos(self) -> Iterator[Edit]:
        """A word that is doubled, or a name that is misspelt where it is defined."""
        tokens, places = self._tokens, self._places()
        for index in self._near(places, 2):
            token, following = tokens[index], tokens[index + 1 : index + 2]
            is_doubled = (
                following and following[0][0] == token[0] != "end" and token[0].isidentifier()
            )
            if is_doubled and "\n" not in self._text[token.end() : following[0].start()]:
                yield token.end(), following[0].end(), ""
        counts = Counter(token[0] for token in tokens if token[0].isidentifier())
        for name in dict.fromkeys(tokens[index][0] for index in self._near(places, 1)):
            for token in tokens if counts[name] > 1 and name not in self._words else []:
                if counts[token[0]] == 1 and closest(token[0], [name]):
                    yield *token.span(), name

    def _guesses(self) -> Iterator[Edit]:
        """Any edits of one token, the likeliest slips first."""
        tokens, places, words = self._tokens, self._places(), [*self._words, *_PLACEHOLDERS]
        near, nearest = self._near(places), self._near(places, 2)
        names = dict.fromkeys([*words, *(token[0] for token in tokens if token[0].isidentifier())])
        likely: list[Edit] = []
        for index in near:
            token = tokens[index]
            if index and tokens[index - 1][0] == token[0]:
                likely.append((*token.span(), ""))
            if meant := closest(token[0], (name for name in names if name != token[0])):
                likely.append((*token.span(), meant))
        edits = chain(
            likely,
            (self._swap(tokens[i], tokens[i + 1]) for i in nearest if i + 1 < len(tokens)),
            (self._insertion(i, word) for i in nearest for word in words),
            ((*tokens[i].span(), "") for i in near),
            ((*tokens[i].span(), word) for i in nearest for word in words),
            (self._swap(tokens[i], tokens[i + 1]) for i in near if i + 1 < len(tokens)),
            (self._insertion(i, word) for i in near for word in words),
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
