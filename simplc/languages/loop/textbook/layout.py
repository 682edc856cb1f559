"""The layout of LOOP's textbook notation, and of WHILE."""

import re
from collections.abc import Sequence

from simplc.languages.layout.documents import Document, align, group, indent
from simplc.languages.layout.writer import Layout
from simplc.languages.loop import printer, syntax
from simplc.languages.loop.textbook import lexer

_Body = list[syntax.Statement]


class TextbookLayout(Layout[syntax.Module]):
    """The tree has no `;`, no `DO` and no parentheses, so those are looked for among the tokens."""

    COMMENT = re.compile("(?:#|//).*")
    tokenize = staticmethod(lexer.tokenize)
    write_tree = staticmethod(printer.outline)

    def program(self) -> Document:
        parts: list[Document] = []
        if self.token.kind == ";":
            parts += (self.take(), self._semicolons(), self.next_item() if self.tree.body else "")
        return [parts, self._statements(self.tree.body)]

    def _statements(self, body: _Body) -> Document:
        return self.statements(body, self._statement, lambda n: isinstance(n, syntax.Procedure))

    def _statement(self, node: syntax.Statement) -> Document:
        parts: list[Document]
        match node:
            case syntax.Assignment():
                parts = [self.take(), self.space(), self.take(), self.space()]
                parts.append(self._expression(node.value))
            case syntax.Print():
                parts = [self._applied(node.items)]
            case syntax.For(count=value) | syntax.While(condition=value):
                parts = [self._compound(value, node.body)]
            case syntax.If(else_word=None):
                parts = [self._compound(node.condition, node.body)]
            case syntax.If():
                parts = [self._ladder(node)]
            case _:
                assert isinstance(node, syntax.Procedure)
                parts = [self.take(), self.space(), self._applied(node.params)]
                if self.token.kind == "DO":
                    parts += (self.space(), self.take())
                parts += (self._block(node.body), self.take())
        return [parts, self._semicolons()]

    def _semicolons(self) -> Document:
        """Many courses ask for them, so they stay where they are."""
        parts: list[Document] = []
        while self.token.kind == ";":
            parts += (self.closer(), self.take())
        return parts

    def _compound(self, value: syntax.Expression, body: _Body) -> Document:
        """It may have a single line if it holds a single plain statement."""
        header, is_introduced = self._header(value)
        is_short = len(body) == 1 and isinstance(body[0], syntax.Assignment | syntax.Print)
        return group(header, self._block(body, is_short and is_introduced), self.take())

    def _header(self, value: syntax.Expression) -> tuple[Document, bool]:
        """With whether it ends in `DO` or `THEN`."""
        parts = [self.take(), self.space(), self._expression(value)]
        is_introduced = self.token.kind in ("DO", "THEN")
        if is_introduced:
            parts += (self.line(), self.take())
        return group(parts), is_introduced

    def _block(self, body: _Body, is_short: bool = False) -> Document:
        parts = [self._semicolons()]
        if body:
            opening = self.line() if is_short else self.new_line()
            parts.append(indent(self.STEP, opening, self._statements(body)))
        flat, opens = " " if is_short else None, self.token.kind == "ELSE"
        return [parts, self.closing_line(flat, is_empty=not body, opens=opens)]

    def _ladder(self, node: syntax.If) -> Document:
        """Each `ELSE IF` stands under the first `IF`, and their `END`s share a line."""
        parts: list[Document] = []
        rungs = 1
        while True:
            parts += (self._header(node.condition)[0], self._block(node.body))
            if not node.else_word:
                break
            parts.append(self.take())
            only = node.otherwise[0] if len(node.otherwise) == 1 else None
            if not isinstance(only, syntax.If) or self.gap.has_comments or self.token.kind == ";":
                parts.append(self._block(node.otherwise))
                break
            parts.append(" ")
            node, rungs = only, rungs + 1
        parts.append(self.take())
        for _ in range(rungs - 1):
            parts += (self._semicolons(), group(self.line(), self.take()))
        return parts

    def _expression(self, node: syntax.Item) -> Document:
        if self.token.start < node.start:
            return self.parenthesised(node, self._expression)
        match node:
            case syntax.Chain():
                return align(self._chain(node))
            case syntax.Application(args=items) | syntax.Input(prompt=items):
                return self._applied(items)
        return self.take()

    def _chain(self, node: syntax.Chain) -> Document:
        first, *rest = node.operands
        if isinstance(first, syntax.Chain) and first.start == node.start:
            start = indent(self.STEP, self._chain(first))
        else:
            start = self._expression(first)
        fills = all(isinstance(each, syntax.Operand) for each in node.operands)
        return self.chain(start, rest, self._expression, fills)

    def _applied(self, items: Sequence[syntax.Item]) -> Document:
        """A name and its list, which has the name's line, a line of its own, or one per item."""
        parts = [self.take(), self.space(""), self.take()]
        if items:
            opening, listed = self.line(""), [self._expression(items[0])]
            for item in items[1:]:
                listed += (self.closer(), self.take(), self.line(), self._expression(item))
            parts.append(indent(self.STEP, opening, group(listed)))
        return group(parts, self.closing_line("", is_empty=not items), self.take())
