"""The layout of SimpL, in which each statement and each brace has one line, however long."""

import re

from simplc.languages.layout.documents import Document, indent
from simplc.languages.layout.writer import Layout
from simplc.languages.scanning import END_OF_FILE, NAME
from simplc.languages.simpl import lexer, printer, syntax
from simplc.languages.simpl.lexer import ATOMS


class SimpLLayout(Layout[syntax.Module]):
    COMMENT = re.compile(f"{lexer.BLOCK_COMMENT_PATTERN}|#.*")
    STEP = 4
    tokenize = staticmethod(lexer.tokenize)
    write_tree = staticmethod(printer.outline)

    def program(self) -> Document:
        return self._statements(self.tree.body)

    def _statements(self, block: syntax.Block) -> Document:
        return self.statements(
            block.statements, self._statement, lambda node: isinstance(node, syntax.Function)
        )

    def _statement(self, node: syntax.Statement) -> Document:
        parts: list[Document] = [self._whole_line()]
        if isinstance(node, syntax.Function | syntax.While):
            parts.append(self._block(node.body))
        elif isinstance(node, syntax.If):
            parts.append(self._block(node.arms[0].body))
            for arm in node.arms[1:]:
                gap = self.next_item() if self.gap.comments else self.new_line()
                parts += (gap, self._whole_line(), self._block(arm.body))
        return parts

    def _block(self, block: syntax.Block) -> Document:
        parts = [self.new_line(), self.take()]
        if block.statements:
            parts.append(indent(self.STEP, self.new_line(), self._statements(block)))
        return [parts, self.closing_line(None, is_empty=not block.statements), self.take()]

    def _whole_line(self) -> str:
        words: list[str] = []
        before, takes_no_space = "", True
        while not (words and (self.gap.line_breaks or self.token.kind == END_OF_FILE)):
            kind = self.token.kind
            if not (takes_no_space or kind in (")", ",") or (before, kind) == (NAME, "(")):
                words.append(" ")
            words.append(self.take())
            takes_no_space = kind == "(" or (kind == "-" and before not in (*ATOMS, ")"))
            before = kind
        return "".join(words)
