"""What the languages' layouts share: a cursor that turns tokens and their gaps into documents.

A layout walks the syntax tree, and takes each token from the source in turn, so spellings stay. For
each gap between two tokens it calls one method here, which says how the gap may break and brings
along the comments in it. So no comment can be lost, or pass a token.
"""

import re
import sys
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Generic, TypeVar

from simplc.base.source import Source
from simplc.languages.layout.documents import (
    HARD_LINE,
    Document,
    Line,
    Remark,
    align,
    group,
    indent,
)
from simplc.languages.layout.gaps import Comment, Gap, read_gap
from simplc.languages.outline import Outline
from simplc.languages.report import Report
from simplc.languages.scanning import END_OF_FILE, NEWLINE, Token

_Tree = TypeVar("_Tree")
_Node = TypeVar("_Node")


class Layout(ABC, Generic[_Tree]):
    """`tree` is that of `source`, and has no syntax errors."""

    COMMENT = re.compile("#.*")
    SEPARATORS: tuple[str, ...] = (NEWLINE,)
    """Kinds of token that the layout writes anew."""
    STEP = 2
    tokenize: Callable[[Report], Iterable[Token]]
    write_tree: Callable[[_Tree, Outline], None]

    def __init__(self, source: Source, tree: _Tree) -> None:
        self.tree = tree
        self._text = source.text
        self.gaps: list[Gap] = []
        """The one before each token, and then the last."""
        self._tokens: list[Token] = []
        text, end = source.text, 0
        for token in self.tokenize(Report(source)):
            if token.kind not in self.SEPARATORS:
                self._tokens.append(token)
                self.gaps.append(read_gap(text, end, token.start, self.COMMENT))
                end = token.end
        self._tokens.append(Token(len(text), len(text), END_OF_FILE, ""))
        self.gaps.append(read_gap(text, end, len(text), self.COMMENT))
        self._at = 0

    def outline(self, out: Outline) -> None:
        """Write the tree, so that it can be compared with another."""
        self.write_tree(self.tree, out)

    @abstractmethod
    def program(self) -> Document:
        """From the first token to the last, of which there is at least one."""

    def document(self) -> Document:
        """The whole file. It can be asked for only once."""
        parts: list[Document] = []
        if self.token.kind != END_OF_FILE:
            parts += (*self._break(keeps_blank=False), self.program())
        parts += (*self._comments(self.gap.comments, keeps_blank=bool(parts)), HARD_LINE)
        return parts[1:]  # the first line needs no break before it

    def texts(self) -> Iterator[str]:
        """The comments and the tokens, in their order."""
        for gap, token in zip(self.gaps, self._tokens, strict=True):
            yield from gap.texts
            yield self._text[token.start : token.end]

    # Tokens

    @property
    def token(self) -> Token:
        """The next one to be taken."""
        return self._tokens[self._at]

    @property
    def gap(self) -> Gap:
        """The one before the next token."""
        return self.gaps[self._at]

    def take(self) -> str:
        """As it is spelt."""
        token = self._tokens[self._at]
        self._at += 1
        return sys.intern(self._text[token.start : token.end])

    # Gaps

    def space(self, text: str = " ") -> Document:
        """Only a comment breaks it, and then the code goes on further in."""
        if self.gap.has_comments:
            return indent(2 * self.STEP, self._break(keeps_blank=False))
        return text

    def closer(self) -> Document:
        """Before a sign that takes no space before it. Only a comment breaks it."""
        return self.new_line() if self.gap.has_comments else ""

    def line(self, flat: str = " ") -> Document:
        """It breaks with its group."""
        return self._break(keeps_blank=False) if self.gap.has_comments else Line(flat)

    def new_line(self) -> Document:
        return self._break(keeps_blank=False)

    def next_item(self) -> Document:
        """A new line, after a blank one if the source has any there."""
        return self._break(keeps_blank=True)

    def next_section(self) -> Document:
        """Like `next_item`, but a blank line is added if there is none."""
        if self.gap.has_blank:
            return self.next_item()
        remark, rest = self._remark(), self._lead_in(self.gap.comments, keeps_blank=False)
        return [*remark, HARD_LINE, *rest]

    def closing_line(
        self, flat: str | None = " ", *, is_empty: bool = False, opens: bool = False
    ) -> Document:
        """The gap after an indented part, whose comments are indented with it.

        If the next token `opens` another part, as `else` does, the comments that were written no
        further in than that token stay with it.
        """
        gap = self.gap
        if not gap.has_comments:
            return Line(flat)
        count = len(gap.comments)
        while opens and count and gap.comments[count - 1].column <= gap.column:
            count -= 1
        inner, outer = gap.comments[:count], gap.comments[count:]
        return [
            indent(self.STEP, self._comments(inner, keeps_blank=not is_empty)),
            self._lead_in(outer, keeps_blank=True) if outer else HARD_LINE,
        ]

    def _break(self, keeps_blank: bool) -> list[Document]:
        return [*self._remark(), *self._lead_in(self.gap.comments, keeps_blank)]

    def _remark(self) -> list[Document]:
        return [Remark(self.gap.remark)] if self.gap.remark else []

    def _lead_in(self, comments: list[Comment], keeps_blank: bool) -> list[Document]:
        """Comments on their own lines, and the start of the next token's line."""
        has_blank = self.gap.line_breaks > 1 and (keeps_blank or bool(comments))
        return [*_own_lines(comments, keeps_blank), *_line_break(has_blank)]

    def _comments(self, comments: list[Comment], keeps_blank: bool) -> list[Document]:
        return [*self._remark(), *_own_lines(comments, keeps_blank)]

    # Forms that several languages have

    def statements(
        self,
        nodes: Sequence[_Node],
        statement: Callable[[_Node], Document],
        stands_apart: Callable[[_Node], bool],
    ) -> Document:
        """One under another, with blank lines round those that stand apart."""
        parts: list[Document] = []
        for index, node in enumerate(nodes):
            if index:
                is_apart = stands_apart(node) or stands_apart(nodes[index - 1])
                parts.append(self.next_section() if is_apart else self.next_item())
            parts.append(statement(node))
        return parts

    def parenthesised(self, inner: _Node, expression: Callable[[_Node], Document]) -> Document:
        opening = [self.take(), self.space("")]
        return align(opening, expression(inner), self.closer(), self.take())

    def chain(
        self,
        first: Document,
        rest: Sequence[_Node],
        operand: Callable[[_Node], Document],
        fills: bool,
    ) -> Document:
        """Operators of one level. If too long it has an operand on each line, or `fills` lines.

        A line starts with its operator, unless there are comments that show it the other way.
        """
        parts, trails = [first], False
        for node in rest:
            trails = not self.gap.has_comments and (trails or self.gaps[self._at + 1].has_comments)
            if trails:
                parts += (" ", self.take())
                step = [self.line(), operand(node)]
            else:
                step = [self.line(), self.take(), self.space(), operand(node)]
            parts.append(group(step) if fills else step)
        return group(parts)


def _line_break(has_blank: bool) -> list[Document]:
    return [HARD_LINE, HARD_LINE] if has_blank else [HARD_LINE]


def _own_lines(comments: list[Comment], keeps_blank: bool) -> list[Document]:
    parts: list[Document] = []
    for comment in comments:
        parts += _line_break(comment.follows_blank and (keeps_blank or bool(parts)))
        start, _, closing_fence = comment.text.rpartition("\n")
        parts += (start, HARD_LINE, closing_fence) if start else (comment.text,)
    return parts
