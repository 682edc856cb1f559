"""Common mistakes in the textbook notation, and how it writes what they meant."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, NoReturn

from simplc.languages.fixes import Fix, Help, insert, remove, replace, write
from simplc.languages.loop import lexer as classic
from simplc.languages.loop.lexer import NUMBER, STRING, STRING_PATTERN
from simplc.languages.loop.notation import MIXED
from simplc.languages.loop.textbook.lexer import ASSIGNMENTS, CLOSERS, COMPARISONS, STARTERS
from simplc.languages.loop.textbook.recovery import adding_end, unexpected
from simplc.languages.loop.textbook.vocabulary import LOOP_FORM, RESPELLINGS, SIGNS, advice_on
from simplc.languages.parsing import Unparsable
from simplc.languages.report import Span
from simplc.languages.scanning import NAME, Token
from simplc.languages.wording import closest, quote

if TYPE_CHECKING:
    from simplc.languages.loop.textbook.parser import Parser

_UPDATES = ("+=", "-=", "*=", "++")
_AFTER_VARIABLE = (*ASSIGNMENTS, *_UPDATES, "<-")
_STATEMENTS = "a statement is an assignment, such as `x0 := x1 + 1`, or a `LOOP`, `IF` or `PRINT`"
_CLASSIC_FORMS = {
    "for": LOOP_FORM,
    "def": "write `PROGRAM NAME(PARAMETERS) DO ... END`, whose result is its `x0`",
}
_ITEM = rf"{STRING_PATTERN}|\w+"
_ITEMS = re.compile(rf"(?:[ \t]+(?!(?i:end|else)\b)(?:{_ITEM}))*")


def respell_keyword(parser: Parser) -> None:
    """If the current name stands for a keyword, reports it and gives it that keyword's kind."""
    token, word = parser.token, parser.token.text.lower()
    is_known = token.text in parser.variables or token.text in parser.programs
    if is_known or parser.peek().kind in _AFTER_VARIABLE or word in classic.KEYWORDS:
        return
    if word in RESPELLINGS:
        parser.error(f"LOOP has no {parser.found()}", advice_on(token))
        token.kind = RESPELLINGS[word]
    elif not advice_on(token) and (meant := closest(word, [*STARTERS, "END", "ELSE"])):
        parser.report_misspelt(token, meant)
        token.kind = meant


def respell_sign(parser: Parser, signs: tuple[str, ...]) -> bool:
    """If the current token stands for one of `signs`, reports it and gives it that sign's kind."""
    if (meant := SIGNS.get(parser.token.kind, "")) not in signs:
        return False
    parser.error(f"LOOP has no {parser.found()}", advice_on(parser.token))
    parser.token.kind = meant
    return True


def missing_statement(parser: Parser) -> Unparsable:
    if parser.state.is_mixed and parser.at("(", ")"):
        return Unparsable()
    parser.state.has_lost_count |= parser.at("DO", "THEN")
    help = "write `x := INPUT(...)`" if parser.at("INPUT") else advice_on(parser.token)
    return unexpected(parser, "a statement", help or _STATEMENTS)


def wrong_assignment(parser: Parser) -> None:
    """The current name has no assignment sign. Returns only if what follows stands for one."""
    name, after, word = parser.token, parser.peek(), parser.token.text.lower()
    if after.kind in ("<-", "="):
        message = f"an assignment is not written with {quote(after.text)}"
        parser.report.error(after, message, write(after, ":="))
        return
    has_operand = after.kind in (NAME, NUMBER, STRING) and parser.peek(2).kind not in ASSIGNMENTS
    if word in classic.KEYWORDS and has_operand:
        parser.state.is_mixed = True
        message = f"{MIXED}: {parser.found()} does not go with `:=` and `LOOP ... END`"
        parser.fail(message, _spell_classic(name, parser.text))
    if advice_on(name) and name.text not in parser.variables:
        parser.state.has_lost_count |= word == "for"
        parser.fail(f"LOOP has no {parser.found()}", advice_on(name))
    if after.kind == "(":
        help: Help = "a PROGRAM changes none of its arguments; write `x := NAME(...)`"
        if closest(name.text, ["PRINT", "println"]) and name.text not in parser.programs:
            help = write(name, "PRINT")
        parser.fail(f"the result of {parser.found()} must be assigned", help)
    parser.advance()
    if after.kind in _UPDATES:
        parser.fail(f"LOOP has no {parser.found()}", _spell_update(parser, name))
    help = write(after, ":=") if after.kind == ":" else _STATEMENTS
    raise unexpected(parser, f"`:=` after {quote(name.text)}", help)


def _spell_update(parser: Parser, name: Token) -> Help:
    """For `x += e` or `x++`, whose sign is the current token."""
    sign = parser.token
    whole, text = Span(name.start, sign.end), f"{name.text} := {name.text} {sign.text[0]}"
    if sign.kind == "++":
        return write(whole, f"{text} 1")
    if parser.peek(2).kind in ("+", "-", "DIV", "MOD"):
        return f"write {quote(f'{text} (...)')}"
    if parser.peek().kind in (NAME, NUMBER):
        return Fix(f"write {quote(f'{text} {parser.peek().text}')}", replace(whole, text))
    return write(whole, text)


