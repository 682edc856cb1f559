"""Common mistakes within a line, and how SimpL writes what they meant."""

from __future__ import annotations

import re
from itertools import count, islice, product
from typing import TYPE_CHECKING, NoReturn

from simplc.languages.fixes import Fix, Help, delete, first_that_works, insert, replace, write
from simplc.languages.parsing import Unparsable
from simplc.languages.report import Report, Span
from simplc.languages.scanning import NAME, NEWLINE, Token
from simplc.languages.simpl import recovery, vocabulary
from simplc.languages.simpl.lexer import ATOMS, KEYWORDS, LINE_END, TYPES
from simplc.languages.simpl.recovery import block_follows, fail, unexpected
from simplc.languages.simpl.syntax import INFIX_LEVELS, Declaration, Name, Type
from simplc.languages.simpl.vocabulary import VALUE_TYPES, with_type
from simplc.languages.wording import closest, listing, quote

if TYPE_CHECKING:
    from simplc.languages.simpl.parser import Parser

_TYPE_ADVICE = "the types are `Number`, `Text` and `Boolean`"
_FUNCTION_ADVICE = "start with the result type, or with `void`: `Number twice(Number x)`"
_HEADS = ("if", "elif", "else", "while", "return", "not")
_SPELLINGS_OF_ELSE = ("else", "elif", "elseif", "elsif", "elsf", "esle", "eles", "els", "elfi")
_MODIFIERS = ("public", "private", "protected", "static", "final")
_UPDATE = re.compile(r"\s*(?:([-+])\1\s*;?\s*$|([-+*/^])=\s*([^#;\n]*))", re.MULTILINE)
_CODE = re.compile(r"""(?:'(?:[^'\\]|\\.)*'|"[^"]*"|[^#;])*""")
_EQUATION = re.compile(r"(?:(?:let|fun)(?: +\w++){2,}|\w++ +[0-9]++(?: +\w++)*) *=(?!=)")
_FOR_HEADER = re.compile(r"\s*\([^'#)]*;")
_NAME_AND_TYPE = re.compile(r"(.+)(?:Number|Text|Boolean)")
_LONGEST_LINE = 200  # characters that are looked at
_MOST_GUESSES = 27


def intended_kind(parser: Parser) -> str:
    """The kind of a statement's first token, or of the keyword or type that it was meant as."""
    first = parser.token
    if first.kind == NAME and parser.peek().kind != "=":
        _check_first_word(parser)
        if first.kind == NAME and _stands_for_type(parser):
            return "Number"  # as good as any type: `meant_type` finds out which
    if first.kind == "{":
        help = "only `if`, `elif`, `else`, `while` and functions have blocks"
        fail(parser, "this block belongs to nothing", help)
    if first.kind not in ("elif", "else"):
        return first.kind
    if first is not parser.state.after_stray_block:
        help = "it must come right after the `}` of an `if` or `elif`"
        parser.error(f"this `{first.kind}` has no `if`", help)
    return "if"


def respell_else(parser: Parser) -> None:
    if parser.token.text.lower() in _SPELLINGS_OF_ELSE and parser.peek().kind != "=":
        _check_first_word(parser)


def _check_first_word(parser: Parser) -> None:
    """Fails at another language's statement. Gives a misspelt keyword that keyword's kind."""
    word, following, rest = parser.token, parser.peek(), _rest_of_line(parser)
    _refuse_update(parser)
    if _EQUATION.match(parser.text, word.start):
        parser.state.doubtful.update(re.findall(r"\w+", rest))
        fail(parser, "SimpL defines no functions by equations", f"{_FUNCTION_ADVICE}, and a block")
    has_operand = following.kind in (*ATOMS, *TYPES, "not")
    is_for = word.text == "for" and _FOR_HEADER.match(rest)
    if not (has_operand or is_for or following.text == ":" or block_follows(parser)):
        return
    if has_operand and word.text in parser.state.functions and not _heads_block(parser):
        args = _CODE.findall(rest)[0].rstrip()
        fix = write(Span(word.start, word.end + len(args)), f"{word.text}({args.strip()})")
        fail(parser, "a call needs parentheses", fix)
    if word.text in vocabulary.STATEMENTS:
        fix = Fix(vocabulary.STATEMENTS[word.text])
        if word.text in _MODIFIERS:
            last = next(n for n in count(1) if parser.peek(n).text not in _MODIFIERS)
            fix.edits.append((word.start, parser.peek(last).start, ""))
        fail(parser, f"SimpL has no `{word.text}`", fix)
    if word.text.lower() in vocabulary.DEFINITION_STARTS:
        return
    keyword = "elif" if word.text == "elseif" else closest(word.text, _HEADS)
    if keyword and (keyword in ("return", word.text.lower()) or _heads_block(parser)):
        parser.error(f"unknown keyword {quote(word.text)}", write(word, keyword))
        word.kind = keyword
    elif following.kind == "(" and parser.peek(2).kind in (*TYPES, ")"):
        fix = with_type(_FUNCTION_ADVICE, Span(word.start, word.start), TYPES, " ")
        fail(parser, f"the function {quote(word.text)} has no result type", fix)


