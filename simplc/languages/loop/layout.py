"""The layout of LOOP's classic notation, in which a statement cannot go on to another line."""

from simplc.languages.layout.documents import Document, group, indent
from simplc.languages.layout.writer import Layout
from simplc.languages.loop import lexer, printer, syntax
from simplc.languages.scanning import NEWLINE


class ClassicLayout(Layout[syntax.Module]):
    SEPARATORS = (NEWLINE, ";")
    tokenize = staticmethod(lexer.tokenize)
    write_tree = staticmethod(printer.outline)

    def program(self) -> Document:
        return self._rows(self.tree.body)

    def _rows(self, body: list[syntax.Statement]) -> Document:
        """Statements that were written on one line belong together, and stay so if they fit."""
        parts: list[Document] = []
        row = [self._statement(body[0])]
        for index in range(1, len(body)):
            defines = any(isinstance(n, syntax.Procedure) for n in body[index - 1 : index + 1])
            if self.gap.line_breaks or defines:
                parts += (group(row), self.next_item())
                row = []
            else:
                row.append(self.line("; "))
            row.append(self._statement(body[index]))
        return [parts, group(row)]

    def _statement(self, node: syntax.Statement) -> Document:
        match node:
            case syntax.For():
                return group(self._words(2), self._body(node.body))
            case syntax.Procedure():
                return group(self._words(2 + len(node.params)), self._body(node.body))
            case syntax.Call(args=items) | syntax.Print(items=items):
                return self._words(1 + len(items))
        return self._words(2)

    def _words(self, count: int) -> str:
        return " ".join([self.take() for _ in range(count)])

    def _body(self, body: list[syntax.Statement]) -> Document:
        parts = [self.new_line() if self.gap.has_comments else " ", self.take()]
        if body:
            parts.append(indent(self.STEP, self.line(""), self._rows(body)))
        return [parts, self.closing_line("", is_empty=not body), self.take()]
