"""`--strict`: reports what the implementations of the course do not all read the same way."""

import re
import unicodedata

from simplc.ir.types import INT_MAX
from simplc.languages.fixes import Fix, delete, replace
from simplc.languages.report import Report, Span
from simplc.languages.scanning import NAME, SPACE
from simplc.languages.simplang import syntax
from simplc.languages.simplang.lexer import INTEGER, tokenize
from simplc.languages.simplang.lints import explain_wide_not
from simplc.languages.wording import quote

_COMMENT_OR_ODD_SPACE = rf"#.*|(?:(?![\0-\x7f]){SPACE})+"
_COURSE = "the course's SimpLang"


def check_core(module: syntax.Module, report: Report) -> None:
    for found in re.finditer(_COMMENT_OR_ODD_SPACE, report.source.text):
        where = Span(*found.span())
        if found[0].startswith("#"):
            report.error(where, f"{_COURSE} has no comments", Fix("delete it", delete(where)))
        else:
            name = f"U+{ord(found[0][0]):04X} {unicodedata.name(found[0][0])}"
            fix = Fix("write a plain space", replace(where, " "))
            report.error(where, f"{name} is not white space in {_COURSE}", fix)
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