def _refuse_update(parser: Parser) -> None:
    """Fails at `x += 1`, `x++` and their like."""
    name, operator = parser.token, parser.peek()
    if operator.kind in LINE_END or not (update := _UPDATE.match(parser.text, name.end)):
        return
    sign, amount = update[1] or update[2], (update[3] or "1").strip()
    amount = amount if re.fullmatch(r"[\w.]+", amount) else f"({amount})"
    where = Span(operator.start, operator.start + 2)
    whole = Span(name.start, name.end + len(update[0].rstrip().rstrip(";")))
    parser.advance()
    parser.advance()
    fix = write(whole, f"{name.text} = {name.text} {sign} {amount}")
    parser.report.error(where, f"SimpL has no `{parser.report.text(where)}`", fix)
    raise Unparsable


def _rest_of_line(parser: Parser) -> str:
    return parser.text[parser.token.end : parser.token.end + _LONGEST_LINE].partition("\n")[0]


def _heads_block(parser: Parser) -> bool:
    return block_follows(parser) or _rest_of_line(parser).rstrip().endswith(":")


def at_condition_of_else(parser: Parser) -> bool:
    """Whether a condition follows the `else` just passed, which is then reported."""
    keyword = parser.previous
    if parser.accept("if"):
        where = Span(keyword.start, parser.previous.end)
        parser.report.error(where, "SimpL has no `else if`", write(where, "elif"))
        return True
    if parser.at(*ATOMS, "(", "not") and block_follows(parser):
        fix = Fix("write `elif` for `else`", replace(keyword, "elif"))
        parser.error("`else` takes no condition", fix)
        return True
    return False


def check_end_of_condition(parser: Parser) -> None:
    """Fails if what is left of the line is more of the condition, and not the start of a body."""
    if parser.token.text in vocabulary.BLOCK_OPENERS or recovery.at_slashed_comment(parser):
        return
    is_statement = parser.at(*ATOMS) and not _heads_block(parser)
    if not (is_statement or parser.at("{", "}", "return", "if", "while")):
        unexpected(parser, "the end of the condition")


def _stands_for_type(parser: Parser) -> bool:
    """Whether the current name stands where only a type could."""
    if parser.peek().kind != NAME:
        return False
    after = parser.peek(2)
    if after.kind == "(":  # or else it is `x f(1)`, which lacks an `=`
        return block_follows(parser) or parser.token.text.lower() in vocabulary.DEFINITION_STARTS
    return after.kind in (*LINE_END, "=", ",", ")") or after.text == ";"


def meant_type(word: Token, report: Report) -> Type:
    """Reports a name that stands for a type."""
    meant = vocabulary.TYPES.get(word.text.lower()) or Type(closest(word.text, TYPES) or "?")
    message, fix = f"unknown type {quote(word.text)}", with_type(_TYPE_ADVICE, word, TYPES)
    if meant is not Type.UNKNOWN:
        fix = write(word, meant.value)
    elif word.text in vocabulary.DEFINING_WORDS:
        message, fix = f"SimpL has no `{word.text}`", with_type(_FUNCTION_ADVICE, word, TYPES)
    elif word.text in vocabulary.DECLARING_WORDS:
        message = f"SimpL has no `{word.text}`"
        fix = with_type(f"write a type; {_TYPE_ADVICE}", word)
    report.error(word, message, fix)
    return meant


def storable(type: Type, word: Token, report: Report) -> Type:
    """The type of a variable that is declared with `word`, which must not be `void`."""
    if type is not Type.VOID:
        return type
    report.error(word, f"`{word.text}` is only for functions", with_type(_TYPE_ADVICE, word))
    return Type.UNKNOWN


def missing_defined_name(parser: Parser) -> NoReturn:
    if parser.at("=", "(", *LINE_END):
        parser.state.unnamed.append(parser.token)
        fail(parser, f"expected a name after `{parser.previous.text}`, found {parser.found()}")
    parser.state.unnamed.append(parser.peek())
    missing_name(parser)


