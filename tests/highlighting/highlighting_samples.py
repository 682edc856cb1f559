"""Programs to colour, and what the compiler's own lexers make of them."""

from itertools import pairwise
from pathlib import Path

from simplc.base.source import Source, read
from simplc.ir.machine import OPERANDS
from simplc.languages import LANGUAGES, language_of, scanning
from simplc.languages.loop import lexer as classic
from simplc.languages.loop.notation import is_textbook
from simplc.languages.loop.textbook import lexer as textbook
from simplc.languages.report import Report
from simplc.languages.sbc.lexer import WORD
from simplc.languages.simpl import lexer as simpl
from simplc.languages.simplang import lexer as simplang

ROOT = Path(__file__).resolve().parents[2]

_BEFORE_A_NAME = {"PROGRAM", *textbook._SIGNS.values()} - {")", ";"}
_SIGNS = " ".join(f"a{sign}1 {sign} b" for sign in textbook._SIGNS)
AWKWARD = [
    (
        "simplang",
        "let gr\u00f6\u00dfe\u00a0x=if x<1then 007else-x end end#let\nend_ iffy \U0001d465",
    ),
    ("simplang", "let e\u0301 in\u00e9 lo\u00adop_ = a&&b||!c==d*e end\u3000end\ufeff"),
    ("loop", "# x := 1\n;\nDEF Div $a end(FOR input (Inc loop;stz if))\nmod$ \u20ac for$ inc_"),
    ("loop", 'println "a := \\"#\\\\" x "\\u00e9\\101\\n" "" # "\nprint x'),
    ("loop", "// inc x\nprogram inc(for) do def : = 2x end; x\u2081\u2190inc(1)div 2"),
    ("loop", "\n# for a (inc b)\nLoop n\n  stz = println Mod 3\nEnd"),
    ("loop", 'PRINT (\u201ca\\\u201d # b\u201d, "// c\u201d")'),
    ("loop", "IF a\u2260b THEN x0:=INPUT() ELSE END"),
    ("loop", "PROGRAM mod(a) x0 := Mod(a) MOD (2)+if(div (1), else(2)) END"),
    ("while", f"WHILE {_SIGNS}\n{';'.join(textbook.KEYWORDS + textbook.SOFT_KEYWORDS)}"),
    ("simpl", " ".join([*simpl.KEYWORDS, *sorted(simpl._OPERATORS)]) + " true number Texts"),
    (
        "simpl",
        "a\n  ##\t\nif 'x\n### no\n ## \nb ## c\n## d\ne\n##\n##\nprint('it\\'s # \\\\', 1.50)",
    ),
    ("sbc", "# 0 Set\n+0\tSet $-1,-5#c\n1,Jump,0\n" + "\n".join(f"2 {name}" for name in OPERANDS)),
]
"""They need not parse."""


def programs(*folders):
    """The language and text of each program, except the tests' faulty ones."""
    suffixes = {language.suffix for language in LANGUAGES.values()}
    for path in sorted(path for folder in folders for path in Path(folder).rglob("*")):
        if path.suffix in suffixes and not path.with_suffix(".stderr").exists():
            yield language_of(path.name).name, read(path).text


def samples():
    return [*AWKWARD, *programs(ROOT / "examples", ROOT / "tests")]


def compiler_tokens(language, text):
    """The start, end and class of each token: word, name, number, string or sign."""
    if language == "sbc":
        return list(_machine_tokens(text))
    lexers = {"simplang": simplang, "simpl": simpl, "while": textbook}
    lexer = lexers.get(language) or (textbook if is_textbook(text) else classic)
    report = Report(Source("sample", text))
    tokens = [token for token in lexer.tokenize(report) if token.kind != scanning.NEWLINE]
    report.raise_errors()
    for before, token in pairwise(tokens):  # as the parser does
        if token.kind in textbook.SOFT_KEYWORDS and before.kind in _BEFORE_A_NAME:
            token.kind = scanning.NAME
    classes = {scanning.NAME: "name", "integer": "number", "number": "number"}
    classes |= {"string": "string", "text": "string"}
    return [
        (each.start, each.end, classes.get(each.kind, "word" if each.kind.isalpha() else "sign"))
        for each in tokens
    ]


def _machine_tokens(text):
    start = 0
    for line in text.split("\n"):
        for word in WORD.finditer(text, start, start + len(line.partition("#")[0])):
            kind = "word" if word[0] in OPERANDS else "name" if word[0][0] == "$" else "number"
            yield *word.span(), kind
        start += len(line) + 1
