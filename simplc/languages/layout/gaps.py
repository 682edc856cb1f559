"""What the lexers pass over between two tokens: comments, line breaks and blank lines."""

import re

from simplc.base.records import dataclass

_TAB_WIDTH = 8


@dataclass(eq=False, slots=True)
class Comment:
    """One that has its lines to itself."""

    text: str
    column: int
    follows_blank: bool


@dataclass(eq=False, slots=True)
class Gap:
    """`remark` is the comment on the line of the token before, with any that go on under it.

    `line_breaks` and `column` describe the token after. The column is set only if there are
    comments.
    """

    remark: list[str]
    comments: list[Comment]
    line_breaks: int
    column: int = 0

    @property
    def has_comments(self) -> bool:
        return bool(self.remark or self.comments)

    @property
    def has_blank(self) -> bool:
        return self.line_breaks > 1 or any(each.follows_blank for each in self.comments)

    @property
    def texts(self) -> list[str]:
        return self.remark + [comment.text for comment in self.comments]


_PLAIN = [Gap([], [], line_breaks) for line_breaks in range(3)]


def read_gap(text: str, start: int, end: int, comment: re.Pattern[str]) -> Gap:
    if not comment.search(text, start, end):
        return _PLAIN[min(text.count("\n", start, end), 2)]
    gap, remark_column = Gap([], [], 0, _column(text, end)), -1
    for match in comment.finditer(text, start, end):
        line_breaks = text.count("\n", start, match.start())
        spelling, column = _trimmed(match[0]), _column(text, match.start())
        is_under_remark = line_breaks == 1 and column == remark_column != gap.column
        goes_on = is_under_remark and not gap.comments and "\n" not in spelling
        if goes_on or (start > 0 and not line_breaks):
            gap.remark.append(spelling)
            remark_column = column
        else:
            gap.comments.append(Comment(spelling, column, line_breaks > 1))
        start = match.end()
    gap.line_breaks = text.count("\n", start, end)
    return gap


def _column(text: str, at: int) -> int:
    return len(text[text.rfind("\n", 0, at) + 1 : at].expandtabs(_TAB_WIDTH))


def _trimmed(comment: str) -> str:
    """The lines between the fences of a block comment stay as they are."""
    first, *rest = comment.split("\n")
    if not rest:
        return comment.rstrip(" \t")
    return "\n".join([first.strip(), *rest[:-1], rest[-1].strip()])
