"""The layout of the machine's code, which is that of `--emit sbc`."""

from collections.abc import Iterable

from simplc.ir.machine import Instruction
from simplc.languages.layout.documents import Document
from simplc.languages.layout.writer import Layout
from simplc.languages.outline import Outline
from simplc.languages.report import Report
from simplc.languages.sbc.lexer import tokenize
from simplc.languages.scanning import Token


class MachineLayout(Layout[list[Instruction]]):
    def tokenize(self, report: Report) -> Iterable[Token]:
        return tokenize(report)

    def outline(self, out: Outline) -> None:
        for instruction in self.tree:
            out.line(0, str(instruction))

    def program(self) -> Document:
        return self.statements(self.tree, self._instruction, lambda _: False)

    def _instruction(self, instruction: Instruction) -> Document:
        number, name = self.take().ljust(len(str(len(self.tree) - 1))), self.take()
        return f"{number} {name} {', '.join([self.take() for _ in instruction.operands])}"
