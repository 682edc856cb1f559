"""Reports a syntax error and finds where parsing can go on, so that one mistake gives one error."""

from __future__ import annotations

import re
from functools import cached_property
from typing import TYPE_CHECKING, NoReturn

from simplc.languages.fixes import Fix, Help, delete, first_that_works, insert, replace, write
from simplc.languages.parsing import DEPTH_CHANGES, Unparsable
from simplc.languages.scanning import END_OF_FILE, INVALID, NAME, NEWLINE, Token
from simplc.languages.simpl import lexer, syntax, vocabulary
from simplc.languages.simpl.lexer import ATOMS, LINE_END, NUMBER, TEXT, TEXT_PATTERN, TYPES
from simplc.languages.simpl.syntax import Type
from simplc.languages.wording import quote

if TYPE_CHECKING:
    from simplc.languages.simpl.parser import Parser

_BRACES = re.compile(f"{lexer.BLOCK_COMMENT_PATTERN}|#.*|{TEXT_PATTERN}|['\"].*|//.*|([{{}}])")
_FUNCTION_HEADER = re.compile(r"\b(?:Number|Text|Boolean|[Vv]oid|def)[^\S\n]++(\w++) *+\(")
_BLOCK_AHEAD = re.compile(rf"(?:[^\n{{}}#';]++|{TEXT_PATTERN})*+(?:#.*)?+\s*+\{{")
_PRINTING = re.compile(r"System\.out\.print(?:ln)?\b|console\.log\b")
_CONTINUATION = re.compile(r"(?:[^\n()]++|\([^\n()]*+\))*+(?:\)|(?<=,)\n)")
_LOOKAHEAD = 50  # tokens


class State:
    """What the parser has seen. It tells what wrong text meant, and never changes a right tree."""

    def __init__(self, text: str) -> None:
        self._text = text
        self.open_parentheses = 0
        self.doubtful: set[str] = set()  # as in `syntax.Module`
        self.unnamed: list[Token] = []  # likewise
        self.after_stray_block: Token | None = None  # what follows the block of a broken line
        self.crowded_line = 0  # the last on which a brace was not alone
        self.unclosed = self.unopened = 0  # how many `{` and `}` in the file have no partner
        for brace in filter(None, _BRACES.findall(text)):
            if brace == "}" and not self.unclosed:
                self.unopened += 1
            else:
                self.unclosed += 1 if brace == "{" else -1
        self.braces_pair = not (self.unclosed or self.unopened)

    @cached_property
    def functions(self) -> set[str]:
        """The names that can be called anywhere in the file."""
        return {*syntax.BUILTINS, *_FUNCTION_HEADER.findall(self._text)}


def block_follows(parser: Parser) -> bool:
    """Whether a `{` comes on this line or starts the next."""
    return bool(_BLOCK_AHEAD.match(parser.text, parser.token.start))


def at_slashed_comment(parser: Parser) -> bool:
    """Whether the current token is a `//` that was not meant as a division."""
    return parser.token.text.startswith("//") and not lexer.DIVISION.match(parser.token.text)


def unexpected(parser: Parser, wanted: str, help: Help = "") -> NoReturn:
    fail(parser, f"expected {wanted}, found {parser.found()}", help or _advice(parser))


def fail(parser: Parser, message: str, help: Help = "") -> NoReturn:
    """Reports an error here, unless the current token has a better explanation of its own."""
    if parser.at(lexer.FOREIGN):
        _report_foreign_symbol(parser)
    elif not _is_explained(parser):
        parser.report.error(parser.gap() if parser.at(*LINE_END) else parser.token, message, help)
    raise Unparsable


def _is_explained(parser: Parser) -> bool:
    """Whether the lexer has reported the cause. A lone apostrophe upsets the text before it."""
    ahead = (parser.peek(n).kind for n in range(_LOOKAHEAD if parser.previous.kind == TEXT else 1))
    return next((kind for kind in ahead if kind in (INVALID, *LINE_END)), "") == INVALID


def _report_foreign_symbol(parser: Parser) -> None:
    owner = parser.previous
    if parser.token.text != "." or owner.text not in vocabulary.FUNCTIONS:
        vocabulary.report_symbol(parser.token, parser.report)
        return
    fix = Fix(vocabulary.FUNCTIONS[owner.text])
    if method := _PRINTING.match(parser.text, owner.start):
        fix.edits.append((*method.span(), "print" if method[0].endswith("print") else "println"))
    parser.report.error(owner, f"SimpL has no `{owner.text}`", fix)


