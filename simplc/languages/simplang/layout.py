"""The layout of SimpLang."""

from itertools import groupby

from simplc.languages.layout.documents import Document, align, group, indent
from simplc.languages.layout.writer import Layout
from simplc.languages.simplang import lexer, printer, syntax
from simplc.languages.simplang.syntax import LEVELS, Expression

_BLOCKS = (syntax.If, syntax.Let)


class SimpLangLayout(Layout[syntax.Module]):
    tokenize = staticmethod(lexer.tokenize)
    write_tree = staticmethod(printer.outline)

    def program(self) -> Document:
        if self.tree.is_expression:
            return self._body(self.tree.functions[0].body)
        return self.statements(self.tree.functions, self._function, lambda _: True)

    def _function(self, node: syntax.Function) -> Document:
        header: list[Document] = [self.take(), self.space(), self.take()]
        header += [indent(2 * self.STEP, group(self.line(), self.take())) for _ in node.params]
        return [header, self.space(), self.take(), self._block(node.body, True), self.take()]

    def _block(self, body: Expression, is_open: bool, opens: bool = False) -> Document:
        """All between two keywords. If it `is_open`, it is never on their line."""
        return [
            indent(self.STEP, self.new_line() if is_open else self.line(), self._body(body)),
            self.closing_line(None if is_open else " ", opens=opens),
        ]

    def _body(self, node: Expression) -> Document:
        """An expression that stands where another language has statements."""
        return self._let(node, True) if isinstance(node, syntax.Let) else self._expression(node)

    def _expression(self, node: Expression) -> Document:
        match node:
            case syntax.Chain():
                return self._chain(node)
            case syntax.Call():
                name = self.take()
                args = [
                    [self.line(), self.parenthesised(arg, self._expression)] for arg in node.args
                ]
                return group(align(name, indent(self.STEP, [*args])))
            case syntax.Unary():
                return [self.take(), self.space(""), self._expression(node.operand)]
            case syntax.Group():
                return self.parenthesised(node.inner, self._expression)
            case syntax.If():
                return self._ladder(node) if _starts_ladder(node) else self._if(node)
            case syntax.Let():
                return self._let(node, False)
        return self.take()

    def _chain(self, node: syntax.Chain) -> Document:
        """The parser's chain may go on with looser operators, as `a * b + c` does."""
        whole, is_plain = self._expression(node.first), _is_plain(node.first)
        for _, steps in groupby(node.rest, lambda step: LEVELS[step[0]]):
            operands = [operand for _, operand in steps]
            fills = is_plain and all(map(_is_plain, operands))
            first = indent(self.STEP, whole)
            whole, is_plain = self.chain(first, operands, self._expression, fills), False
        return align(whole)

    def _if(self, node: syntax.If) -> Document:
        is_open = isinstance(node.then, _BLOCKS) or isinstance(node.otherwise, _BLOCKS)
        parts = [self._condition(node), self._block(node.then, is_open, opens=True), self.take()]
        return group(align(parts, self._block(node.otherwise, is_open), self.take()))

    def _ladder(self, first: syntax.If) -> Document:
        """Each `else if` stands under the first `if`, and their `end`s share a line."""
        parts: list[Document] = []
        node: Expression = first
        rungs = 0
        while isinstance(node, syntax.If) and not (rungs and self.gap.has_comments):
            parts += (" " if rungs else "", self._condition(node))
            parts += (self._block(node.then, True, opens=True), self.take())
            node, rungs = node.otherwise, rungs + 1
        parts += (self._block(node, True), self.take())
        return align(parts, [group(self.line(), self.take()) for _ in range(rungs - 1)])

    def _condition(self, node: syntax.If) -> Document:
        keyword = [self.take(), self.space()]
        return group(keyword, self._expression(node.condition), self.line(), self.take())

    def _let(self, node: syntax.Let, is_open: bool) -> Document:
        keyword = self.take()
        bindings = [self.line() if self.gap.has_comments else " ", self._binding(node.bindings[0])]
        for binding in node.bindings[1:]:
            bindings += self._and()
            bindings.append(self._binding(binding))
        header = group(
            keyword, indent(len(keyword) + 1, bindings), self.closing_line(opens=True), self.take()
        )
        body = self._block(node.body, is_open or isinstance(node.body, _BLOCKS))
        return group(align(header, body, self.take()))

    def _and(self) -> list[Document]:
        """It ends a line, unless a comment comes before it."""
        if self.gap.has_comments:
            return [self.next_item(), self.take(), self.space()]
        return [" ", self.take(), self.next_item() if self.gap.has_blank else self.line()]

    def _binding(self, node: syntax.Binding) -> Document:
        name = [self.take(), self.space(), self.take()]
        return group(name, indent(self.STEP, self.line(), self._expression(node.value)))


def _starts_ladder(node: syntax.If) -> bool:
    """A choice between two choices is a tree, and is shown as one."""
    if not isinstance(node.otherwise, syntax.If):
        return False
    return not isinstance(node.then, syntax.If) or isinstance(node.otherwise.otherwise, syntax.If)


def _is_plain(node: Expression) -> bool:
    operand = node.operand if isinstance(node, syntax.Unary) else node
    return isinstance(operand, syntax.Integer | syntax.Variable)
