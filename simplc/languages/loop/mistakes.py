"""Common mistakes in the classic notation, and how LOOP writes what they meant."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, NoReturn

from simplc.languages import fixes, scanning
from simplc.languages.fixes import Fix, Help, delete, insert, replace, write
from simplc.languages.loop import recovery, syntax
from simplc.languages.loop.lexer import KEYWORDS, NUMBER, STRING, STRING_PATTERN
from simplc.languages.loop.notation import MIXED
from simplc.languages.loop.recovery import unexpected
from simplc.languages.loop.vocabulary import DEFINERS, advice_on
from simplc.languages.parsing import Unparsable
from simplc.languages.report import Report, Span
from simplc.languages.scanning import END_OF_FILE, NAME, NEWLINE, START_OF_FILE, Token
from simplc.languages.wording import closest, quote

if TYPE_CHECKING:
    from simplc.languages.loop.parser import Parser

FOR_FORM = "a loop is written `for COUNT (BODY)`"
DEF_FORM = "a procedure is written `def NAME PARAMETERS (BODY)`"

_ASSIGNMENTS = ("=", ":=", "<-", "+=", "-=", "*=", "++", "--")
_ITEM = rf"{STRING_PATTERN}|[\w$]+"
_ITEMS = rf"(?:{STRING_PATTERN}|[\w$ \t,+]++)*+"
_STATEMENT_END = r"(?=[ \t]*(?:[;)}#\n]|\Z))"
_PUNCTUATED = re.compile(rf"{_ITEMS}(?:\({_ITEMS}\))*+")
_ASSIGNED = re.compile(rf" *(?:(\+\+)|(\+=|:=|=|<-) *([\w$]+(?: *\+ *[\w$]+)*)){_STATEMENT_END}")


def at_wrong_keyword(parser: Parser) -> bool:
    """Whether an unknown name has operands and then a body, which no call has."""
    if parser.token.text in parser.state.defined:
        return False
    length = parser.distance_past((NAME, NUMBER))
    return length > 1 and parser.peek(length).kind == "("


def read_other_statement(parser: Parser) -> syntax.Statement:
    if parser.at(NAME):
        return _read_with_wrong_keyword(parser)
    if parser.at("--", "%"):
        scanning.report_foreign_comment(parser.token, parser.report)
        parser.skip_rest_of_line()
        raise Unparsable
    after = parser.peek()
    is_before_statement = after.kind in KEYWORDS or after.text in parser.state.defined
    if parser.at("(") and parser.previous.kind in (START_OF_FILE, NEWLINE) and is_before_statement:
        return _read_in_parentheses(parser)
    help = "a statement starts with `stz`, `inc`, `for`, `def`, `println` or a procedure's name"
    raise unexpected(parser, "a statement", help)


def _read_with_wrong_keyword(parser: Parser) -> syntax.Statement:
    word = parser.token
    if word.text == "let":
        keyword, has_rec = "def", parser.peek().text == "rec"
        if has_rec:
            parser.advance()
        message = "LOOP has no `let rec`" if has_rec else "LOOP has no `let`"
        parser.report.error(word, message, Fix(DEF_FORM, (word.start, parser.token.end, "def")))
    elif keyword := closest(word.text, ["for", "def"]) or "":
        parser.report_misspelt(word, keyword)
    elif advice := advice_on(word):
        keyword = "def" if word.text.lower() in DEFINERS else "for"
        parser.error(f"LOOP has no {parser.found()}", advice)
    else:
        parser.state.doubtful.add(word.text)
        help = f"{DEF_FORM}, and {FOR_FORM}"
        parser.fail(f"{parser.found()} has a body, but no `def` or `for`", help)
    return parser.def_() if keyword == "def" else parser.for_()


def _read_in_parentheses(parser: Parser) -> syntax.Statement:
    """Reads `(inc x)` as a loop that runs once."""
    with parser.nested:
        parser.error("a statement takes no parentheses of its own, only a body does")
        opening, body = parser.advance(), parser.statements()
    if closing := parser.accept(")"):
        parser.report.advise(opening, Fix("remove them", delete(opening), delete(closing)))
    return syntax.For(opening, syntax.Number(0, 0, 1), body, parser.previous)


def missing_separator(parser: Parser) -> None:
    """Returns only if another statement starts here."""
    if parser.token.text == "else" and parser.report.error_count:
        raise Unparsable  # the rest of an `if`, which has been reported
    has_operand = parser.at("println") or parser.peek().kind in (NAME, NUMBER)
    if not (parser.at(NAME, *KEYWORDS) and has_operand):
        raise unexpected(parser, "the end of the statement")
    help = "statements are separated by `;` or by a line break"
    fix = Fix(help, insert(parser.previous.end, ";"))
    parser.error(f"expected `;` before {parser.found()}", fix)


def missing_target(parser: Parser, keyword: Token) -> NoReturn:
    help: Help = f"write `{keyword.kind} NAME`"
    if parser.at("(") and parser.peek(2).kind == ")":
        help = _without_punctuation(keyword, keyword.text, parser.report)
    raise unexpected(parser, f"a variable after `{keyword.kind}`", help)


def second_target(parser: Parser, keyword: Token, target: syntax.Variable) -> NoReturn:
    if parser.at(NUMBER):
        adding = f"for {parser.token.text} (inc {target.name})"
        text = adding if keyword.kind == "inc" else f"stz {target.name}; {adding}"
        fix = write(Span(keyword.start, parser.token.end), text, "to add more than 1, write")
    elif parser.peek().kind in (NAME, NUMBER):
        fix = Fix("if another statement starts here, put `;` before it", insert(target.end, ";"))
    else:
        help = f"write one `{keyword.kind}` for each, with `;` between them"
        fix = Fix(help, insert(target.end, f"; {keyword.text}"))
    parser.fail(f"`{keyword.kind}` takes one variable and nothing else", fix)


def punctuated_items(parser: Parser, keyword: Token) -> NoReturn:
    help = _without_punctuation(keyword, "println", parser.report)
    parser.fail(f"`println` takes its items without {parser.found()}", help)


def unfinished_call(parser: Parser, call: syntax.Call) -> None:
    """Returns only if a keyword follows, which most likely starts the next statement."""
    callee, report = call.callee, parser.report
    is_unknown = callee.text not in parser.state.defined
    if parser.at(*KEYWORDS):
        call.guessed = True
        return
    if parser.token.text in _ASSIGNMENTS and not call.args:
        message = f"LOOP has no {parser.found()}"
        if parser.token.text in ("=", ":="):
            message = f"{MIXED}: {parser.found()} does not go with `stz`, `inc` and `for`"
        parser.error(message, _spell_assignment(callee, report))
    elif is_unknown and closest(callee.text, ["println"]):
        parser.report_misspelt(callee, "println")
    elif is_unknown and advice_on(callee):
        report.error(callee, f"LOOP has no {quote(callee.text)}", advice_on(callee))
    elif parser.at(STRING):
        parser.error("a procedure cannot take a string", "only `println` does")
    elif parser.token.text in ("(", ","):
        help = _without_punctuation(callee, callee.text, report)
        parser.error("arguments take no parentheses or commas", help)
    else:
        unexpected(parser, "a variable or a number")
    raise Unparsable


def read_for_without_count(parser: Parser, keyword: Token) -> syntax.For:
    fix = Fix(FOR_FORM)
    if recovery.at_parenthesised_header(parser) and parser.peek(2).kind == ")":
        fix.edits.append((keyword.end, parser.peek(2).end, f" {parser.peek().text}"))
    unexpected(parser, "a variable or a number after `for`", fix)
    body = _read_body_after_error(parser, FOR_FORM)
    return syntax.For(keyword, syntax.Number(0, 0, 0), body, parser.previous)


def read_rest_of_def(parser: Parser, name: Token) -> list[syntax.Statement]:
    """Reports what is wrong with the header, and returns the body."""
    token, is_punctuated = parser.token, parser.at(",", "(")
    if name.kind != NAME:
        unexpected(parser, "the name of a procedure", DEF_FORM)
    elif is_punctuated:
        recovery.skip_header(parser)
        header = Span(name.start, parser.previous.end)
        text = " ".join(re.findall(r"[\w$]+", parser.report.text(header)))
        space = " " if parser.token.start == header.end else ""
        fix = write(header, text + space, "separate them with spaces:")
        parser.report.error(token, "parameters take no parentheses or commas", fix)
    else:
        unexpected(parser, "a parameter, or `(` and a body", DEF_FORM)
    if parser.at(")") and parser.peek().kind in (NAME, "("):
        parser.skip()
    parser.state.doubtful.add(name.text)
    return _read_body_after_error(parser, DEF_FORM)


def read_body_without_opening(parser: Parser, form: str) -> list[syntax.Statement]:
    first = parser.token
    unexpected(parser, "`(` and a body", form)
    body = _read_body_after_error(parser, form)
    if first.kind in (NAME, *KEYWORDS) and not body:
        opening, closing = insert(first.start, "("), insert(parser.previous.end, ")")
        fix = fixes.first_that_works([Fix(form, opening, closing), Fix(form, opening)])
        parser.report.advise(first, fix)
    return body


def _read_body_after_error(parser: Parser, form: str) -> list[syntax.Statement]:
    recovery.skip_header(parser)
    if parser.reach_body():
        return parser.body(form)
    parser.state.missing_openers += 1
    return []


def wrong_brackets(parser: Parser, opening: Token, form: str) -> None:
    """Reports that a body has a brace at either end, or is never closed. Passes its end."""
    if opening.kind == "{":
        parser.report.error(opening, "a body takes parentheses, not braces", form)
    if parser.at(END_OF_FILE):
        recovery.report_unclosed(parser, opening)
        return
    if opening.kind == "{":
        parser.report.advise(opening, Fix(form, replace(opening, "("), replace(parser.token, ")")))
    else:
        unexpected(parser, "`)`", write(parser.token, ")"))
    parser.advance()


def _without_punctuation(head: Token, first: str, report: Report) -> Help:
    """For `f(a, b)` and the like, where `head` is to be spelt `first`."""
    text = report.source.text
    match = _PUNCTUATED.match(text, head.end)
    assert match is not None
    items = re.findall(_ITEM, match[0])
    whole = Span(head.start, head.end + len(match[0].rstrip()))
    adds = re.search(r"[\w$] *\+ *[\w$]", re.sub(STRING_PATTERN, '""', match[0]))
    if adds or whole.end == head.end:
        return "separate them with spaces; each is one variable or number"
    return write(whole, " ".join([first, *items]), "separate them with spaces:")


def _spell_assignment(target: Token, report: Report) -> Help:
    name = target.text
    help = f"{quote(f'stz {name}')} sets it to 0, and {quote(f'inc {name}')} adds 1"
    if not (match := _ASSIGNED.match(report.source.text, target.end)):
        return help
    terms = re.findall(r"[\w$]+", match[3] or "1")
    statements = [] if match[1] or match[2] == "+=" else [f"stz {name}"]
    if statements and name in terms:
        statements = []
        terms.remove(name)
    if name in terms[1:]:
        return help  # it would be read after it has changed
    for term in terms:
        if term != "0":
            statements.append(f"inc {name}" if term == "1" else f"for {term} (inc {name})")
    whole = Span(target.start, match.end())
    return write(whole, "; ".join(statements)) if statements else fixes.remove(whole)
