"""How the parser gets back on its feet, so that one mistake gives one error."""

from dataclasses import dataclass

from simplc.languages.parsing import Cursor
from simplc.languages.report import Note, Report, Span
from simplc.languages.scanning import END_OF_FILE, NAME, Token
from simplc.languages.simplang.lexer import INTEGER, INVALID, tokenize
from simplc.languages.wording import closest, quote

OPERAND_STARTS = frozenset([INTEGER, NAME, INVALID, "(", "!", "-", "if", "let", "loop", "recur"])
FOREIGN_DEFINERS = ("def", "fun", "fn", "func", "function", "define", "int")

_CLOSERS = ("then", "else", "in", "and", "end", ")")
_STAND_INS = {
    "=": ("==", ":=", ":", "->", "=>"),
    "then": (":", "do"),
    "in": (":", "do"),
    "else": ("otherwise",),
    "end": ("endif", "endloop", "endlet", "fi", "done"),
}
_ADVICE = {
    ";": "SimpLang has no statements or semicolons; a body is one expression",
    "?": "write `if CONDITION then A else B end`",
    "[": "SimpLang has no arrays, and groups only with `(` and `)`",
    "{": "SimpLang has no braces; `if`, `let` and `loop` are closed by `end`",
    "~": "for a logical not, write `!`",
    **dict.fromkeys(
        ["+=", "-=", "*=", ":=", "++"], "variables never change; bind a new one with `let`"
    ),
}


def resembles(token: Token, kind: str) -> bool:
    """Whether `token` is a misspelling of `kind`, or another language's word for it."""
    if token.text in _STAND_INS.get(kind, ()):
        return True
    return token.kind == NAME and closest(token.text, [kind]) is not None


@dataclass(eq=False, slots=True)
class Opener:
    """A construct that needs an `end`."""

    token: Token
    title: str  # such as "this `if`"
    ladder: "Opener | None" = None  # the first `if` of the `else if` ladder that this one is in
    blamed: bool = False


class RecoveringCursor(Cursor):
    def __init__(self, report: Report) -> None:
        super().__init__(tokenize(report), report)
        self.skipped_functions: set[str] = set()
        self.start_function()

    def start_function(self) -> None:
        self.skipped_names: set[str] = set()
        self.lost = False
        """Whether the function's structure is in doubt, so that counting its `end`s is no use."""
        self._function_start = self.token
        self._quiet_at: Token | None = None
        self._outdented_ends: list[tuple[Opener, Token]] = []

    def at_definition(self) -> bool:
        """Whether a function starts here: `let f x` is never the start of an expression."""
        if self.at("let") or (
            self.at(NAME) and self.token.text.lower() in (*FOREIGN_DEFINERS, "let")
        ):
            named = self.peek().kind == NAME or (self.at("let") and self.peek().text.isalpha())
            return named and self.peek(2).kind in (NAME, "(")
        return False

    def at_next_function(self) -> bool:
        """Whether the current function cannot go on, since the file or another one starts here."""
        if self.at(END_OF_FILE):
            return True
        indentation = self.report.indentation
        return self.at_definition() and indentation(self.token) <= indentation(self._function_start)

    def complain(self, where: Span, message: str, help: str = "", note: Note | None = None) -> None:
        """Report a syntax error, unless the parser has not moved since the last one."""
        if self.token is not self._quiet_at:
            self.report.error(where, message, help, [note] if note else [])
        self._quiet_at = self.token

    def unexpected(self, wanted: str, help: str = "") -> None:
        """Report the current token, and skip to one that an open construct may be waiting for."""
        self.lost = True
        where = self.gap() if self.at_next_function() else self.token
        self.complain(
            where, f"expected {wanted}, found {self.found()}", _ADVICE.get(self.token.kind, help)
        )
        if self.at("{", "}"):
            self.abandon_function()
        depth = 0
        while not self.at_next_function() and (depth or not self.at(*_CLOSERS)):
            depth += self.at("if", "let", "loop", "(") - self.at("end", ")")
            self._skip()

    def report_keyword_as_name(self) -> None:
        self.complain(
            self.token, f"{self.found()} is a keyword, so it cannot be a name", "choose another"
        )

    def abandon_function(self) -> None:
        self.lost = True
        while not self.at_next_function():
            self._skip()
        self._quiet_at = self.token

    def _skip(self) -> None:
        if self.at_definition():
            self.skipped_functions.add(self.peek().text)
        self.skipped_names.add(self.advance().text)
        self._quiet_at = self.token

    def expect(self, kind: str, help: str) -> None:
        """Pass `kind`, which an expression is to follow."""
        if self.accept(kind) or self._accept_lookalike(kind):
            return
        if self.token.kind in OPERAND_STARTS and not self._has_ahead_on_line(kind):
            self.lost = True
            self.complain(self.gap(), f"expected `{kind}` before {self.found()}", help)
            return
        self.unexpected(f"`{kind}`", help)
        if not self.accept(kind):
            self.abandon_function()

    def _accept_lookalike(self, kind: str) -> bool:
        if not resembles(self.token, kind) or self.peek().kind == kind != "end":
            return False
        self.complain(
            self.token, f"expected `{kind}`, found {self.found()}", f"write `{kind}` here"
        )
        self.advance()
        return True

    def _has_ahead_on_line(self, kind: str) -> bool:
        """Whether `kind` comes soon, so that what is before it is surplus."""
        if self.starts_line():
            return False
        ahead = [self.token.kind, *(self.peek(distance).kind for distance in range(1, 12))]
        return next((k for k in ahead if k in (*_CLOSERS[:-1], "if", "let", "loop")), "") == kind

    def expect_end(self, opener: Opener) -> None:
        if not (self.at("end") or resembles(self.token, "end") or self.at_closer()):
            help = "a body is one expression; is an operator missing?"
            self.unexpected("`end`", help * (self.token.kind in OPERAND_STARTS))
        if self.at("end"):
            if self._is_outdented(opener):
                self._outdented_ends.append((opener, self.token))
            self.advance()
        elif not self._accept_lookalike("end") and not self.lost:
            self._blame_missing_end(opener)

    def at_closer(self) -> bool:
        return self.at(*_CLOSERS) or self.at_next_function()

    def _is_outdented(self, opener: Opener) -> bool:
        """Whether the current `end` is laid out as if it closed something further out."""
        report = self.report
        if not self.starts_line() or report.indentation(self.token) >= report.indentation(
            opener.token
        ):
            return False
        return (
            report.position(self.peek())[0] > report.position(self.token)[0]
            or self.peek().kind != "end"
        )

    def _blame_missing_end(self, opener: Opener) -> None:
        """Find by the indentation which construct took an `end` that was meant for another."""
        suspects = [
            pair for pair in self._outdented_ends if pair[0].token.start > opener.token.start
        ]
        indentations_closed = set()
        for suspect, end in [*suspects, (opener, self.token)]:
            if (
                not suspect.blamed
                and self.report.indentation(suspect.token) not in indentations_closed
            ):
                suspect.blamed = True
                self._report_missing_end(suspect, end)
                return
            indentations_closed.add(self.report.indentation(end))

    def _report_missing_end(self, opener: Opener, before: Token) -> None:
        help = "every `if`, `let`, `loop` and function is closed by its own `end`"
        if opener.ladder:
            help = "`else if` starts a new `if`, so a ladder closes with one `end` for each `if`"
        place = "here" if before.kind == END_OF_FILE else f"before this {quote(before.text)}"
        message = f"{opener.title} is missing its `end`"
        self.report.error(
            (opener.ladder or opener).token, message, help, [(before, f"add `end` {place}")]
        )