def missing_name(parser: Parser) -> NoReturn:
    if parser.token.kind in KEYWORDS and parser.peek().kind != NAME:
        fail(parser, f"`{parser.token.text}` is a keyword, so it cannot be a name")
    unexpected(parser, "a name")


def lacks_parameters(parser: Parser, type: Type, name: Name) -> bool:
    """Whether a definition with no `(` after its name is a function's all the same."""
    joined = _NAME_AND_TYPE.fullmatch(name.text) if parser.at(NAME) else None
    if joined and block_follows(parser):
        parser.state.doubtful.add(joined[1])  # as in `void fNumber x)`
    return type is Type.VOID and block_follows(parser)


def unfinished_declaration(parser: Parser, type: Token) -> None:
    help: Help = write(parser.token, "=", "to give a value, write") if parser.at("==") else ""
    if parser.at(","):
        new_line = f"\n{' ' * parser.report.indentation(type)}{type.text}"
        help = Fix("declare one variable on each line", replace(parser.token, new_line))
    recovery.unfinished_line(parser, help)


def missing_parameters(parser: Parser) -> NoReturn:
    help = f"write {quote(f'{parser.previous.text}()')} if it has no parameters"
    unexpected(parser, "`(`", Fix(help, insert(parser.previous.end, "()")))


def unfinished_parameters(parser: Parser) -> NoReturn:
    unexpected(parser, "`,` or `)`", "parameters have no defaults" if parser.at("=") else "")


def skip_void(parser: Parser) -> bool:
    """Reports and passes the `void` of `f(void)`."""
    if not (parser.at("void") and parser.peek().kind == ")"):
        return False
    parser.error("`void` is not a parameter", Fix("write `()`", delete(parser.token)))
    parser.advance()
    return True


def lacks_type(parser: Parser) -> bool:
    """Whether a parameter is a name alone. Fails unless it is, or a name stands for its type."""
    if not parser.at(NAME):
        unexpected(parser, "a parameter's type")
    if parser.peek().kind not in (",", ")", NAME, *KEYWORDS):
        help = f"write its type first, as in {quote(f'Number {parser.token.text}')}"
        fail(parser, f"the parameter {parser.found()} has no type", help)
    return parser.peek().kind in (",", ")")


def check_header(parser: Parser, first: Token, result: Type, params: list[Declaration]) -> Type:
    """Reports parameters that lack types. Returns the result type, unknown for Python's `def`."""
    if names := [param.name for param in params if param.start == param.name.start]:
        help = f"write each one's type first, as in {quote(f'Number {names[0].text}')}"
        fixes = (
            Fix(help, *(insert(n.start, f"{t} ") for n, t in zip(names, types, strict=True)))
            for types in islice(product(VALUE_TYPES, repeat=len(names)), _MOST_GUESSES)
        )
        listed = listing([name.text for name in names])
        subject = f"the parameters {listed} have" if names[1:] else f"the parameter {listed} has"
        parser.report.error(names[0], f"{subject} no type", first_that_works(fixes))
    is_python = first.text == "def" and (names or parser.token.text in (":", "->"))
    return Type.UNKNOWN if is_python else result


def missing_parenthesis(parser: Parser, wanted: str) -> NoReturn:
    if parser.at(*LINE_END):
        edit = insert(parser.previous.end, ")" * parser.state.open_parentheses)
        fix = Fix("add it; a statement takes one line", edit)
        fail(parser, "a `)` is missing at the end of this line", fix)
    unexpected(parser, wanted)


def missing_value(parser: Parser) -> NoReturn:
    before, depth = parser.previous, parser.report.indentation
    if parser.at(*LINE_END):
        fix, after = Fix("a statement takes one line"), parser.peek()
        if after.kind != NEWLINE and depth(after) > depth(before):
            fix.edits.append((before.end, after.start, " "))
        fail(parser, f"a value is missing after `{before.text}`", fix)
    if before.kind == NEWLINE and parser.token.kind in INFIX_LEVELS:
        unexpected(parser, "a statement", "a statement cannot go on from the line before")
    if parser.at(*VALUE_TYPES) and parser.state.open_parentheses:
        unexpected(parser, "a value", "types are written only in definitions; there are no casts")
    help = Fix("leave out the `+`", delete(parser.token)) if parser.at("+") else ""
    unexpected(parser, "a value", help)
