"""Mistakes at the top level of a file: in the headers of functions, and between functions."""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING

from simplc.languages.fixes import Fix, delete, insert, remove, replace
from simplc.languages.report import Report, Span
from simplc.languages.scanning import END_OF_FILE, NAME, Token, report_foreign_comment
from simplc.languages.simplang import recovery, syntax
from simplc.languages.simplang.lexer import INTEGER, KEYWORDS, OPERAND_STARTS, tokenize
from simplc.languages.simplang.mistakes import functional, operators, statements
from simplc.languages.simplang.recovery import at_definition, at_equation, at_header, complain
from simplc.languages.simplang.vocabulary import (
    DECLARERS,
    FOREIGN_WORDS,
    FUNCTION_FORM,
    ONE_DEFINITION,
    resembles,
)
from simplc.languages.wording import quote

if TYPE_CHECKING:
    from simplc.languages.simplang.parser import Parser


def report_empty_file(parser: Parser) -> None:
    if not parser.report.error_count:
        parser.report.error(Span(0, 0), "the file holds no program", FUNCTION_FORM)


def read_other(parser: Parser, module: syntax.Module) -> None:
    """Reads or skips what stands where a function should start."""
    if recovery.at_foreign_comment(parser):
        marker = next(
            m for m in ("--", ";;", ";", "%") if parser.text.startswith(m, parser.token.start)
        )
        report_foreign_comment(parser.token, parser.report, marker)
        parser.skip_rest_of_line()
    elif functional.at_equations(parser):
        module.functions.append(functional.skip_equations(parser))
    elif at_equation(parser) and not (at_definition(parser) or resembles(parser.token, "let")):
        module.functions.append(_read_without_let(parser))
    elif parser.at("let") or at_definition(parser) or at_header(parser):
        module.functions.append(_read_function(parser))
    elif recovery.at_lisp_definition(parser):
        functional.skip_lisp_definition(parser)
    else:
        skip_to_function(parser, module)


def skip_to_function(parser: Parser, module: syntax.Module) -> None:
    is_expression = parser.token.kind in OPERAND_STARTS and not module.is_expression
    if parser.state.is_lost:
        pass  # most likely the rest of a function that seemed to end early
    elif parser.at(";"):
        operators.skip_semicolons(parser)
        return
    elif parser.at("end"):
        complain(parser, parser.token, "this `end` has nothing to close", remove(parser.token))
    elif at_definition(parser) or is_expression:
        help = "a file holds either functions, of which `main` is run, or one bare expression"
        complain(parser, parser.token, "functions and a bare expression cannot share a file", help)
    else:
        wanted = "the end of the file" if module.is_expression else "`let` to start a function"
        recovery.unexpected(parser, wanted)
    while not (
        parser.at(END_OF_FILE) or at_definition(parser) or recovery.at_lisp_definition(parser)
    ):
        parser.skip()
        if (
            parser.starts_line()
            and at_equation(parser)
            and not parser.report.indentation(parser.token)
        ):
            break


def read_constant(parser: Parser, binding: syntax.Binding) -> syntax.Function:
    """Finishes `let NAME = VALUE end` at the start of the file."""
    _report_no_parameters(parser, binding.name, binding.name.end)
    parser.accept("end")
    return parser.make_function(binding.name, [], binding.value)


def _read_without_let(parser: Parser) -> syntax.Function:
    """Reads `NAME PARAMETERS = BODY`, which may lack its `end` too."""
    parser.state.start_function(parser.token)
    name, params = parser.advance(), []
    while not parser.accept("="):
        params.append(parser.advance())
    parser.state.define(name, params)
    body = parser.expression_before(";")
    while parser.at("end", ";"):
        parser.skip()
    fix = Fix("start it with `let`", insert(name.start, "let "))
    if parser.token.text == "where":
        fix, body = Fix(FOREIGN_WORDS["where"]), syntax.Invalid(name.start, name.start)
        recovery.abandon_function(parser)
    elif parser.previous.kind != "end" or parser.previous.start < body.end:
        closing = (body.end, parser.previous.end, " end")
        fix = Fix("start it with `let`, and close it with `end`", *fix.edits, closing)
    parser.report.error(name, "this function has no `let`", fix)
    return parser.make_function(name, params, body)


