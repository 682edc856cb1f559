"""LOOP's way of writing statements that come from other languages."""

import re

from simplc.languages.fixes import Fix, Help, write
from simplc.languages.report import Report, Span
from simplc.languages.scanning import Token
from simplc.languages.wording import quote

_STRING = r'"(?:[^"\\\n]|\\.)*"'
_ITEM = rf"{_STRING}|[\w$]+"
_ITEMS = rf"(?:{_STRING}|[\w$ \t,+]++)*+"
_STATEMENT_END = r"(?=[ \t]*(?:[;)}#\n]|\Z))"
_PUNCTUATED = re.compile(rf"{_ITEMS}(?:\({_ITEMS}\))*+")
_ASSIGNED = re.compile(
    rf" *(?:(\+\+)|(\+=|:=|=|<-) *([\w$]+(?: *\+ *[\w$]+)*)){_STATEMENT_END}",
)


def without_punctuation(head: Token, first: str, report: Report) -> Help:
    """For `f(a, b)` and the like, where `head` is to be spelt `first`."""
    text = report.source.text
    match = _PUNCTUATED.match(text, head.end)
    assert match is not None
    items = re.findall(_ITEM, match[0])
    whole = Span(head.start, head.end + len(match[0].rstrip()))
    adds = re.search(r"[\w$] *\+ *[\w$]", re.sub(_STRING, '""', match[0]))
    if adds or whole.end == head.end:
        return "separate them with spaces; each is one variable or number"
    return write(whole, " ".join([first, *items]), "separate them with spaces:")


def for_assignment(target: Token, report: Report) -> Help:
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
    return (
        write(whole, "; ".join(statements))
        if statements
        else Fix("remove it", (whole.start, whole.end, ""))
    )
