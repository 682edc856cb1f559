"""The text that is shown over a name or a loop."""

import re
from collections.abc import Sequence

from simplc.base.rendering import printable
from simplc.languages.symbols import Kind, Mention
from simplc.lsp.analysis import Analysis

_MOST_SUPPLIERS = 5
# Neovim shows a backslash as it is, so signs are left alone where Markdown ignores them.
_INERT = r"(?<!`)`[^`]+`(?!`)|(?<= )(?:[<>!]=?|[*&|]+)(?= )|(?<=[^\W_])_(?=[^\W_])"
_INERT_OR_SIGN = re.compile(rf"({_INERT})|([\\`*_\[\]<>&~|#$])")


def describe(analysis: Analysis, mention: Mention, notes: Sequence[str]) -> tuple[str, list[str]]:
    """A line of code, which may be empty, and paragraphs. `notes` are the optimiser's."""
    symbol, summaries = mention.symbols[0], [*dict.fromkeys(s.summary for s in mention.symbols)]
    if symbol.kind is Kind.LOOP:
        why = "the program has errors" if analysis.errors else "nothing leads to this loop"
        return "", [*notes] or [f"nothing to explain: {why}"]
    summary = ", or ".join(summaries[:_MOST_SUPPLIERS])
    if len(summaries) > _MOST_SUPPLIERS:
        summary += ", or another"
    if len(summaries) > 1:
        summary += ", depending on the call"
    return symbol.signature, [summary, symbol.role, *notes] if symbol.role else [summary, *notes]


def as_plain_text(code: str, paragraphs: Sequence[str]) -> str:
    return "\n\n".join(printable(each) for each in (code, *paragraphs) if each)


def as_markdown(code: str, paragraphs: Sequence[str], language: str) -> str:
    """Keeps the code spans of our messages, and escapes all other Markdown."""
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", code))])
    block = [f"{fence}{language}\n{printable(code)}\n{fence}"] if code else []
    prose = [_INERT_OR_SIGN.sub(lambda m: m[1] or f"\\{m[2]}", printable(p)) for p in paragraphs]
    return "\n\n".join(block + prose)
