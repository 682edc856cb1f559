"""The layout of the machine's code, which is that of `--emit sbc`."""

from simplc.ir.machine import Instruction
from simplc.languages.layout.documents import Document
from simplc.languages.layout.writer import Layout
from simplc.languages.outline import Outline
from simplc.languages.sbc import lexer


class MachineLayout(Layout[list[Instruction]]):
    tokenize = staticmethod(lexer.tokenize)

    def outline(self, out: Outline) -> None:
        for instruction in self.tree:
            out.line(0, str(instruction))

    def program(self) -> Document:
        return self.statements(self.tree, self._instruction, lambda _: False)

    def _instruction(self, instruction: Instruction) -> Document:
        number, name, width = self.take(), self.take(), len(str(len(self.tree) - 1))
        number = number.ljust(width + 1 if number.endswith(":") else width)
        return f"{number} {name} {', '.join([self.take() for _ in instruction.operands])}"
