"""Picks from the headers in `csrc/` the definitions that a program needs.

A header is a series of paragraphs. Since C declares before it uses, a paragraph defines the `sl_`
and `SL_` names that no earlier one mentions. One that defines none, such as a list of includes,
comes along with any other paragraph of its header.
"""

import re
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

from simplc.records import dataclass

_HEADERS_IN_ORDER = (
    *("compiler.h", "number.h", "integer.h", "interface.h", "effects.h", "memo.h", "extension.h"),
    "stop.h",
    *("console.h", "arguments.h", "stack_size.h", "deep_stack.h", "executable.h", "dispatch.h"),
    "machine.h",
)
_NAME = re.compile(r"\b(?:sl|SL)_\w+")
_COMMENT_OR_STRING = re.compile(r'/\*.*?\*/|"(?:\\.|[^"\\\n])*"', re.DOTALL)
_OPENER = re.compile(r"\{|^#if", re.MULTILINE)
_CLOSER = re.compile(r"\}|^#endif", re.MULTILINE)
_ONLY_FOR_INCLUDING = re.compile(r'^#(include ".*"|pragma once)\n', re.MULTILINE)


@dataclass(frozen=True, eq=False, slots=True)
class _Paragraph:
    header: str
    text: str
    mentions: frozenset[str]
    defines: frozenset[str]


def support_for(code: str, also: Iterable[str] = ()) -> str:
    """The C that must come before `code`. `also` names headers whose preambles it relies on."""
    paragraphs = _paragraphs()
    wanted = {"SL_POSIX", "SL_HELPER", *_names(code)}
    headers = set(also)
    chosen: set[_Paragraph] = set()
    for paragraph in reversed(paragraphs):
        if paragraph.defines & wanted:
            headers.add(paragraph.header)
        elif paragraph.defines or paragraph.header not in headers:
            continue
        chosen.add(paragraph)
        wanted |= paragraph.mentions
    return "\n\n".join(paragraph.text for paragraph in paragraphs if paragraph in chosen)


def _names(code: str) -> frozenset[str]:
    return frozenset(_NAME.findall(_COMMENT_OR_STRING.sub("", code)))


@cache
def _paragraphs() -> tuple[_Paragraph, ...]:
    package = Path(__file__).parent.parent
    folder = package / "csrc" if (package / "csrc").is_dir() else package.parent / "csrc"
    paragraphs = []
    defined: set[str] = set()
    for header in _HEADERS_IN_ORDER:
        source = _ONLY_FOR_INCLUDING.sub("", (folder / header).read_text(encoding="ascii"))
        if header != "compiler.h":
            source = source.replace("static inline ", "SL_HELPER ")
        for text in _split(source):
            mentions = _names(text)
            paragraphs.append(_Paragraph(header, text, mentions, mentions - defined))
            defined |= mentions
    return tuple(paragraphs)


def _split(source: str) -> Iterator[str]:
    """Cut at the blank lines that are outside braces and conditionals."""
    pending: list[str] = []
    depth = 0
    for piece in re.split(r"\n\n+", source.strip()):
        pending.append(piece)
        code = _COMMENT_OR_STRING.sub("", piece)
        depth += len(_OPENER.findall(code)) - len(_CLOSER.findall(code))
        if depth == 0:
            yield "\n\n".join(pending)
            pending.clear()
