"""SimpL's way of writing C's `?:`."""

import re

from simplc.languages.fixes import Fix, Help
from simplc.languages.report import Report
from simplc.languages.scanning import Token

_VALUE = r"(?:'(?:[^'\\\n]|\\.)*+'|[^?:'#;\n])+?"
_CHOICE = re.compile(
    r"(?P<type>(?:Number|Text|Boolean) +)?(?P<use>return +|(?P<name>\w+) *=(?!=) *|print(?:ln)?\()"
    rf"(?P<test>{_VALUE}) *\? *(?P<then>{_VALUE}) *: *(?P<otherwise>{_VALUE});?(?= *(?:[#\n]|\Z))"
)
_LONGEST_LINE = 300


def for_choice(mark: Token, advice: str, report: Report) -> Help:
    """An edit, if the choice is all that a statement assigns, returns or prints."""
    start = report.line_start(mark)
    match = _CHOICE.match(report.source.text, start, start + _LONGEST_LINE)
    if not match or match.end() == start + _LONGEST_LINE:
        return advice
    use, test = match["use"], match["test"]
    if (use.endswith("(") and "," in test) or test.count("(") != test.count(")"):
        return advice
    lines = [match["type"] + match["name"]] if match["type"] and match["name"] else []
    lines += [f"if {test}", "{", f"    {use}{match['then']}{')' * use.endswith('(')}", "}"]
    lines += ["else", "{", f"    {use}{match['otherwise']}", "}"]
    return Fix(advice, (start, match.end(), f"\n{' ' * report.indentation(mark)}".join(lines)))
