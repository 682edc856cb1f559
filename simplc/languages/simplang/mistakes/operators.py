"""Operators that SimpLang lacks, and other mistakes that follow an operand."""

from __future__ import annotations

from typing import TYPE_CHECKING

from simplc.languages.fixes import Edit, Fix, insert, remove, replace, write
from simplc.languages.report import Report, Span
from simplc.languages.scanning import NAME, Token
from simplc.languages.simplang import recovery, syntax
from simplc.languages.simplang.lexer import OPERAND_STARTS
from simplc.languages.simplang.recovery import complain
from simplc.languages.simplang.syntax import COMPARISON, LEVELS, LOGIC, PRODUCT, SUM, Expression
from simplc.languages.simplang.vocabulary import IF_FORM
from simplc.languages.wording import by_word, quote

if TYPE_CHECKING:
    from simplc.languages.simplang.parser import Parser

_Step = tuple[Token, Expression]  # an operator and its right operand

_LONGEST_OPERAND = 48  # that a line of help repeats

# Each one's level, its advice, and what to write, in which {a} and {b} are the operands.
_FOREIGN = by_word(
    {
        "-": (SUM, "add the negation:", "{a} + -{b}"),
        ">": (COMPARISON, "swap the operands:", "{b} < {a}"),
        ">= =>": (COMPARISON, "negate the opposite:", "!({a} < {b})"),
        "<= =<": (COMPARISON, "negate the opposite:", "!({b} < {a})"),
        "!= !== <>": (COMPARISON, "negate the equality:", "!({a} == {b})"),
        "= ===": (COMPARISON, "to compare, write", "{a} == {b}"),
        "& and": (LOGIC, "for a logical and, write", "{a} && {b}"),
        "| or": (LOGIC, "for a logical or, write", "{a} || {b}"),
        "/ // div": (PRODUCT, "there is no division", "quotient"),
        "% mod": (PRODUCT, "there is no remainder", "remainder"),
        "** ^": (PRODUCT, "there is no power or bit operator", "power"),
        "<< >>": (PRODUCT, "there are no shifts; multiply by 2 to shift left", ""),
    }
)
# The functions that stand in for operators, and where they are right.
_HELPERS = {
    "quotient": (
        "loop q = 0 and r = a in if r < b then q else recur (q + 1) (r + -b) end end",
        "0 <= a and 0 < b",
    ),
    "remainder": ("loop r = a in if r < b then r else recur (r + -b) end end", "0 <= a and 0 < b"),
    "power": (
        "loop p = 1 and n = b in if n < 1 then p else recur (p * a) (n + -1) end end",
        "0 <= b",
    ),
}
FOREIGN_LEVELS = {spelling: level for spelling, (level, _, _) in _FOREIGN.items()}


def read_rest(parser: Parser, first: Expression, steps: list[_Step], level: int) -> Expression:
    """Goes on with an expression that has stopped at an unexpected token."""
    errors = parser.report.error_count
    while (found := level_of_token(parser)) >= level:
        steps.append(read_step(parser, first, found + 1))
    if parser.report.error_count > errors:
        _advise_on_range(parser.report, first, steps)
    whole = parser.make_chain(first, steps)
    is_choice = parser.at("?") or (parser.at("if") and recovery.comes_soon(parser, "else"))
    return _read_choice(parser, whole) if level == LOGIC and is_choice else whole


def level_of_token(parser: Parser) -> int:
    """How tightly the current token binds as any language's binary operator, or else -1.

    It first reports and skips punctuation that has no place here.
    """
    state = parser.state
    while (kind := parser.token.kind) not in LEVELS:
        if kind == state.awaited[-1]:
            return -1
        if kind == ")" and ")" not in state.awaited:
            recovery.skip_stray_parenthesis(parser)
        elif kind == ";" and parser.peek().kind not in OPERAND_STARTS:
            skip_semicolons(parser)
        elif kind == "and":
            if _is_logical_and(parser):
                return LOGIC
            _skip_and_before_in(parser)
            return -1
        elif kind == NAME and not (parser.token.text in state.variables or parser.starts_line()):
            return FOREIGN_LEVELS.get(parser.token.text, -1)
        else:
            return FOREIGN_LEVELS.get(kind, -1)
    return LEVELS[kind]


def skip_semicolons(parser: Parser) -> None:
    first = parser.token
    while parser.peek().kind == ";":
        parser.skip()
    fix = remove(Span(first.start, parser.token.end))
    complain(parser, first, "SimpLang has no semicolons", fix)
    parser.advance()


def _is_logical_and(parser: Parser) -> bool:
    if recovery.at_definition(parser):
        return False
    awaited, after_name = parser.state.awaited[-1], parser.peek(2).kind
    if awaited == "in":
        return after_name in ("in", "and", "<", ">", "&&", "||")
    return awaited == "then" or (after_name != "=" and parser.peek().kind in OPERAND_STARTS)


def _skip_and_before_in(parser: Parser) -> None:
    if parser.state.awaited[-1] == parser.peek().kind == "in" and parser.peek(2).kind != "=":
        complain(parser, parser.token, "this `and` has no binding after it", remove(parser.token))
        parser.advance()


def read_step(parser: Parser, first: Expression, level: int) -> _Step:
    """Reads an operator of any language and its right operand, in a chain from `first`."""
    left = first if parser.previous.end == first.end else Span(first.start, parser.previous.end)
    operator, right = parser.advance(), parser.expression(level)
    if operator.kind == "=" and isinstance(left, syntax.Variable) and _ends_assignment(parser):
        _report_assignment(parser, parser.report.text(left), operator)
    elif operator.kind not in LEVELS:
        _report_foreign(parser, left, operator, right)
    return operator, right


