"""How the parser gets back on its feet, so that one mistake gives one error."""

import re

from simplc.languages.fixes import Edit, Fix, Help, insert, replace
from simplc.languages.parsing import Cursor
from simplc.languages.report import Note, Report, Span
from simplc.languages.scanning import END_OF_FILE, INVALID, NAME, Token
from simplc.languages.simplang.ends import Ends, Opener, closing
from simplc.languages.simplang.lexer import INTEGER, KEYWORDS, tokenize
from simplc.languages.simplang.syntax import Call
from simplc.languages.simplang.vocabulary import DEFINERS, FOREIGN_SYMBOLS, resembles

OPERAND_STARTS = frozenset([INTEGER, NAME, INVALID, "(", "!", "-", "if", "let", "loop", "recur"])

_EQUATION = re.compile(
    r"(?!(?:var|val|int|long|const|auto|return|else|then|where)\b)\w++"
    r"(?: *+::|(?: ++(?!(?:in|and|then|else|end|let|loop)\b)\w++)++(?: *+=(?!=)|\s*+\|(?!\|)))"
)
_OWNERS = {"then": "`if`", "else": "`if`", "in": "`let` or `loop`", "and": "`let` or `loop`"}
_CLOSERS = (*_OWNERS, "end", ")")


class RecoveringCursor(Cursor):
    def __init__(self, report: Report) -> None:
        super().__init__(tokenize(report), report)
        self.awaited = ["end"]
        """What should follow each open expression, the innermost last."""
        # Names never decide how a correct program parses. They tell what a wrong one meant.
        self.arities: dict[str, int] = {}  # of the functions so far, and of `recur`
        self.skipped_functions: set[str] = set()
        self.in_equations = False
        """Whether a `|` may start a guard, or the next equation."""
        self.start_function()

    def start_function(self) -> None:
        self.variables: set[str] = set()
        self.skipped_names: set[str] = set()
        self.lost = False
        """Whether the function's structure is in doubt, so that counting its `end`s is no use."""
        self.misnested = False
        """Whether a `)` or an `end` is out of place, so that tail positions are in doubt."""
        self.function_start = self.token
        self.calls: list[Call] = []
        self._ends = Ends(self.report)
        self._quiet_at: Token | None = None
        self._quiet_line = 0

    def is_known(self, name: str) -> bool:
        return name in self.variables or name in self.arities

    def at_definition(self) -> bool:
        """Whether a function starts here: `let f x` is never the start of an expression."""
        if self.at("let"):
            named = self.peek().kind == NAME or self.peek().text.isalpha()
        elif self.at("and"):  # as ML joins functions
            return self.starts_line() and self.at_header(1)
        else:
            named = self.token.text.lower() in DEFINERS and self.peek().kind == NAME
        if named and self.peek(2).kind in KEYWORDS:
            return self.peek(3).kind == "="
        return named and self.peek(2).kind in (NAME, INTEGER, "(")

    def names_ahead(self, start: int = 0) -> int:
        """How many names stand in a row, from the token at the distance `start`."""
        end = start
        while (self.peek(end) if end else self.token).kind == NAME:
            end += 1
        return end - start

    def at_header(self, start: int = 0) -> bool:
        """Whether a function's name, parameters and `=` come here."""
        length = self.names_ahead(start)
        return length > 1 and self.peek(start + length).kind == "="

    def at_equation(self) -> bool:
        """Whether the line starts as a definition does in Haskell."""
        return self.at(NAME) and bool(_EQUATION.match(self.report.source.text, self.token.start))

    def at_lisp_definition(self) -> bool:
        if not (self.at("(") and self.peek().text in ("define", "defun", "defn")):
            return False
        return self.peek(2).kind == NAME or self.peek(3).kind == self.peek(4).kind == NAME

    def at_next_function(self) -> bool:
        """Whether the current function cannot go on, since the file or another one starts here."""
        if self.at(END_OF_FILE):
            return True
        indentation = self.report.indentation
        if (self.in_equations and self.at("|")) or self.at_lisp_definition():
            return True
        starts = self.at_definition() or (self.starts_line() and self.at_equation())
        return starts and indentation(self.token) <= indentation(self.function_start)

    def closing(self, opener: Token) -> Edit:
        return closing(opener, self.previous, self.report)

    def at_closer(self) -> bool:
        return self.at(*_CLOSERS) or self.at_next_function()

    def complain(
        self, where: Span, message: str, help: Help = "", note: Note | None = None
    ) -> None:
        """Report a syntax error, unless the parser has not moved since the last one."""
        if self.token is not self._quiet_at:
            self.report.error(where, message, help, [note] if note else [])
        self._quiet_at = self.token

    def stumble(self, where: Span, message: str, help: Help = "", note: Note | None = None) -> None:
        """Like `complain`, where the repair is a guess. A wrong one must not be reported again."""
        if self.report.position(where)[0] != self._quiet_line:
            self.complain(where, message, help, note)
        self.distrust_line(where)
        self._quiet_at = self.token

    def distrust_line(self, where: Span) -> None:
        self._quiet_line = self.report.position(where)[0]

    def unexpected(self, wanted: str, help: Help = "", note: Note | None = None) -> None:
        """Report the current token, and skip to one that an open construct may be waiting for."""
        self.lost = True
        where = self.gap() if self.at_next_function() else self.token
        help = FOREIGN_SYMBOLS.get(self.token.kind, help)
        self.stumble(where, f"expected {wanted}, found {self.found()}", help, note)
        if self.at("{", "}"):
            self.abandon_function()
        depth = 0
        while not self.at_next_function() and (depth or not self.at(*_CLOSERS)):
            depth += self.at("if", "let", "loop", "(") - self.at("end", ")")
            self._skip()

    def report_keyword_as_name(self) -> None:
        message = f"{self.found()} is a keyword, so it cannot be a name"
        self.complain(self.token, message, "choose another")

    def abandon_function(self) -> None:
        self.lost = True
        while not self.at_next_function():
            self._skip()
        self._quiet_at = self.token

    def _skip(self) -> None:
        if self.at_definition():
            self.skipped_functions.add(self.peek().text)
        self.skipped_names.add(self.skip().text)
        self._quiet_at = self.token

    def expect(self, kind: str, help: str) -> None:
        """Pass `kind`, which an expression is to follow."""
        if self.accept(kind) or (self.peek().kind != kind and self._accept_lookalike(kind)):
            return
        if self.token.kind in OPERAND_STARTS and not self.has_ahead(kind):
            self.lost = True
            fix = Fix(help, insert(self.previous.end, f" {kind}"))
            self.stumble(self.gap(), f"expected `{kind}` before {self.found()}", fix)
            return
        self.unexpected(f"`{kind}`", help)
        if not self.accept(kind):
            self.abandon_function()

    def _accept_lookalike(self, kind: str) -> bool:
        if not resembles(self.token, kind):
            return False
        message = f"expected `{kind}`, found {self.found()}"
        self.complain(self.token, message, Fix(f"write `{kind}` here", replace(self.token, kind)))
        self.advance()
        return True

    def has_ahead(self, kind: str) -> bool:
        """Whether `kind` comes soon, so that what is before it is surplus."""
        if self.starts_line():
            return False
        ahead = (self.peek(distance).kind for distance in range(1, 12))
        landmarks = (*_OWNERS, "end", "if", "let", "loop", "=")
        return next((each for each in ahead if each in landmarks), "") == kind

    def expect_end(self, opener: Opener) -> None:
        if not (self.at_closer() or resembles(self.token, "end")):
            help = "a body is one expression; is an operator missing?"
            is_operand = self.token.kind in OPERAND_STARTS and not self.at_definition()
            note = (opener.token, f"{opener.title} is still open")
            self.unexpected("`end`", help * is_operand, note)
        if self.at("end"):
            if self.starts_line():
                self._ends.note(opener, self.previous, self.token, self.peek())
            self.advance()
        elif self._accept_lookalike("end") or self.lost:
            pass
        elif self._at_orphan():
            self.stumble(
                self.token, f"this {self.found()} belongs to no {_OWNERS[self.token.kind]}"
            )
            self.abandon_function()
        else:
            self.misnested = True
            self._ends.report_missing(opener, self.previous, self.token)

    def _at_orphan(self) -> bool:
        """Whether the current token goes on with a construct that has not been opened."""
        kind = "in" if self.at("and") else self.token.kind
        return kind in _OWNERS and kind not in self.awaited and not self.at_definition()
