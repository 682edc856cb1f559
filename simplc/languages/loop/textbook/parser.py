"""Parses the textbook notation. After an error it goes on with the next statement."""

from collections.abc import Callable, Iterable

from simplc.languages.fixes import Fix, Help, insert, remove, replace, write
from simplc.languages.loop import syntax
from simplc.languages.loop.lexer import NUMBER, STRING
from simplc.languages.loop.notation import MIXED
from simplc.languages.loop.textbook import habits
from simplc.languages.loop.textbook.expressions import ExpressionParser, Spellings
from simplc.languages.loop.textbook.lexer import SOFT_KEYWORDS
from simplc.languages.parsing import Unparsable
from simplc.languages.report import Report, Span
from simplc.languages.scanning import END_OF_FILE, NAME, Token
from simplc.languages.wording import closest, quote

_OPENERS = ("LOOP", "WHILE", "IF", "PROGRAM")
_CLOSERS = ("END", "ELSE", END_OF_FILE)
_STARTERS = (*_OPENERS, "PRINT")
_SIGNS = (":=", "=")
_UPDATES = ("+=", "-=", "*=", "++")
_STATEMENTS = "a statement is an assignment, such as `x0 := x1 + 1`, or a `LOOP`, `IF` or `PRINT`"


def parse(report: Report, allows_while: bool) -> syntax.Module:
    return Parser(report, allows_while).module()