def _advice(parser: Parser) -> Help:
    """A fix for a token that cannot follow the previous one."""
    before, token, state = parser.previous, parser.token, parser.state
    if token.kind == "=":
        help = "compare with `==`; an assignment is a statement, with a name on its left"
        return Fix(help, replace(token, "=="))
    if token.kind == ")" and not state.open_parentheses:
        return Fix("it has no matching `(`", delete(token))
    if token.kind == NAME and token.text.lower() in ("and", "or"):
        return write(token, token.text.lower())
    if token.text == "is":
        return write(token, "==", "compare with")
    if before.text in state.functions and token.kind in ATOMS:
        help = f"a call needs parentheses: {quote(f'{before.text}(...)')}"
        opening = (before.end, token.start, "(")
        return first_that_works([Fix(help, opening), Fix(help, opening, insert(token.end, ")"))])
    if before.text == "f" and token.kind == TEXT:
        return "there are no f-strings; pass the pieces one by one: `println('x is ', x)`"
    if before.kind in (NUMBER, ")") and token.kind == "(":
        return Fix("a product needs `*`", insert(before.end, " * "))
    if token.kind in ATOMS and before.kind in (*ATOMS, ")"):
        between = "a comma" if state.open_parentheses else "a line break"
        return f"put {between} or an operator before {quote(token.text)}"
    return ""


def unfinished_line(parser: Parser, help: Help = "") -> None:
    """Fails, unless a comment, a `;` or a brace follows: the statement before those is whole."""
    if at_slashed_comment(parser):
        parser.advance()  # the lexer has reported it
    elif parser.token.text == ";":
        _report_foreign_symbol(parser)
        while parser.token.text == ";":
            parser.advance()
    elif not parser.at("{", "}"):
        unexpected(parser, "the end of the line", help)


def _skip_line(parser: Parser) -> list[str]:
    """Skips what is left of a broken statement, and returns the names in it."""
    names, text, depth = [], parser.text, parser.state.open_parentheses
    parser.state.open_parentheses = 0
    while not parser.at("{", "}", END_OF_FILE):
        if parser.at(NEWLINE) and not (depth > 0 and _CONTINUATION.match(text, parser.token.end)):
            break
        token = parser.skip()
        depth += DEPTH_CHANGES.get(token.kind, 0)
        if token.kind == NAME:
            names.append(token.text)
    return names


def skip_to_block(parser: Parser, header: Token) -> syntax.Block:
    """Skips the rest of the broken line that `header` starts, and reads the block under it."""
    _skip_line(parser)
    return parser.block(header, is_excused=True)


def skip_statement(parser: Parser, first: Token) -> syntax.Statement:
    may_define = first.kind in TYPES or parser.previous.end <= first.end
    names, has_block = [first.text, *_skip_line(parser)], block_follows(parser)
    if (may_define and first.text not in parser.state.functions) or has_block:
        parser.state.doubtful.update(names)
    if not has_block and parser.previous.text != ":":
        return syntax.Invalid(first.start, first.end)
    # Taking the block for a function of which nothing is known lets its inside be checked.
    nameless, body = syntax.Name(first.start, first.end, ""), parser.block(first, is_excused=True)
    parser.state.after_stray_block = parser.next_line()
    return syntax.Function(first.start, first.end, Type.UNKNOWN, nameless, None, body)


def skip_declaration(parser: Parser, name: syntax.Name, has_value: bool) -> None:
    """Fails if a block follows, since then a function was meant."""
    if not has_value and block_follows(parser):
        parser.state.doubtful.add(name.text)
        raise Unparsable
    may_declare_more = parser.at(",") or parser.previous.end == name.end
    names = _skip_line(parser)
    if may_declare_more:
        parser.state.doubtful.update(names)


def skip_header(parser: Parser, first: Token, result: Type, name: syntax.Name) -> syntax.Function:
    """Finishes a function whose parameters could not be read."""
    result = Type.UNKNOWN if first.text == "def" else result
    return syntax.Function(first.start, name.end, result, name, None, skip_to_block(parser, first))
