"""Lexers for Pygments, which finds them by the entry points in pyproject.toml.

Pygments imports this whenever it looks at a file's name, whatever the file's language. So the rules
and the front ends behind them are imported only when there is text to colour.
"""

import re
from collections.abc import Iterator
from functools import cache

from pygments import token
from pygments.lexer import Lexer

from simplc.languages import LANGUAGES

_Tokens = Iterator[tuple[int, token._TokenType, str]]
_Rules = tuple[tuple[str, str], ...]

_TOKEN_TYPES = {
    "space": token.Whitespace,
    "fenced": token.Comment.Multiline,
    "comment": token.Comment.Single,
    "keyword": token.Keyword,
    "type": token.Keyword.Type,
    "constant": token.Keyword.Constant,
    "builtin": token.Name.Builtin,
    "function": token.Name.Function,
    "variable": token.Name,
    "label": token.Name.Label,
    "number": token.Number,
    "string": token.String,
    "operator": token.Operator,
    "punctuation": token.Punctuation,
    "stray": token.Error,
}


class _Lexer(Lexer):
    language: str

    def __init_subclass__(cls) -> None:
        language = LANGUAGES[cls.language]
        cls.name = language.title
        cls.aliases = [language.name]
        cls.filenames = [f"*{language.suffix}", f"*{language.suffix.upper()}"]
        cls.mimetypes = [f"text/x-{language.name}"]

    def get_tokens_unprocessed(self, text: str) -> _Tokens:
        rules, fence, other = LANGUAGES[self.language].colours
        return _tokens(tuple(other.rules if other and other.is_used(text) else rules), fence, text)


class SimpLangLexer(_Lexer):
    """For SimpLang, the functional language of a compiler course."""

    # Pygments gives `*.sl` to Slurm's scripts too. It chooses by `analyse_text` if it has the text,
    # and by `priority` if it has only the name.
    language = "simplang"
    priority = 0.1

    @staticmethod
    def analyse_text(text: str) -> float:
        """More than Slurm's 0, and less than plain text's 0.01, so it claims no nameless text."""
        return 0 if re.search("^#SBATCH", text, re.MULTILINE) else 0.001


class LoopLexer(_Lexer):
    """For LOOP, in the classic or the textbook notation."""

    language = "loop"


class WhileLexer(_Lexer):
    """For WHILE, which adds one statement to LOOP's textbook notation."""

    language = "while"


class SimpLLexer(_Lexer):
    """For SimpL, an imperative language with static types and dynamic scope."""

    language = "simpl"


class MachineCodeLexer(_Lexer):
    """For the code of the SimpLang course's machine."""

    language = "sbc"


def _tokens(rules: _Rules, fence: str | None, text: str) -> _Tokens:
    pattern, kinds = _scanner(rules, fence)
    for match in pattern.finditer(text):
        kind = kinds[match.lastindex or 0]
        if kind == "string":
            yield from _string_tokens(match)
        else:
            yield match.start(), _TOKEN_TYPES[kind], match[0]


@cache
def _scanner(rules: _Rules, fence: str | None) -> tuple[re.Pattern[str], dict[int, str]]:
    """One pattern with a group for each rule, and the kind of each group."""
    rules = (*rules, ("stray", r"[\s\S]"))
    if fence:
        rules = (("fenced", rf"{fence}[\s\S]*?(?:{fence}|\Z)"), *rules)
    pattern = re.compile("|".join(f"({pattern})" for _, pattern in rules), re.MULTILINE)
    return pattern, {group: kind for group, (kind, _) in enumerate(rules, 1)}


def _string_tokens(string: re.Match[str]) -> _Tokens:
    from simplc.languages.colouring import ESCAPE

    start = string.start()
    for index, part in enumerate(re.split(f"({ESCAPE})", string[0])):
        if part:
            yield start, token.String.Escape if index % 2 else token.String, part
        start += len(part)
