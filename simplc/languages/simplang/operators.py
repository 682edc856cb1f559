"""SimpLang's binary operators, and what to write for those that it lacks."""

from simplc.languages.fixes import Edit, Fix, insert, replace, write
from simplc.languages.report import Report, Span
from simplc.languages.scanning import NAME, Token
from simplc.languages.simplang import syntax
from simplc.languages.simplang.recovery import RecoveringCursor
from simplc.languages.wording import by_word, quote

LOGIC, COMPARISON, SUM, PRODUCT, UNARY = range(5)

LEVELS = {"&&": LOGIC, "||": LOGIC, "<": COMPARISON, "==": COMPARISON, "+": SUM, "*": PRODUCT}

_LONGEST_OPERAND = 24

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


def report_foreign(parser: RecoveringCursor, left: Span, operator: Token, right: Span) -> None:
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
        if form == "power" and (
            spelling == "^" or not (a.isalnum() or isinstance(left, syntax.Group))
        ):
            fix = Fix(fix.help)  # it may mean something else, or bind more tightly
    elif form:
        text = form.format(a=a, b=b)
        fits = a and b and max(len(a), len(b)) <= 2 * _LONGEST_OPERAND and "\n" not in text
        edit = replace(whole, text)
        if form.startswith("{a}"):  # the operands stay where they are, and so do their comments
            edit = replace(operator, form[4:-3].strip())
            if spelling == "-":
                spaced = report.text(Span(operator.end, right.start)) == " "
                edit = (operator.start, operator.end + spaced, "+ -" if spaced else "+-")
        fix = Fix(
            f"{advice} `{text if fits else form.format(a='a', b='b')}`", *[edit] * bool(a and b)
        )
    if operator.text == spelling:
        report.error(operator, message, fix)
    else:  # it is typographic, and the lexer's advice to write it plainly would not be enough
        help = f"a plain `{spelling}` is no binary operator here either; {fix.help}"
        report.advise(operator, Fix(help, *fix.edits))


def _spelling(operator: Token) -> str:
    return operator.text if operator.kind == NAME else operator.kind


def _by_helper(parser: RecoveringCursor, advice: str, name: str, call: Edit) -> Fix:
    if parser.arities.get(name) == 2:
        return Fix(f"{advice}; call your function: {quote(call[2])}", call)
    body, domain = _HELPERS[name]
    definition = f"let {name} a b =\n  {body}\nend\n\n"
    defining = f"define {quote(definition, whole=True)} above, which is right for {domain}"
    help = f"{advice}; {defining}, and write {quote(call[2])}"
    if name in parser.arities or not parser.arities:  # a bare expression can have no functions
        return Fix(help)
    return Fix(help, insert(parser.function_start.start, definition), call)


def advise_on_range(report: Report, first: Span, steps: list[tuple[Token, Span]]) -> None:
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


def explain_wide_not(report: Report, operand: syntax.Chain) -> tuple[str, Fix]:
    """The course's own parser binds `!` tightly, so there the same text means something else."""
    whole, first = f"a {operand.rest[0][0]} b", "a"
    if operand.end - operand.start <= 2 * _LONGEST_OPERAND and "\n" not in report.text(operand):
        whole, first = report.text(operand), report.text(operand.first)
    help = (
        f"write `!({whole})` to keep this meaning, or `(!{first}){whole[len(first) :]}` for theirs"
    )
    return (
        f"`!` applies to the whole of `{whole}`, which other SimpLang compilers read differently",
        Fix(help, insert(operand.start, "("), insert(operand.end, ")")),
    )
