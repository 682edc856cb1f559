"""Parses parentheses and calls, including calls written as in other languages."""

import re
from abc import ABC, abstractmethod

from simplc.languages.fixes import Edit, Fix, delete, insert, write
from simplc.languages.report import Report, Span
from simplc.languages.scanning import NAME, Token
from simplc.languages.simplang import syntax
from simplc.languages.simplang.lexer import INTEGER
from simplc.languages.simplang.operators import FOREIGN_LEVELS
from simplc.languages.simplang.recovery import RecoveringCursor
from simplc.languages.simplang.vocabulary import ELSE_IFS, resembles
from simplc.languages.wording import quote

_PREFIX_FORM = re.compile(
    r"\( *+(?:[-+*/]\s|[<=>]=?\s|(?:and|or|define|defun|defn)\s|(?:if|cond|let\*?)\s*+[(\[]"
    r"|if \w++ (?!then)[\w(])"
)
_MOST_GUESSED = 1000  # a longer row of words is not a call, and is left to error recovery


class CallParser(RecoveringCursor, ABC):
    def __init__(self, report: Report) -> None:
        super().__init__(report)
        self.open_parentheses = 0
        self._calls: list[syntax.Call] = []

    @abstractmethod
    def enclosed(self, awaited: str) -> syntax.Expression:
        """An expression that `awaited` should follow."""

    @abstractmethod
    def bare_argument(self, greedy: bool) -> syntax.Expression:
        """What was most likely meant as one argument, though it has no parentheses."""

    def group(self) -> syntax.Expression:
        if prefix_form := self.prefix_form():
            return prefix_form
        opening = self._open()
        inner = self.enclosed(")")
        if self._close(opening):
            return syntax.Group(opening.start, self.previous.end, inner)
        return syntax.Invalid(opening.start, self.previous.end)

    def prefix_form(self) -> syntax.Invalid | None:
        """Reports and passes what is written as in Lisp, if that starts here."""
        start = self.token.start
        if not _PREFIX_FORM.match(self.report.source.text, start):
            return None
        from simplc.languages.simplang.habits import prefix_forms

        return syntax.Invalid(start, self.previous.end) if prefix_forms.skip(self) else None

    def _open(self) -> Token:
        self.open_parentheses += 1
        return self.advance()

    def _close(self, opening: Token, help: str = "") -> bool:
        """Pass the `)` for `opening`. Returns whether it was where it should be."""
        self.open_parentheses -= 1
        if self.accept(")"):
            return True
        if self.at_closer():
            note = (self.gap(), f"expected `)` before {self.found()}")
            fix = Fix("add its `)`", insert(self.previous.end, ")"))
            self.stumble(opening, "this `(` is never closed", fix, note)
        else:
            self.unexpected("an operator or `)`", help * self.at(NAME, INTEGER))
            self.accept(")")
        return False

    def skip_stray_parenthesis(self) -> None:
        self.stumble(
            self.token,
            "this `)` has no `(` to close",
            Fix("remove it, or add the `(`", delete(self.token)),
        )
        line, self.misnested = self.report.position(self.skip())[0], True
        while self._calls and self.report.position(self._calls[-1].callee)[0] == line:
            self._calls.pop().guessed = True

    # call = (name | "recur") argument {argument}
    def name_or_call(self) -> syntax.Expression:
        if self.at(NAME) and self.peek().kind != "(" and not self._takes_bare_argument():
            name = self.advance()
            return syntax.Variable(name.start, name.end, name.text)
        callee = self.advance()
        call = syntax.Call(callee.start, callee.end, callee, [])
        self._calls.append(call)
        self.calls.append(call)
        first_bare, edits = None, list[Edit]()
        while (self.at("(") and not self.at_lisp_definition()) or self._at_bare_argument(call):
            if self.at("("):
                self._argument(call, edits)
                continue
            self.distrust_line(self.token)
            call.args.append(self.bare_argument(greedy=callee.kind == "recur"))
            first_bare = first_bare or call.args[-1]
            edits += [insert(call.args[-1].start, "("), insert(self.previous.end, ")")]
            if self.at(",") and self.awaited[-1] != ")":
                edits.append(delete(self.advance()))
        call.end = self.previous.end
        if first_bare:
            self._report_call(call, first_bare, "every argument needs its own parentheses", edits)
            call.guessed = True
        elif not call.args:
            help = "give each variable of the `loop` a new value: `recur (a) (b)`"
            self.stumble(callee, "`recur` needs arguments, in parentheses", help)
            call.guessed = True
        return call

    # argument = "(" expression ")"
    def _argument(self, call: syntax.Call, edits: list[Edit]) -> None:
        if prefix_form := self.prefix_form():
            call.args.append(prefix_form)
            return
        opening = self._open()
        args: list[syntax.Expression] = []
        if self.at(")"):
            message = f"{quote(call.callee.text)} needs an argument in these parentheses"
            help = "every function and `loop` takes at least one"
            self.report.error(
                opening,
                message,
                Fix(help, insert(opening.end, "0"))
                if self.arities.get(call.callee.text) == 0
                else help,
            )
        else:
            args.append(self.enclosed(")"))
        comma = self.token
        while separator := self.accept(","):
            edits.append((separator.start, self.token.start, "" if self.at(")") else ") ("))
            if self.at(")"):
                break
            args.append(self.enclosed(")"))
        if not (self._close(opening, "every argument needs its own parentheses") and args):
            args, call.guessed = [syntax.Invalid(opening.start, opening.start)], True
        call.args += args
        if comma.kind == ",":
            self._report_call(call, comma, "arguments are not separated by commas", edits)

    def _report_call(self, call: syntax.Call, where: Span, message: str, edits: list[Edit]) -> None:
        whole = Span(call.start, self.previous.end)
        if self.report.source.text.startswith("(", call.callee.end):
            edits = [insert(call.callee.end, " "), *edits]
        self.report.error(where, message, write(whole, self.report.mended(whole, edits)))

    def _takes_bare_argument(self) -> bool:
        """Whether the current name is called with an argument that lacks its parentheses."""
        name, follower = self.token.text, self.peek()
        if name in self.variables or "\n" in self.report.text(Span(self.token.end, follower.start)):
            return False
        if follower.kind == NAME:
            return self._is_plain_name(follower) and self.peek(2).kind != "="
        return follower.kind == INTEGER or (follower.kind in ("-", "!") and name in self.arities)

    def _at_bare_argument(self, call: syntax.Call) -> bool:
        if not self.at(NAME, INTEGER, "-", "!") or self.starts_line():
            return False
        if len(call.args) >= _MOST_GUESSED:
            return False
        wanted = self.arities.get(call.callee.text, len(call.args) + 1)
        if self.previous.kind == ")" and len(call.args) >= wanted:
            return False
        if self.at(NAME):
            return self._is_plain_name(self.token) and self.peek().kind != "="
        return not (self.at("-") and call.args) or (len(call.args) < wanted and self.at_sign())

    def _is_plain_name(self, token: Token) -> bool:
        """Whether a name is not an attempt at an operator or at a keyword."""
        if self.is_known(token.text):
            return True
        awaited = ["in", "and"] if self.awaited[-1] == "in" else self.awaited[-1:]
        is_keyword = token.text in ELSE_IFS or any(resembles(token, kind) for kind in awaited)
        return not is_keyword and token.text not in FOREIGN_LEVELS

    def at_sign(self) -> bool:
        """Whether the current token is a `-` that is spaced as in `a -b`."""
        token = self.token
        return self.at("-") and self.previous.end < token.start and token.end == self.peek().start
