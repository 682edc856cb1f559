"""SimpL's statements. A broken one keeps whatever the checker can still use."""

import re
from itertools import count

from simplc.languages.fixes import (
    Fix,
    Help,
    replace,
    write,
)
from simplc.languages.parsing import Unparsable
from simplc.languages.report import Report, Span
from simplc.languages.scanning import NAME, Token
from simplc.languages.simpl import vocabulary
from simplc.languages.simpl.blocks import BLOCK_OPENERS
from simplc.languages.simpl.definitions import FUNCTION_ADVICE, TYPES, DefinitionParser, typed
from simplc.languages.simpl.recovery import ATOMS, LINE_END
from simplc.languages.simpl.syntax import (
    Arm,
    Function,
    If,
    Invalid,
    Module,
    Name,
    Return,
    Statement,
    Type,
    While,
)
from simplc.languages.wording import closest, quote

_HEADS = ("if", "elif", "else", "while", "return", "not")
_SPELLINGS_OF_ELSE = ("else", "elif", "elseif", "elsif", "elsf", "esle", "eles", "els", "elfi")
_UPDATE = re.compile(r"\s*(?:([-+])\1\s*;?\s*$|([-+*/^])=\s*([^#;\n]*))", re.MULTILINE)
_CODE = re.compile(r"""(?:'(?:[^'\\]|\\.)*'|"[^"]*"|[^#;])*""")
_MODIFIERS = ("public", "private", "protected", "static", "final")
_EQUATION = re.compile(r"(?:(?:let|fun)(?: +\w++){2,}|\w++ +[0-9]++(?: +\w++)*) *=(?!=)")
_FOR_HEADER = re.compile(r"\s*\([^'#)]*;")


def parse(report: Report) -> Module:
    parser = _Parser(report)
    return Module(parser.top_level(), parser.doubtful, parser.unnamed)