class Parser(ExpressionParser):
    """At a prompt, `variables` and `programs` are those of earlier pieces."""

    def __init__(
        self,
        report: Report,
        allows_while: bool,
        variables: Iterable[str] = (),
        programs: Iterable[str] = (),
    ) -> None:
        super().__init__(report, Spellings(*variables), Spellings(*programs))
        self._module = syntax.Module([], [], set(), is_textbook=True, allows_while=allows_while)
        self._open: list[Token] = []
        self._outdented: dict[Token, tuple[Span, Token]] = {}  # where an END seems to be missing
        self._has_lost_count = False  # of the blocks, since an error may have hidden one
        self._is_mixed = False
        self.is_cut_short = False
        """Whether the first error is that the text ends within a block."""

    def module(self) -> syntax.Module:
        self._module.body = self._statements()
        while not self.at(END_OF_FILE):
            if self.at("ELSE"):
                self._report_stray_else()
            elif not self._has_lost_count:
                message = f"this {self.found()} has nothing to close"
                self.report.error(self.token, message, remove(self.token))
            self.skip()
            self._module.body += self._statements()
        return self._module

    def _statements(self) -> list[syntax.Statement]:
        statements = []
        while self._respell_keyword() not in _CLOSERS or self.peek().kind == ":=":
            if self.accept(";"):
                continue
            self._watch_indentation()
            first = self.token
            try:
                statements.append(self._statement())
            except Unparsable:
                if self.token is first:
                    self.skip()
                self._skip_to(";")
        return statements

    def _skip_to(self, *kinds: str) -> None:
        """Or to the next line, or to a word that starts or ends a block."""
        while not (self.at(*kinds, *_STARTERS, *_CLOSERS) or self.starts_line()):
            self._has_lost_count |= self.at("DO", "THEN")
            self.skip()

    def _respell_keyword(self) -> str:
        """The token's kind, after a name that stands for a keyword has been reported as one."""
        token, after = self.token, self.peek()
        if not self.at(NAME) or after.kind in (*_SIGNS, *_UPDATES, "<-"):
            return token.kind
        if token.text in self.variables or token.text in self.programs:
            return NAME
        if meant := habits.RESPELLINGS.get(token.text.lower()):
            self.report.error(token, f"LOOP has no {self.found()}", habits.advice_on(token))
        elif token.text.lower() in habits.CLASSIC_WORDS or habits.advice_on(token):
            return NAME
        elif meant := closest(token.text, [*_STARTERS, "END", "ELSE"]):
            self.report_misspelt(token, meant)
        token.kind = meant or NAME
        return token.kind

    def _statement(self) -> syntax.Statement:
        if self.at(NAME):
            return self._assignment()
        if self.peek().kind != ":=":
            if self.at("LOOP"):
                return self._loop()
            if self.at("WHILE"):
                return self._while()
            if self.at("IF"):
                return self._if()
            if self.at("PROGRAM"):
                return self._program()
            if self.accept("PRINT"):
                keyword = self.previous
                return syntax.Print(self.listed(self.item), keyword)
        if self._is_mixed and self.at("(", ")"):
            raise Unparsable
        self._has_lost_count |= self.at("DO", "THEN")
        help = "write `x := INPUT(...)`" if self.at("INPUT") else habits.advice_on(self.token)
        raise self.unexpected("a statement", help or _STATEMENTS)

    # assignment = name (":=" | "=") (expression | "INPUT" items)
    def _assignment(self) -> syntax.Assignment:
        if self.peek().kind not in (*_SIGNS, "<-"):
            self._report_lone_name()
            raise Unparsable
        target = self.variable()
        if self.at("<-") or self.token.text == "==":
            message = f"an assignment is not written with {self.found()}"
            self.report.error(self.token, message, write(self.token, ":="))
        self.advance()
        value: syntax.Expression
        if keyword := self.accept("INPUT"):
            prompt = self.listed(self.item)
            value = syntax.Input(keyword.start, self.previous.end, prompt)
        else:
            value = self.expression()
        return syntax.Assignment(target.start, self.previous.end, target, value)

    def _report_lone_name(self) -> None:
        name, after = self.token, self.peek()
        advice = habits.advice_on(name)
        is_classic = name.text.lower() in habits.CLASSIC_WORDS
        if is_classic and after.kind in (NAME, NUMBER, STRING) and self.peek(2).kind not in _SIGNS:
            self._is_mixed = True
            message = f"{MIXED}: {self.found()} does not go with `:=` and `LOOP ... END`"
            self.report.error(name, message, habits.for_classic(name, self.report))
        elif advice and name.text not in self.variables:
            self.report.error(name, f"LOOP has no {self.found()}", advice)
            if name.text.lower() == "for":
                self._has_lost_count = True
        elif after.kind in _UPDATES:
            whole, text = Span(name.start, after.end), f"{name.text} := {name.text} {after.text[0]}"
            self.advance()
            fix = write(whole, text + " 1" * (after.kind == "++"))
            if after.kind != "++" and self.peek().kind in (NAME, NUMBER):
                fix.help = f"write {quote(f'{text} {self.peek().text}')}"
            if after.kind != "++" and self.peek(2).kind in ("+", "-", "DIV", "MOD"):
                fix = Fix(f"write {quote(f'{text} (...)')}")
            self.report.error(after, f"LOOP has no {self.found()}", fix)
        elif after.kind == "(":
            help: Help = "a PROGRAM changes none of its arguments; write `x := NAME(...)`"
            if closest(name.text, ["PRINT", "println"]) and name.text not in self.programs:
                help = write(name, "PRINT")
            self.report.error(name, f"the result of {self.found()} must be assigned", help)
        else:
            self.advance()
            help = write(self.token, ":=") if self.at(":") else _STATEMENTS
            self.unexpected(f"`:=` after {quote(name.text)}", help)

    # loop = "LOOP" expression ["DO"] {statement} "END"
    def _loop(self) -> syntax.For:
        keyword = self.advance()
        count = self._header(self.expression, "DO") or syntax.Number(0, 0, 0)
        return syntax.For(keyword, count, self._body(keyword), self.previous)

    # while = "WHILE" condition ["DO"] {statement} "END"
    def _while(self) -> syntax.While:
        keyword = self.advance()
        if not self._module.allows_while:
            help = "rename the file to end in `.while`, or give `--lang while`"
            message = "`WHILE` is allowed only in a `.while` file, since every LOOP program ends"
            self.report.error(keyword, message, help)
        condition = self._header(self.condition, "DO") or syntax.Number(0, 0, 0)
        return syntax.While(keyword, condition, self._body(keyword), self.previous)

    # if = "IF" condition "THEN" {statement} ["ELSE" {statement}] "END"
    def _if(self) -> syntax.If:
        keyword = self.advance()
        condition = self._header(self.condition, "THEN") or syntax.Number(0, 0, 0)
        branch = syntax.If(keyword, condition, [], self.previous, None, [])
        branch.body = self._block(keyword)
        if self.at("ELSE"):
            self._watch_indentation(keyword)
            branch.else_word = self.advance()
            branch.otherwise = self._body(keyword)
        else:
            self._end(keyword)
        return branch

    # program = "PROGRAM" name "(" [name {"," name}] ")" ["DO"] {statement} "END"
    def _program(self) -> syntax.Procedure:
        keyword, outer = self.advance(), self.variables
        if self._open:
            self.report.error(
                keyword,
                "a PROGRAM cannot be defined inside another block",
                self._closing_fix(self._open[-1], Span(keyword.start, keyword.start))
                if self.report.indentation(keyword) <= self.report.indentation(self._open[-1])
                else "move it to the top level, before its first call",
            )
            self._has_lost_count = True
        procedure, self.variables = syntax.Procedure(self.token, [], [], by_value=True), Spellings()
        self._module.procedures.append(procedure)

        def signature() -> syntax.Expression:
            if not self.at(NAME, *SOFT_KEYWORDS):
                raise self.unexpected("the name of the PROGRAM")
            self.token.kind, self.token.text = NAME, self.programs.add(self.token.text)
            self.advance()
            procedure.params = self.listed(self.variable)
            return syntax.Number(0, 0, 0)

        if not self._header(signature, "DO"):
            self._module.doubtful.add(procedure.name.text)
        procedure.body = self._body(keyword)
        procedure.span = Span(keyword.start, self.previous.end)
        self.variables = outer
        return procedure

    def _header(self, read: Callable[[], syntax.Expression], word: str) -> syntax.Expression | None:
        """Reads up to the body, which `word` introduces. Returns None after an error."""
        try:
            found = read()
            self._introduce(word)
        except Unparsable:
            self._skip_to("DO", "THEN")
            if self.at("DO", "THEN"):
                self.skip()
            return None
        return found

    def _introduce(self, word: str) -> None:
        if self.accept(word):
            return
        is_word = self.at(NAME) and self.peek().kind not in (*_SIGNS, *_UPDATES, "<-")
        is_like = is_word and (
            self.token.text.lower() in ("begin", "times", "od") or closest(self.token.text, [word])
        )
        if self.at("DO", "THEN", ":", "{") or (is_like and not self.starts_line()):
            fix = Fix(f"write `{word}`", replace(self.token, word))
            self.report.error(self.token, f"expected `{word}`, found {self.found()}", fix)
            self._has_lost_count |= self.at(":", "{")
            self.advance()
        elif not self.starts_line() and habits.advice_on(self.token) and self.peek().kind != ":=":
            raise self.unexpected(f"`{word}`")
        elif word == "THEN":
            self.unexpected("`THEN`", Fix("add it", insert(self.previous.end, " THEN")))
        elif not self.starts_line() and not self.at(NAME, ";", *_STARTERS, *_CLOSERS):
            raise self.unexpected("`DO`", habits.LOOP_FORM if self.at("=", "<", ">", "!=") else "")

    def _block(self, keyword: Token) -> list[syntax.Statement]:
        with self.nested:
            self._open.append(keyword)
            statements = self._statements()
            self._open.pop()
        return statements

    def _body(self, keyword: Token) -> list[syntax.Statement]:
        statements = self._block(keyword)
        while self.at("ELSE") and not any(each.kind == "IF" for each in self._open):
            self._report_stray_else()
            self.skip()
            statements += self._block(keyword)
        self._end(keyword)
        return statements

    def _report_stray_else(self) -> None:
        if not self._has_lost_count:
            help = "it stands before the `END` of its `IF`: `IF ... THEN ... ELSE ... END`"
            self.report.error(self.token, f"this {self.found()} has no `IF`", help)
        self._has_lost_count = True

    def _end(self, keyword: Token) -> None:
        if self.at("END"):
            self._watch_indentation(keyword)
            self.advance()
            is_named = self.at(keyword.kind) and not self.starts_line()
            if is_named and self._ends_line():
                fix = Fix("remove it", (self.previous.end, self.token.end, ""))
                self.report.error(self.token, f"`END` takes no {self.found()} after it", fix)
                self.advance()
        elif not self._has_lost_count:
            self.is_cut_short |= self.at(END_OF_FILE) and not self.report.error_count
            # An inner block may have taken this one's END.
            inner = (each for each in self._outdented if each.start >= keyword.start)
            culprit = next(inner, keyword)
            gap, before = self._outdented.pop(culprit, (self.gap(), self.token))
            notes = [(before, "the indentation suggests an `END` before this")]
            self.report.error(
                culprit,
                f"this {quote(culprit.text)} has no `END`",
                self._closing_fix(culprit, gap),
                notes * (before.kind != END_OF_FILE),
            )

    def _ends_line(self) -> bool:
        after = self.peek()
        is_last = "\n" in self.report.source.text[self.token.end : after.start]
        return is_last or after.kind in (";", *_CLOSERS)

    def _closing_fix(self, keyword: Token, gap: Span) -> Fix:
        line, margin = self.report.position(gap)[0], " " * self.report.indentation(keyword)
        if gap.start == self.report.line_start(gap):
            return Fix(f"add `END` before line {line}", insert(gap.start, f"END\n{margin}"))
        is_one_line = line == self.report.position(keyword)[0]
        text = " END" if is_one_line else f"\n{margin}END"
        return Fix(f"add `END` after line {line}", insert(gap.end, text))

    def _watch_indentation(self, closing: Token | None = None) -> None:
        """Note a line that is laid out as if the block around it had ended."""
        opening = closing or (self._open[-1] if self._open else None)
        if opening and self.starts_line():
            depth = self.report.indentation(self.token) - self.report.indentation(opening)
            has_ended = self.report.indentation(self.previous) > self.report.indentation(opening)
            if depth < 0 or (depth == 0 and has_ended and not closing):
                self._outdented.setdefault(opening, (self.gap(), self.token))
