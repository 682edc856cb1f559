"""Functions that are defined by equations, with patterns and guards, as in Haskell and ML."""

import re

from simplc.languages.fixes import Fix, Help, insert, replace
from simplc.languages.parsing import Unparsable
from simplc.languages.report import Span
from simplc.languages.scanning import END_OF_FILE, NAME, Token
from simplc.languages.simplang import syntax
from simplc.languages.simplang.calls import CallParser
from simplc.languages.simplang.lexer import INTEGER
from simplc.languages.simplang.vocabulary import FOREIGN_WORDS
from simplc.languages.wording import quote

_ADVICE = "a function has one definition, which can test its parameters with `if`"
_ALWAYS = ("otherwise", "True", "true")


class _Case:
    def __init__(self, patterns: list[Token], guard: syntax.Expression | None) -> None:
        self.patterns = patterns
        self.guard = guard
        self.body: syntax.Expression = syntax.Invalid(0, 0)


def read(parser: CallParser) -> tuple[Token, list[Token], syntax.Expression]:
    """Reports the function that starts here. Returns its name, its parameters and its body."""
    start = parser.token
    name = start if parser.peek().kind != NAME or not parser.at_definition() else parser.peek()
    has_signature, cases = _skip_signature(parser), list[_Case]()
    parser.in_equations = True
    try:
        while not cases or (not _is_total(cases[-1]) and _at_equation(parser, name)):
            cases += _equation(parser, name)
        if parser.token.text == "where":
            raise Unparsable
        help = _rewrite(parser, start, name, cases)
    except Unparsable:
        help, cases = FOREIGN_WORDS["where"] if parser.token.text == "where" else _ADVICE, []
        parser.abandon_function()
    parser.in_equations = False
    patterns = [pattern for case in cases for pattern in case.patterns]
    message = "SimpLang has no definitions by equations, patterns or guards"
    if len(cases) == 1 and _is_total(cases[0]):
        message = (
            "SimpLang has no type signatures" if has_signature else "this function has no `let`"
        )
    parser.report.error(next((p for p in patterns if p.kind == INTEGER), start), message, help)
    if len(cases) == 1 and _is_total(cases[0]):
        return name, cases[0].patterns, cases[0].body
    parser.skipped_functions.add(name.text)
    parser.skipped_names.update(pattern.text for pattern in patterns)
    parser.lost = True
    bodies = [("+", case.body) for case in cases]
    return (
        name,
        [],
        syntax.Chain(0, 0, syntax.Invalid(0, 0), bodies or [("+", syntax.Invalid(0, 0))]),
    )


def _skip_signature(parser: CallParser) -> bool:
    if parser.peek().kind != ":":
        return False
    parser.skip()
    while not (parser.starts_line() or parser.at(END_OF_FILE)):
        parser.skip()
    return True


def _at_equation(parser: CallParser, name: Token) -> bool:
    led = parser.at("|") or parser.at_definition()
    return (parser.peek() if led else parser.token).text == name.text


def _equation(parser: CallParser, name: Token) -> list[_Case]:
    if not _at_equation(parser, name):
        raise Unparsable
    if parser.advance().text != name.text:
        parser.advance()
    patterns = []
    while parser.at(NAME, INTEGER, "(", ")", ",", ":"):
        if (token := parser.skip()).kind == ":":
            parser.skip()  # a type
        elif token.kind in (NAME, INTEGER):
            patterns.append(token)
    parser.variables = {pattern.text for pattern in patterns}
    parser.arities[name.text] = len(patterns)
    cases = [_case(parser, patterns, None)] if parser.at("=") else []
    while parser.at("|") and not (cases and (cases[0].guard is None or _is_total(cases[-1]))):
        parser.advance()
        is_default = parser.token.text in _ALWAYS and parser.advance()
        cases.append(_case(parser, patterns, None if is_default else parser.enclosed("=")))
    if not (cases and patterns):
        raise Unparsable
    while parser.at("end", ";"):
        parser.skip()
    return cases


def _case(parser: CallParser, patterns: list[Token], guard: syntax.Expression | None) -> _Case:
    case = _Case(patterns, guard)
    if not parser.accept("="):
        raise Unparsable
    case.body = parser.enclosed(";")
    return case


def _is_total(case: _Case) -> bool:
    return not case.guard and all(pattern.kind == NAME for pattern in case.patterns)


def _rewrite(parser: CallParser, start: Token, name: Token, cases: list[_Case]) -> Help:
    last = cases[-1]
    if not _is_total(last) or any(len(case.patterns) != len(last.patterns) for case in cases):
        return _ADVICE + ", and needs a value for every case"
    params: list[str] = []
    for column in zip(*[case.patterns for case in reversed(cases)], strict=True):
        names = [each.text for each in column if each.kind == NAME and each.text != "_"]
        params.append(next((n for n in names if n not in params), f"arg{len(params) + 1}"))
    arms = []
    for case in cases:
        pairs = list(zip(case.patterns, params, strict=True))
        renamed = {p.text: param for p, param in pairs if p.kind == NAME and p.text != "_"}
        tests = [f"{param} == {p.text}" for p, param in pairs if p.kind == INTEGER]
        if case.guard:
            guard = _spell(parser, case.guard, renamed)
            tests.append(f"({guard})" if tests and "||" in guard else guard)
        body = _spell(parser, case.body, renamed)
        arms.append(f"if {' && '.join(tests)} then {body} else" if tests else body)
    lines = "\n  ".join(arms) + " end" * (len(arms) - 1)
    whole = Span(start.start, parser.previous.end)
    comments = [
        each for each in re.findall("#.*\n", parser.report.text(whole)) if each not in lines
    ]
    text = f"{''.join(comments)}let {name.text} {' '.join(params)} =\n  {lines}\nend"
    shown = quote(text, whole=True)
    edit = replace(whole, text)
    if (
        len(cases) == 1
        and start is name
        and parser.previous.start >= last.body.end
        and parser.previous.kind == "end"
    ):
        return Fix("start it with `let`", insert(start.start, "let "))
    return Fix(_ADVICE if shown.endswith("...`") else f"write {shown}", edit)


def _spell(parser: CallParser, node: Span, renamed: dict[str, str]) -> str:
    """The mended text, with each variable of the patterns under its parameter's name."""
    text = parser.report.mended(node)
    return re.sub(r"\w++(?!\s*\()", lambda word: renamed.get(word[0], word[0]), text)