def _ends_assignment(parser: Parser) -> bool:
    """Whether what follows `NAME = VALUE` shows that it was not meant as a comparison."""
    if parser.state.awaited[-1] == "then":
        return False
    if parser.at("in", "and"):
        return "in" not in parser.state.awaited
    return parser.at(";") or (parser.token.kind in OPERAND_STARTS and parser.starts_line())


def _report_assignment(parser: Parser, name: str, operator: Token) -> None:
    if parser.at("in", "and"):
        complain(parser, operator, "this binding has no `let` or `loop` before it")
    else:
        help = f"bind a name for one expression: {quote(f'let {name} = ... in ... end')}"
        complain(parser, operator, "SimpLang has no assignment", help)
    parser.state.skipped_names.add(name)
    recovery.abandon_function(parser)


def _read_choice(parser: Parser, first: Expression) -> Expression:
    """Reads C's `a ? b : c` or Python's `b if a else c`, from after the `first` operand."""
    symbol, is_c = parser.token, parser.at("?")
    with parser.nested:
        parser.advance()
        second = parser.expression_before(":" if is_c else "then")
        if not parser.accept(":" if is_c else "else"):
            complain(parser, symbol, f"expected an operator, found {quote(symbol.text)}", IF_FORM)
            recovery.abandon_function(parser)
            return first
        otherwise = parser.expression()
    condition, then = (first, second) if is_c else (second, first)
    choice = syntax.If(first.start, parser.previous.end, condition, then, otherwise)
    parts = [parser.report.mended(part) for part in (condition, then, otherwise)]
    fix = write(choice, "if {} then {} else {} end".format(*parts))
    parser.report.error(symbol, f"SimpLang has no {'`?:`' if is_c else '`A if C else B`'}", fix)
    return choice


def _report_foreign(parser: Parser, left: Span, operator: Token, right: Span) -> None:
    """`left` is all of the chain that comes before the operator."""
    report, spelling = parser.report, _spelling(operator)
    message = {
        "-": "SimpLang has no binary `-`",
        "=": "`=` binds a name, and does not compare",
        "and": "`and` separates bindings, and does not join conditions",
    }.get(spelling, f"SimpLang has no `{spelling}` operator")
    _, advice, form = _FOREIGN[spelling]
    whole, a, b = Span(left.start, right.end), report.mended(left), report.mended(right)
    fix = Fix(advice)
    if form in _HELPERS:
        fix = _by_helper(parser, advice, form, replace(whole, f"{form} ({a}) ({b})"))
        is_whole_base = a.isalnum() or isinstance(left, syntax.Group)
        if form == "power" and (spelling == "^" or not is_whole_base):
            fix = Fix(fix.help)  # it may mean something else, or bind more tightly
    elif form:
        text = form.format(a=a, b=b)
        fits = a and b and max(len(a), len(b)) <= _LONGEST_OPERAND and "\n" not in text
        fix = Fix(f"{advice} `{text if fits else form.format(a='a', b='b')}`")
        if a and b:  # operands that keep their order stay where they are, with their comments
            keeps_order = form.startswith("{a}")
            fix.edits = [_respell(report, operator, right) if keeps_order else replace(whole, text)]
    if operator.text == spelling:
        report.error(operator, message, fix)
    else:  # it is typographic, and the lexer's advice to write it plainly would not be enough
        help = f"a plain `{spelling}` is no binary operator here either; {fix.help}"
        report.advise(operator, Fix(help, *fix.edits))


def _respell(report: Report, operator: Token, right: Span) -> Edit:
    if _spelling(operator) != "-":
        return replace(operator, _FOREIGN[_spelling(operator)][2].format(a="", b="").strip())
    if report.text(Span(operator.end, right.start)) == " ":
        return operator.start, right.start, "+ -"
    return replace(operator, "+-")


def _spelling(operator: Token) -> str:
    return operator.text if operator.kind == NAME else operator.kind


def _by_helper(parser: Parser, advice: str, name: str, call: Edit) -> Fix:
    if parser.state.arities.get(name) == 2:
        return Fix(f"{advice}; call your function: {quote(call[2])}", call)
    body, domain = _HELPERS[name]
    definition = f"let {name} a b =\n  {body}\nend\n\n"
    defining = f"define {quote(definition, whole=True)} above, which is right for {domain}"
    help = f"{advice}; {defining}, and write {quote(call[2])}"
    arities = parser.state.arities
    if name in arities or not arities:  # a bare expression can have no functions
        return Fix(help)
    return Fix(help, insert(parser.state.function_start.start, definition), call)


def _advise_on_range(report: Report, first: Span, steps: list[_Step]) -> None:
    """In `0 <= x <= 9`, mending one comparison at a time would give something else."""
    places = [i for i, (operator, _) in enumerate(steps) if _is_comparison(operator)]
    if len(places) < 2:
        return
    operands = [Span(first.start, steps[places[0] - 1][1].end if places[0] else first.end)]
    operands += [steps[i][1] for i in places]
    texts, tests = [report.mended(operand) for operand in operands], []
    for index, place in enumerate(places):
        spelling = _spelling(steps[place][0])
        form = _FOREIGN[spelling][2] if spelling in _FOREIGN else f"{{a}} {spelling} {{b}}"
        tests.append(form.format(a=texts[index], b=texts[index + 1]))
    whole = Span(first.start, operands[-1].end)
    for place in places:
        report.advise(steps[place][0], write(whole, " && ".join(tests), "test each pair:"))


def _is_comparison(operator: Token) -> bool:
    return LEVELS.get(operator.kind, FOREIGN_LEVELS.get(_spelling(operator))) == COMPARISON
