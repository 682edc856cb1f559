"""What can be written at a place."""

from collections.abc import Sequence

from simplc.base.diagnostics import CompileError
from simplc.languages import Language
from simplc.languages.report import Report
from simplc.languages.scanning import NAME
from simplc.languages.symbols import Symbol
from simplc.lsp.analysis import Analysis

_PLACEHOLDER = "cursor__"


def complete(language: Language, text: str, offset: int) -> tuple[list[Symbol], Sequence[str]]:
    """The names in scope, and the keywords. There are none in a comment, a text or a number.

    The program is read again with a name at the cursor, so that an unfinished construct reaches
    that far, and a word that is half typed is not taken for a keyword.
    """
    probe = Analysis(language, text[:offset] + _PLACEHOLDER + text[offset:], names_only=True)
    if not _is_name(probe, offset):
        return [], ()
    names = [each for each in probe.index.visible_at(offset) if _PLACEHOLDER not in each.name]
    return names, probe.index.keywords


def _is_name(probe: Analysis, offset: int) -> bool:
    number_end = -1
    try:
        for token in probe.index.tokenize(Report(probe.source)):
            if token.end > offset:
                return token.kind == NAME and number_end < token.start <= offset
            number_end = token.end if token.text[:1].isdigit() else -1
    except CompileError:
        pass
    return False