class _Parser(DefinitionParser):
    def __init__(self, report: Report) -> None:
        super().__init__(report)
        self._after_stray_block: Token | None = None

    # statement = if | while | return | definition | assignment | expression
    def statement(self) -> Statement:
        first = self.token
        try:
            if first.kind == NAME:
                self._correct_keyword()
            if first.kind in ("if", "elif", "else"):
                return self._if()
            if first.kind == "while":
                arm = self._arm(self.advance())
                return While(
                    first.start,
                    first.end,
                    arm.condition or Invalid(first.start, first.end),
                    arm.body,
                )
            if first.kind == "{":
                help = "only `if`, `elif`, `else`, `while` and functions have blocks"
                self.fail("this block belongs to nothing", help)
            if first.kind in TYPES or (first.kind == NAME and self.names_a_type()):
                return self.definition()
            statement = self._return() if first.kind == "return" else self.assignment()
            self.end_line()
        except Unparsable:
            return self._broken(first)
        return statement

    def _broken(self, first: Token) -> Statement:
        defines = first.kind in TYPES or self.previous.end <= first.end
        names = [first.text, *self.skip_line()]
        if (defines and first.text not in self.functions) or self.block_follows():
            self.doubtful.update(names)
        if not self.block_follows() and self.previous.text != ":":
            return Invalid(first.start, first.end)
        # Taking the block for a function of which nothing is known lets its inside be checked.
        nameless = Name(first.start, first.end, "")
        body = self.block(first, excused=True)
        self._after_stray_block = self.next_line()
        return Function(first.start, first.end, Type.UNKNOWN, nameless, None, body)

    def _correct_keyword(self) -> None:
        """Deal with a name at the start of a line that cannot be an assignment or an expression."""
        word, following = self.token, self.peek()
        if following.kind == "=":
            return
        self._refuse_update()
        if _EQUATION.match(self.report.source.text, word.start):
            self.doubtful.update(re.findall(r"\w+", self._rest_of_line(word)))
            self.fail("SimpL defines no functions by equations", f"{FUNCTION_ADVICE}, and a block")
        spaced = following.kind in (*ATOMS, *TYPES, "not")
        loop_header = word.text == "for" and _FOR_HEADER.match(self._rest_of_line(word))
        if not (spaced or loop_header or following.text == ":" or self.block_follows()):
            return
        if spaced and word.text in self.functions and not self._heads_a_block():
            rest = _CODE.findall(self._rest_of_line(word))[0].rstrip()
            call = f"{word.text}({rest.strip()})"
            self.fail(
                "a call needs parentheses", write(Span(word.start, word.end + len(rest)), call)
            )
        if word.text in vocabulary.STATEMENTS:
            help: Help = vocabulary.STATEMENTS[word.text]
            if word.text in _MODIFIERS:
                last = next(n for n in count(1) if self.peek(n).text not in _MODIFIERS)
                help = Fix(
                    vocabulary.STATEMENTS[word.text], (word.start, self.peek(last).start, "")
                )
            self.fail(f"SimpL has no `{word.text}`", help)
        if word.text.lower() in vocabulary.DEFINITION_STARTS:
            return
        keyword = "elif" if word.text == "elseif" else closest(word.text, _HEADS)
        if keyword and (keyword in ("return", word.text.lower()) or self._heads_a_block()):
            self.report.error(word, f"unknown keyword {quote(word.text)}", write(word, keyword))
            word.kind = keyword
        elif following.kind == "(" and self.peek(2).kind in (*TYPES, ")"):
            self.fail(
                f"the function {quote(word.text)} has no result type",
                typed(FUNCTION_ADVICE, Span(word.start, word.start), TYPES, " "),
            )

    def _refuse_update(self) -> None:
        """`x += 1`, `x++` and their like."""
        name, operator = self.token, self.peek()
        update = _UPDATE.match(self.report.source.text, name.end)
        if update and operator.kind not in LINE_END:
            sign, amount = update[1] or update[2], (update[3] or "1").strip()
            amount = amount if re.fullmatch(r"[\w.]+", amount) else f"({amount})"
            where = Span(operator.start, operator.start + 2)
            whole = Span(name.start, name.end + len(update[0].rstrip().rstrip(";")))
            fix = write(whole, f"{name.text} = {name.text} {sign} {amount}")
            self.advance()
            self.advance()
            self.fail(f"SimpL has no `{self.report.text(where)}`", fix, where)

    def _rest_of_line(self, token: Token) -> str:
        return self.report.source.text[token.end : token.end + 200].partition("\n")[0]

    # if = "if" expression block {"elif" expression block} ["else" block]
    def _if(self) -> If:
        first = self.token
        if first.kind != "if" and first is not self._after_stray_block:
            help = "it must come right after the `}` of an `if` or `elif`"
            self.report.error(first, f"this `{first.kind}` has no `if`", help)
        arms = [self._arm(self.advance())]
        while arms[-1].condition:
            if self.next_line().kind == NAME and self.token.text.lower() in _SPELLINGS_OF_ELSE:
                self._correct_keyword()
            if not self.at("elif", "else"):
                break
            arms.append(self._arm(self.advance()))
        return If(first.start, first.end, arms)

    def _arm(self, keyword: Token) -> Arm:
        """A condition, unless `keyword` is `else`, and its block."""
        conditional = keyword.kind != "else"
        if not conditional and self.accept("if"):
            where = Span(keyword.start, self.previous.end)
            self.report.error(where, "SimpL has no `else if`", write(where, "elif"))
            conditional = True
        elif not conditional and self.at(*ATOMS, "(", "not") and self.block_follows():
            self.report.error(
                self.token,
                "`else` takes no condition",
                Fix("write `elif` for `else`", replace(keyword, "elif")),
            )
            conditional = True
        try:
            condition = self.expression() if conditional else None
            if self._condition_goes_on():
                self.expected("the end of the condition")
        except Unparsable:
            return Arm(Invalid(keyword.start, keyword.end), self.body_of_broken(keyword))
        if keyword is self._after_stray_block and keyword.kind == "while":
            return Arm(condition, self.body_of_broken(keyword))  # the end of a `do` loop
        return Arm(condition, self.body(keyword))

    def _condition_goes_on(self) -> bool:
        """Whether what is left of the line is more of the condition, and not a statement."""
        if self.token.text in BLOCK_OPENERS or self.at_slashed_comment():
            return False
        if self.at(*ATOMS):
            return self._heads_a_block()
        return not self.at(*LINE_END, "{", "}", "return", "if", "while")

    def _heads_a_block(self) -> bool:
        return self.block_follows() or self._rest_of_line(self.token).rstrip().endswith(":")

    # return = "return" [expression]
    def _return(self) -> Return:
        keyword = self.advance()
        bare = self.at(*LINE_END, "}") or self.token.text == ";"
        return Return(keyword.start, keyword.end, None if bare else self.expression())
