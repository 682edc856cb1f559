"""SimpLang's binary operators, and what to write for those that it lacks."""

from simplc.languages.report import Report, Span
from simplc.languages.scanning import Token
from simplc.languages.simplang import syntax
from simplc.languages.wording import by_word

LOGIC, COMPARISON, SUM, PRODUCT, UNARY = range(5)

LEVELS = {"&&": LOGIC, "||": LOGIC, "<": COMPARISON, "==": COMPARISON, "+": SUM, "*": PRODUCT}

_LONGEST_OPERAND = 24
_BY_LOOP = "write a function that {} in a `loop`"

# Each one's level, and its fix, in which {a} and {b} are the operands.
_FOREIGN = by_word(
    {
        "-": (SUM, "add the negation: `{a} + -{b}`"),
        ">": (COMPARISON, "swap the operands: `{b} < {a}`"),
        ">= =>": (COMPARISON, "negate the opposite: `!({a} < {b})`"),
        "<= =<": (COMPARISON, "negate the opposite: `!({b} < {a})`"),
        "!= !== <>": (COMPARISON, "negate the equality: `!({a} == {b})`"),
        "= ===": (COMPARISON, "to compare, write `{a} == {b}`"),
        "& and": (LOGIC, "for a logical and, write `{a} && {b}`"),
        "| or": (LOGIC, "for a logical or, write `{a} || {b}`"),
        "/ // div": (PRODUCT, "there is no division; " + _BY_LOOP.format("subtracts")),
        "% mod": (PRODUCT, "there is no remainder; " + _BY_LOOP.format("subtracts")),
        "** ^": (PRODUCT, "there is no power or bit operator; " + _BY_LOOP.format("multiplies")),
        "<< >>": (PRODUCT, "there are no shifts; multiply by 2 to shift left"),
    }
)
FOREIGN_LEVELS = {spelling: level for spelling, (level, _) in _FOREIGN.items()}


def report_foreign(report: Report, left: Span, operator: Token, right: syntax.Expression) -> None:
    spelling = operator.kind if operator.kind in _FOREIGN else operator.text
    message = {
        "-": "SimpLang has no binary `-`",
        "=": "`=` binds a name, and does not compare",
        "and": "`and` separates bindings, and does not join conditions",
    }.get(spelling, f"SimpLang has no `{spelling}` operator")
    a, b = _spell(report, left, right)
    fix = _FOREIGN[spelling][1].format(a=a, b=b)
    if operator.text == spelling:
        report.error(operator, message, fix)
    else:  # it is typographic, and the lexer's advice to write it plainly would not be enough
        report.advise(operator, f"a plain `{spelling}` is no binary operator here either; {fix}")


def warn_of_wide_not(report: Report, bang: Token, operand: syntax.Chain) -> None:
    """The course's own parser binds `!` tightly, so there the same text means something else."""
    whole, first = f"a {operand.rest[0][0]} b", "a"
    if operand.end - operand.start <= 2 * _LONGEST_OPERAND and "\n" not in report.text(operand):
        whole, first = report.text(operand), report.text(operand.first)
    report.warning(
        bang,
        f"`!` applies to the whole of `{whole}`, which other SimpLang compilers read differently",
        f"write `!({whole})` to keep this meaning, or `(!{first}){whole[len(first) :]}` for theirs",
    )


def _spell(report: Report, left: Span, right: Span) -> tuple[str, str]:
    """The operands as they were written, if they are right and suit a line of help."""
    if all(0 < side.end - side.start <= _LONGEST_OPERAND for side in (left, right)):
        a, b = report.text(left), report.text(right)
        if "\n" not in a + b and not (report.has_error_in(left) or report.has_error_in(right)):
            return a, b
    return "a", "b"