def _spell_classic(keyword: Token, text: str) -> Help:
    """For a statement of LOOP's other notation."""
    word, rest = keyword.text.lower(), _ITEMS.match(text, keyword.end)
    assert rest is not None
    items, whole = re.findall(_ITEM, rest[0]), Span(keyword.start, rest.end())
    if word == "println":
        return write(whole, f"PRINT({', '.join(items)})")
    if word in _CLASSIC_FORMS or len(items) != 1:
        return _CLASSIC_FORMS.get(word, "write an assignment, such as `x := x + 1`")
    return write(whole, f"{items[0]} := {'0' if word == 'stz' else f'{items[0]} + 1'}")


def report_while(parser: Parser, keyword: Token) -> None:
    message = "`WHILE` is allowed only in a `.while` file, since every LOOP program ends"
    help = "rename the file to end in `.while`, or give `--lang while`"
    parser.report.error(keyword, message, help)


def report_inner_definition(parser: Parser, keyword: Token) -> None:
    report, outer = parser.report, parser.state.open_blocks[-1]
    help: Help = "move it to the top level, before its first call"
    if report.indentation(keyword) <= report.indentation(outer):
        help = adding_end(outer, Span(keyword.start, keyword.start), report)
    report.error(keyword, "a PROGRAM cannot be defined inside another block", help)
    parser.state.has_lost_count = True


def check_start_of_body(parser: Parser, word: str) -> None:
    """A header is not followed by `word`, which is `THEN`, or the `DO` that may be left out."""
    token, goes_on = parser.token, not parser.starts_line()
    is_word = goes_on and parser.at(NAME) and parser.peek().kind not in _AFTER_VARIABLE
    is_like = token.text.lower() in ("begin", "times", "od") or closest(token.text, [word])
    if (is_word and is_like) or parser.at("DO", "THEN", ":", "{"):
        parser.error(f"expected `{word}`, found {parser.found()}", write(token, word))
        parser.state.has_lost_count |= parser.at(":", "{")
        parser.advance()
    elif goes_on and advice_on(token) and parser.peek().kind != ":=":
        raise unexpected(parser, f"`{word}`")
    elif word == "THEN":
        unexpected(parser, "`THEN`", Fix("add it", insert(parser.previous.end, " THEN")))
    elif goes_on and not parser.at(NAME, ";", *STARTERS, *CLOSERS):
        raise unexpected(parser, "`DO`", LOOP_FORM if parser.at("=", "<", ">", "!=") else "")


def skip_keyword_after_end(parser: Parser) -> None:
    """Reports the `IF` of `END IF`, unless it starts the next statement."""
    if not parser.starts_line() and (parser.ends_line() or parser.peek().kind in (";", *CLOSERS)):
        fix = remove(Span(parser.previous.end, parser.token.end))
        parser.error(f"`END` takes no {parser.found()} after it", fix)
        parser.advance()


def wrong_comparison(parser: Parser) -> None:
    """Returns only if the current token stands for a comparison."""
    if parser.at(":="):
        fix = Fix("to compare, write `=`", replace(parser.token, "="))
        parser.error(f"{parser.found()} assigns, and does not compare", fix)
    elif not respell_sign(parser, COMPARISONS):
        help = advice_on(parser.token)
        if parser.at("DO", "THEN") or parser.starts_line():
            edit = insert(parser.previous.end, " != 0")
            help = Fix("to test for any number but 0, add `!= 0`", edit)
        raise unexpected(parser, "a comparison", help)


def second_comparison(parser: Parser) -> NoReturn:
    parser.fail("a condition has only one comparison", "put one `IF` inside another")


def check_product(parser: Parser) -> None:
    """Fails at `2x` or `2(x)`, where the current token is the number."""
    if parser.peek().kind in (NAME, "(") and parser.peek(2).kind not in ASSIGNMENTS:
        fix = Fix("to multiply, write `*`", insert(parser.advance().end, " * "))
        parser.fail(f"expected an operator before {parser.found()}", fix)


def missing_operand(parser: Parser) -> Unparsable:
    help = {
        "-": "there are no negative numbers, and `-` stops at 0",
        "INPUT": "`INPUT(...)` stands alone after `:=`; assign it to a variable first",
        STRING: "only `PRINT` and `INPUT` take strings",
    }.get(parser.token.kind, "")
    return unexpected(parser, "a number or a variable", help)


def missing_parenthesis(parser: Parser) -> Unparsable:
    help = advice_on(parser.token) or Fix("add it", insert(parser.previous.end, ")"))
    return unexpected(parser, "`)`", help)


def respell_plus_as_comma(parser: Parser) -> None:
    fix = Fix("separate the items with `,`", (parser.previous.end, parser.token.end, ","))
    parser.error("strings cannot be added", fix)
    parser.token.kind = ","


def lacks_comma(parser: Parser) -> bool:
    """Whether another item follows on the same line. If so, reports its missing comma."""
    if not parser.at(NAME, NUMBER, STRING) or parser.starts_line() or parser.peek().kind == ":=":
        return False
    fix = Fix("put `,` before it", insert(parser.previous.end, ","))
    parser.error(f"expected `,` or `)`, found {parser.found()}", fix)
    return True
