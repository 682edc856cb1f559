"""Blocks whose braces are missing, surplus or not on lines of their own.

Indentation means nothing in a valid program. But where the file's braces do not pair up, it is the
best evidence of which one is missing or is one too many.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from simplc.languages.fixes import Edit, Fix, delete, insert
from simplc.languages.parsing import Unparsable
from simplc.languages.scanning import END_OF_FILE, INVALID, NAME, NEWLINE, Token
from simplc.languages.simpl import recovery
from simplc.languages.simpl.lexer import LINE_END
from simplc.languages.simpl.syntax import Block, Invalid, Statement
from simplc.languages.simpl.vocabulary import BLOCK_OPENERS

if TYPE_CHECKING:
    from simplc.languages.simpl.parser import Parser


def read_other_body(parser: Parser, header: Token) -> Block:
    """Reads the block under a header whose line goes on, or that follows a stray block."""
    token = parser.token
    if header is parser.state.after_stray_block and header.kind == "while":
        return recovery.skip_to_block(parser, header)  # the end of a `do` loop
    if token.text in BLOCK_OPENERS:
        fix = Fix("leave it out, and put the block between `{` and `}`, each on its own line")
        parser.report.error(parser.advance(), f"SimpL has no `{token.text}` before a block", fix)
        has_braces = recovery.block_follows(parser)
        block = parser.block(header, is_excused=True)
        edits = [] if has_braces else [_opening(parser, header, block), _closing(parser, header)]
        parser.report.advise(token, Fix(fix.help, delete(token), *edits))
        return block
    if not parser.at(*LINE_END, NAME, "return", "if", "while"):
        try:
            recovery.unfinished_line(parser)
        except Unparsable:
            return recovery.skip_to_block(parser, header)
    return parser.block(header)


def read_without_braces(parser: Parser, header: Token, start: int, is_excused: bool) -> Block:
    """Reads a block that has no `{`, under a header that ends at `start`."""
    first, unopened = parser.token, parser.state.unopened
    if not is_excused:
        parser.error(f"expected `{{`, found {parser.found()}")
    if parser.previous.kind != NEWLINE and not parser.at("}", END_OF_FILE):
        statements = [parser.statement()]
    else:
        statements = _read_indented(parser, header) or [Invalid(header.start, header.end)]
    block = Block(start, parser.token.start + 1, statements)
    if not is_excused:
        help = "a block goes between `{` and `}`, each on a line of its own"
        closing = [_closing(parser, header)] if unopened == parser.state.unopened else []
        parser.report.advise(first, Fix(help, _opening(parser, header, block), *closing))
    return block


def _read_indented(parser: Parser, header: Token) -> list[Statement]:
    """Reads what is indented under `header`, and passes a `}` or a word that closes it."""
    state, depth = parser.state, parser.report.indentation
    is_flat = state.unopened and depth(parser.token) <= depth(header)
    statements = []
    while parser.next_line().kind not in ("}", END_OF_FILE):
        if not is_flat and depth(parser.token) <= depth(header):
            break
        statements.append(parser.statement())
    if parser.at("}") and state.unopened and depth(parser.token) >= depth(header):
        state.unopened -= 1
        parser.advance()
    elif parser.token.text in ("end", "endif", "fi", "done") and parser.peek().kind in LINE_END:
        parser.advance()
    return statements


def _opening(parser: Parser, header: Token, block: Block) -> Edit:
    margin = " " * parser.report.indentation(header)
    if parser.text.find("\n", block.start, block.statements[0].start) < 0:
        return insert(block.start, f"\n{margin}{{\n{margin}   ")
    return insert(block.start, f"\n{margin}{{")


def _closing(parser: Parser, header: Token) -> Edit:
    """A `}` after the last line that has been read."""
    end = len(parser.text[: parser.token.start].rstrip())
    return insert(end, f"\n{' ' * parser.report.indentation(header)}}}")


def read_by_indentation(
    parser: Parser, header: Token, opening: Token, statements: list[Statement]
) -> None:
    """Adds the rest of a block to `statements`, and passes or reports its `}`."""
    state, depth = parser.state, parser.report.indentation
    while parser.next_line().kind != END_OF_FILE:
        if state.unclosed and _has_left(parser, header, statements):
            break
        if not parser.at("}"):
            statements.append(parser.statement())
        elif state.unopened and depth(parser.token) > depth(opening):
            skip_extra(parser)
        else:
            parser.brace()
            return
    state.unclosed = max(state.unclosed - 1, 0)
    place = "the end of the file" if parser.at(END_OF_FILE) else "this line"
    message = f"a `}}` is missing before {place}"
    fix = Fix("add it, on a line of its own", _closing(parser, header))
    parser.report.error(parser.token, message, fix, [(opening, "the block starts here")])


def _has_left(parser: Parser, header: Token, statements: list[Statement]) -> bool:
    """Whether the indentation says that the current line is past the end of the block."""
    depth = parser.report.indentation
    if parser.at("}"):
        return depth(parser.token) < depth(header)
    is_indented = bool(statements) and depth(statements[0]) > depth(header)
    return depth(parser.token) <= depth(header) and (is_indented or parser.at("elif", "else"))


def report_crowded(parser: Parser, starts_line: bool, is_excused: bool) -> None:
    """Reports that the brace just passed shares its line, once for each line."""
    brace, report = parser.previous, parser.report
    if starts_line and (parser.at(INVALID) or parser.token.text == ";"):
        return  # that has an error of its own
    line = report.position(brace)[0]
    if line != parser.state.crowded_line and not is_excused:
        fix = Fix(f"put a line break {'after' if starts_line else 'before'} it")
        new_line = "\n" + " " * report.indentation(brace)
        if not starts_line:
            fix.edits.append((len(parser.text[: brace.start].rstrip()), brace.start, new_line))
        if not parser.at(*LINE_END):
            fix.edits.append((brace.end, parser.token.start, new_line))
        report.error(brace, f"`{brace.text}` must stand on its own line", fix)
    parser.state.crowded_line = line


def skip_extra(parser: Parser) -> None:
    parser.state.unopened = max(parser.state.unopened - 1, 0)
    parser.error("this `}` has no matching `{`", Fix("delete it", delete(parser.token)))
    parser.advance()
