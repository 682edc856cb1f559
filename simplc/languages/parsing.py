"""What the parsers share: a cursor over tokens, the limit on nesting, and a walk of a tree."""

from collections.abc import Callable, Container, Iterator, Sequence
from typing import NoReturn, TypeVar

from simplc.languages.fixes import Fix, Help, replace
from simplc.languages.report import Report, Span
from simplc.languages.scanning import END_OF_FILE, NEWLINE, START_OF_FILE, Token
from simplc.languages.wording import quote

_Node = TypeVar("_Node")

MAX_NESTING = 2000
DEPTH_CHANGES = {"(": 1, ")": -1}

_MOST_SKIPPED = 100_000  # tokens; a file with more that cannot be parsed is not a program


class Unparsable(Exception):
    """Unwinds to a place where parsing can go on. The error has been reported."""


class Cursor:
    """The base of a recursive-descent parser. END_OF_FILE follows the last token for ever."""

    def __init__(self, tokens: Iterator[Token], report: Report) -> None:
        self.report = report
        self.text = report.source.text
        report.is_parsed = True
        self.nested = _Nesting(self)
        """Use `with self.nested:` around every rule that can come back to itself."""
        self._tokens = tokens
        self._skipped = 0
        self._ahead: list[Token] = []
        self._passed = 0  # how many of those are no longer ahead
        end = len(self.text.rstrip())
        self._end_of_file = Token(end, end, END_OF_FILE, "")
        self.previous = Token(0, 0, START_OF_FILE, "")
        self.token = next(tokens, self._end_of_file)

    def advance(self) -> Token:
        """Move on, and return the token that was passed."""
        self.previous = self.token
        if not self._ahead:
            self.token = next(self._tokens, self._end_of_file)
            return self.previous
        self.token = self._ahead[self._passed]
        self._passed += 1
        if 2 * self._passed >= len(self._ahead):
            del self._ahead[: self._passed]
            self._passed = 0
        return self.previous

    def skip(self) -> Token:
        """Like `advance`, over what an error has made unreadable."""
        self._skipped += 1
        if self._skipped > _MOST_SKIPPED:
            self.report.give_up("stopped, since so much of the file cannot be parsed")
        return self.advance()

    def skip_rest_of_line(self) -> None:
        """Skip the current token, and all that follows it on its line."""
        self.skip()
        while not (self.at(END_OF_FILE, NEWLINE) or self.starts_line()):
            self.skip()

    def peek(self, distance: int = 1) -> Token:
        """The token that is `distance` after the current one."""
        while len(self._ahead) < self._passed + distance:
            self._ahead.append(next(self._tokens, self._end_of_file))
        return self._ahead[self._passed + distance - 1] if distance else self.token

    def distance_past(self, kinds: Container[str], distance: int = 0) -> int:
        """The distance to the first token, from `distance` on, that has none of the `kinds`."""
        while self.peek(distance).kind in kinds:
            distance += 1
        return distance

    def at(self, *kinds: str) -> bool:
        return self.token.kind in kinds

    def accept(self, kind: str) -> Token | None:
        return self.advance() if self.token.kind == kind else None

    def gap(self) -> Span:
        """The place just after the previous token, where something is missing."""
        return Span(self.previous.end, self.previous.end)

    def starts_line(self) -> bool:
        """Whether a line ends between the previous token and this one."""
        return self.text.find("\n", self.previous.start, self.token.start) >= 0

    def ends_line(self) -> bool:
        """Whether a line ends between this token and the next."""
        return self.text.find("\n", self.token.end, self.peek().start) >= 0

    def error(self, message: str, help: Help = "") -> None:
        """Report an error at the current token."""
        self.report.error(self.token, message, help)

    def fail(self, message: str, help: Help = "") -> NoReturn:
        self.error(message, help)
        raise Unparsable

    def report_misspelt(self, word: Token, keyword: str) -> None:
        fix = Fix(f"did you mean `{keyword}`?", replace(word, keyword))
        self.report.error(word, f"{quote(word.text)} is not a keyword", fix)

    def found(self) -> str:
        """The current token, as it reads after "found"."""
        if self.at(END_OF_FILE):
            return "the end of the file"
        return "the end of the line" if self.token.text == "\n" else quote(self.token.text)


class _Nesting:
    def __init__(self, cursor: Cursor) -> None:
        self._cursor = cursor
        self._depth = 0

    def __enter__(self) -> None:
        self._depth += 1
        if self._depth > MAX_NESTING:
            message = f"the nesting here is deeper than the limit of {MAX_NESTING:,} levels"
            self._cursor.report.fatal(self._cursor.token, message)

    def __exit__(self, *exception: object) -> None:
        self._depth -= 1


def preorder(
    roots: Sequence[_Node], children: Callable[[_Node], Sequence[_Node]]
) -> Iterator[_Node]:
    """The `roots` and all within them, in the order of the text, without recursion."""
    pending = [*reversed(roots)]
    while pending:
        yield (node := pending.pop())
        pending += reversed(children(node))