def _read_function(parser: Parser) -> syntax.Function:
    """Reads a function whose header is wrong, or whose body is C's or Python's."""
    start, state = parser.token, parser.state
    state.start_function(start)
    name = _read_name(parser)
    params, surplus = _read_parameters(parser)
    state.define(name, params)
    header = " ".join(["let", name.text, *([param.text for param in params] or ["_"]), "="])
    if name.text and not state.is_lost and statements.at_body(parser, start):
        return parser.make_function(name, params, statements.read_body(parser, start, header))
    if start.kind != "let":
        fix = Fix(
            FUNCTION_FORM, insert(start.start, "let ") if start is name else replace(start, "let")
        )
        parser.report.error(start, f"expected `let`, found {quote(start.text)}", fix)
    if not params and name.text and not state.is_lost:
        _report_no_parameters(parser, name, parser.previous.end)
    elif surplus:
        has_types = any(token.kind == NAME for token in surplus)
        edit = (name.end, parser.previous.end, "".join(f" {param.text}" for param in params))
        message = f"parameters take no {'types' if has_types else 'parentheses or commas'}"
        parser.report.error(surplus[0], message, Fix(f"write {quote(header)}", edit))
    if not parser.accept("="):
        recovery.missing(parser, "=", FUNCTION_FORM)
    body = parser.expression()
    if params:
        state.open(start, name=name.text)
        parser.end()
    elif not parser.accept("end"):
        recovery.abandon_function(parser)
    return parser.make_function(name, params, body)


def _read_name(parser: Parser) -> Token:
    """Passes `let`, or what stands for it, and the name, whose text is "" if it is missing."""
    if parser.at("let") or resembles(parser.token, "let") or at_definition(parser):
        parser.advance()
    if at_let_rec(parser, 0):
        fix = Fix("drop `rec`: any function may call itself", delete(parser.token))
        parser.report.error(parser.advance(), "SimpLang has no `let rec`", fix)
    if parser.at(*KEYWORDS) and parser.peek().kind == NAME:
        recovery.report_keyword_as_name(parser)
        parser.state.skipped_functions.add(parser.peek().text)
    elif not parser.at(NAME):
        recovery.unexpected(parser, "the name of a function", FUNCTION_FORM)
        recovery.abandon_function(parser)
        return Token(parser.previous.start, parser.previous.end, NAME, "")
    return parser.advance()


def at_let_rec(parser: Parser, distance: int) -> bool:
    """Whether ML's `rec` is at `distance`. A correct `let rec f x` defines `rec`, and not `f`."""
    rec, name, after = (parser.peek(distance + step) for step in range(3))
    if rec.text != "rec" or name.kind != NAME or after.kind not in (NAME, "("):
        return False
    if parser.state.function_names is None:
        parser.state.function_names = _function_names(parser.report)
    defined, called = parser.state.function_names
    return defined["rec"] > 1 or (name.text in called and name.text not in defined)


def _function_names(report: Report) -> tuple[Counter[str], set[str]]:
    """The names that the whole file defines as functions, and those that it seems to call."""
    defined, called, in_header = Counter[str](), set(), False
    tokens = [*tokenize(Report(report.source))]
    for first, second, third in zip(tokens, tokens[1:], tokens[2:], strict=False):
        in_header = first.kind == "let" or (in_header and second.kind == NAME)
        if first.kind == "let" and third.kind != "=":
            defined[second.text] += 1
        elif third.kind == "(" or (third.kind in (NAME, INTEGER) and not in_header):
            called.add(second.text)
    return defined, called


def _read_parameters(parser: Parser) -> tuple[list[Token], list[Token]]:
    """Their names, and the types and punctuation that other languages put round those."""
    count = parser.distance_past((NAME,))
    has_sign = count > 0 and parser.peek(count).kind == "="
    params: list[Token] = []
    surplus: list[Token] = []
    # If the `=` is missing, the body most likely starts on the next line.
    while has_sign or not parser.starts_line():
        is_before_name = parser.peek().kind == NAME
        is_type = parser.token.text == "void" or (parser.token.text in DECLARERS and is_before_name)
        is_annotation = parser.at(":", "->") and is_before_name
        if (surplus and is_type) or parser.at("(", ")", ","):
            surplus.append(parser.skip())
        elif parser.at(NAME):
            params.append(parser.advance())
        elif is_annotation and parser.peek(2).kind in ("=", ")", ",", ":", "{"):
            surplus += [parser.skip(), parser.skip()]
        else:
            break
    goes_on = not parser.starts_line() and parser.peek().kind in (NAME, INTEGER, "=")
    if not (goes_on and parser.at(INTEGER, *KEYWORDS)):
        return params, surplus
    if parser.at(INTEGER):
        complain(parser, parser.token, "a parameter must be a name", ONE_DEFINITION)
    else:
        recovery.report_keyword_as_name(parser)
    recovery.abandon_function(parser)
    return [], []


def _report_no_parameters(parser: Parser, name: Token, header_end: int) -> None:
    parser.state.is_lost, parser.state.arities[name.text] = True, 0
    message = f"the function {quote(name.text)} needs at least one parameter"
    help = f"add one, and pass it anything: {quote(f'let {name.text} _ = ... end')}"
    parser.report.error(name, message, Fix(help, (name.end, header_end, " _")))
