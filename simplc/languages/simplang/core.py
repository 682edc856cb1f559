"""`--strict`: reports what the implementations of the course do not all read the same way."""

from simplc.ir.types import INT_MAX
from simplc.languages.report import Report, Span
from simplc.languages.scanning import NAME, refuse_extensions
from simplc.languages.simplang import syntax
from simplc.languages.simplang.lexer import INTEGER, tokenize
from simplc.languages.simplang.lints import explain_wide_not
from simplc.languages.wording import quote

_COURSE = "the course's SimpLang"


def check_core(module: syntax.Module, report: Report) -> None:
    refuse_extensions(report, _COURSE)
    _check_tokens(report)
    for function in module.functions:
        for node in syntax.walk(function.body):
            if isinstance(node, syntax.Unary) and isinstance(node.operand, syntax.Chain):
                bang = Span(node.start, node.start + 1)
                report.withdraw_warning(bang)
                report.error(bang, *explain_wide_not(report, node.operand))


def _check_tokens(report: Report) -> None:
    reported = set[str]()
    for token in tokenize(report):
        if token.kind == NAME and not report.text(token).isascii() and token.text not in reported:
            reported.add(token.text)
            message = f"{quote(report.text(token))} is not a name in {_COURSE}"
            report.error(token, message, "use only `a` to `z`, `A` to `Z`, digits and `_`")
        elif token.kind == INTEGER and int(token.text) > INT_MAX:
            help = f"write the least integer as `(-{INT_MAX} + -1)`"
            report.error(token, f"this integer is too large for {_COURSE}, even after `-`", help)
