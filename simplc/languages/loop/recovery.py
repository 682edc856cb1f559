"""How the parser gets back on its feet, so that one mistake gives one error."""

import re

from simplc.languages.fixes import Fix, Help, insert, remove
from simplc.languages.loop.lexer import KEYWORDS, NUMBER, STRING, tokenize
from simplc.languages.parsing import Cursor, Unparsable
from simplc.languages.report import Report, Span
from simplc.languages.scanning import END_OF_FILE, INVALID, NAME, NEWLINE, Token

OPENERS = ("(", "{")
CLOSERS = (")", "}")
STATEMENT_ENDS = (NEWLINE, ";", END_OF_FILE, *CLOSERS)

_CODE = re.compile(r'#.*|"(?:[^"\\\n]|\\.)*"|[^\s"#]+')
_LONGEST_HEADER = 100  # tokens


class RecoveringCursor(Cursor):
    def __init__(self, report: Report) -> None:
        super().__init__(tokenize(report), report)
        self.doubtful: set[str] = set()
        """Procedures whose definitions could not be made out."""
        self.missing_openers = 0
        self._swallowed_closer = False  # a string that is not closed took a `)` with it
        self._has_stumbled_on_bracket = False  # so it is no use counting them
        self._indented: set[Token] = set()
        self._outdented: dict[Token, Token] = {}

    def unexpected(self, wanted: str, help: Help = "") -> Unparsable:
        token = self.token
        is_name = self.previous.kind == "def" or self.peek().kind not in (NAME, NUMBER, STRING)
        if token.kind in KEYWORDS and is_name:
            help = f"{self.found()} is a keyword, in any letter case, so it cannot be a name"
        elif token.kind == "-" and self.peek().start == token.end:
            help = "there are no negative numbers, and no operators"
        elif token.text[:1] in tuple("-+*/%^=<>!&|"):
            help = "LOOP has no operators; build them as procedures, from `stz`, `inc` and `for`"
        self._has_stumbled_on_bracket |= token.kind in ("(", ")")
        if token.kind != INVALID:
            self.report.error(token, f"expected {wanted}, found {self.found()}", help)
        return Unparsable()

    def skip_statement(self) -> None:
        while not self.at(*STATEMENT_ENDS):
            self._skip()

    def skip_stray_closers(self) -> None:
        if self.missing_openers:
            self.missing_openers -= 1
        elif not self._has_stumbled_on_bracket:
            self.report.error(
                self.token, f"this {self.found()} has nothing to close", remove(self.token)
            )
        while self.at(*CLOSERS):
            self.skip()

    def skip_header(self) -> None:
        """Skip to the body of a `for` or a `def`, or else to the end of the statement."""
        while not self.at(*STATEMENT_ENDS) and (
            not self.at(*OPENERS) or self.at_parenthesised_header()
        ):
            self._skip()

    def _skip(self) -> None:
        """Skip a token, or all that is in a pair of brackets."""
        if self.at(*OPENERS):
            with self.nested:
                self.advance()
                while not self.at(END_OF_FILE, *CLOSERS):
                    self._skip()
        elif self.at("def"):
            self.doubtful.add(self.peek().text)
        elif self.at(INVALID) and ")" in self.token.text:
            self._swallowed_closer = True
        self.skip()

    def at_parenthesised_header(self) -> bool:
        """Whether the current `(` opens, not a body, but something like `(a, b)` before one."""
        if not self.at("("):
            return False
        for distance in range(1, _LONGEST_HEADER):
            kind = self.peek(distance).kind
            if kind in ("(", NEWLINE, END_OF_FILE):
                break
            if kind == ")":
                after = self.peek(distance + 1).kind
                return (self.peek(distance + 2).kind if after == NEWLINE else after) in (
                    *OPENERS,
                    ":",
                )
        return False

    def watch_indentation(self, opening: Token) -> None:
        """Note a line within `opening` that is laid out as if that had been closed."""
        if self.previous.kind != NEWLINE:
            self._indented.add(opening)
            return
        depth = self.report.indentation(self.token) - self.report.indentation(opening)
        if depth > 0:
            self._indented.add(opening)
        elif depth < 0 or (opening in self._indented and not self.at(*CLOSERS)):
            self._outdented.setdefault(opening, self.token)

    def report_unclosed(self, opening: Token) -> None:
        """The file ends within `opening`, perhaps because an inner `(` took its `)`."""
        if self._swallowed_closer or self._has_stumbled_on_bracket:
            return
        culprit = next(
            (inner for inner in self._outdented if inner.start >= opening.start), opening
        )
        before = self._outdented.pop(culprit, self.token)
        note = (
            "the file ends here"
            if before is self.token
            else "the indentation suggests a `)` before this"
        )
        pieces = _CODE.finditer(self.report.source.text, culprit.start, before.start)
        end = max(piece.end() for piece in pieces if piece[0][0] != "#")
        line = self.report.position(Span(end, end))[0]
        fix = Fix(f"add `)` at the end of line {line}", insert(end, ")"))
        self.report.error(culprit, f"this `{culprit.text}` is never closed", fix, [(before, note)])
