"""Random programs for the formatter, and random white space and comments between their tokens."""

import itertools
import re

from scripts.fuzzing import loop_programs, simpl_programs, simplang_programs, textbook_programs
from simplc.generation.exercises import LOOPS, ExerciseWriter
from simplc.languages import LANGUAGES

NOTATIONS = {
    "simplang": LANGUAGES["simplang"],
    "classic": LANGUAGES["loop"],
    "textbook": LANGUAGES["while"],
    "simpl": LANGUAGES["simpl"],
    "sbc": LANGUAGES["sbc"],
}

# The fuzzers write programs that run. These reach the rest of the grammars, and odd spellings.
_NAME = "a | b | n1 | größe | rec | a_rather_long_name_for_a_variable"
_GRAMMARS = {
    "simplang": {
        "START": "EXPR | FUNCTION | FUNCTION FUNCTION",
        "FUNCTION": "let f NAME = EXPR end | let g NAME NAME NAME NAME NAME NAME = EXPR end",
        "EXPR": "OPERAND | OPERAND | OPERAND OP EXPR | OPERAND OP OPERAND OP EXPR | IF",
        "OPERAND": "NAME | 007 | - OPERAND | ! OPERAND | ( EXPR ) | f ( EXPR ) | IF"
        " | recur ( EXPR ) ( EXPR ) | let BINDINGS in EXPR end | loop BINDINGS in EXPR end",
        "IF": "if EXPR then EXPR else EXPR end | if EXPR then EXPR else IF end",
        "BINDINGS": "NAME = EXPR | NAME = EXPR and BINDINGS",
        "OP": "+ | * | < | == | && | ||",
        "NAME": _NAME,
    },
    "classic": {
        "START": "BODY",
        "BODY": "STATEMENT | STATEMENT ; BODY | STATEMENT ⏎ BODY | ; BODY | STATEMENT ;",
        "STATEMENT": 'inc NAME | STZ NAME | println "a#;(" NAME 007 | NAME | NAME NAME 1'
        " | for NAME BLOCK | For 99999999999999999999 BLOCK | def NAME NAME BLOCK",
        "BLOCK": "( ) | ( BODY ) | ( BODY ) | ⏎ ( BODY )",
        "NAME": f"{_NAME} | $ | end",
    },
    "textbook": {
        "START": "BODY | ; BODY | ; | PROGRAM p ( ) BODY END BODY"
        " | BODY program mod ( NAME , NAME ) DO END ; BODY",
        "BODY": "STATEMENT | STATEMENT | STATEMENT ; BODY | STATEMENT BODY | STATEMENT ; ;",
        "STATEMENT": 'NAME := EXPR | NAME ← EXPR | NAME = INPUT ( "//#" ) | PRINT ( ) | CHOICE'
        ' | print ( "a" , EXPR ) | LOOP EXPR DO BODY END | loop EXPR BODY end'
        " | WHILE TEST DO ; BODY END | LOOP 1 DO END",
        "CHOICE": "IF TEST THEN BODY END | IF TEST THEN BODY ELSE BODY END"
        " | IF TEST THEN BODY ELSE CHOICE END | IF TEST THEN ELSE CHOICE ; END",
        "TEST": "EXPR = EXPR | EXPR ≠ EXPR | ( TEST )",
        "EXPR": "NAME | 99999999999999999999 | ( EXPR ) | EXPR OP EXPR | EXPR OP EXPR OP EXPR"
        " | p ( ) | mod ( EXPR , EXPR ) | p ( IF ( EXPR ) )",
        "OP": "+ | ∸ | * | DIV | mod",
        "NAME": f"{_NAME} | x₁ | X_1",
    },
    "simpl": {
        "START": "BODY",
        "BODY": "STATEMENT ⏎ | STATEMENT ⏎ BODY",
        "STATEMENT": "EXPR | Number NAME | Text NAME = NAME = EXPR | return | return EXPR"
        " | while EXPR BLOCK | if EXPR BLOCK | if EXPR BLOCK ⏎ elif EXPR BLOCK ⏎ else BLOCK"
        " | def f ( ) BLOCK | Number g ( Text NAME , Boolean NAME ) BLOCK",
        "BLOCK": "⏎ { ⏎ } | ⏎ { ⏎ BODY }",
        "EXPR": "NAME | 01.50 | '#{' | True | - EXPR | not EXPR | ( EXPR ) | EXPR OP EXPR"
        " | f ( ) | g ( EXPR , EXPR )",
        "OP": "- | ^ | / | <= | == | and",
        "NAME": _NAME,
    },
    "sbc": {
        "START": "LINE | LINE START | LINE LINE LINE START",
        "LINE": "0 Return $-1 ⏎ | 17 Add $0 , $01 $+2 ⏎ | 3 Set , $0 , , -007 , ⏎ | 4 Jump 0 ⏎",
    },
}
_TOKEN = re.compile(r"""#.*|"(?:\\.|[^"])*"|'(?:\\.|[^'])*'|[\w$.]+|[:=!<>]=|&&|\|\||\n|\S""")


def _derived(rng, grammar, symbol, depth):
    if symbol not in grammar:
        return ["\n" if symbol == "⏎" else symbol]
    choices = grammar[symbol].split(" | ")
    chosen = rng.choice(choices) if depth > 0 or symbol in ("NAME", "OP") else choices[0]
    return [word for part in chosen.split() for word in _derived(rng, grammar, part, depth - 1)]


def _fuzzers_program(rng, notation):
    if notation == "simplang":
        if rng.random() < 0.5:
            return ExerciseWriter(rng, LOOPS).program(rng.randrange(100))
        return simplang_programs.generate(rng, 1).text
    if notation == "textbook":
        return textbook_programs.program(rng, allows_while=True).text
    if notation == "simpl":
        return simpl_programs.generate(rng)
    while ":=" in (text := loop_programs.generate(rng, 1).text):
        rng.random()
    return text


def tokens(rng, notation):
    """Those of a program without syntax errors. A line break is one only where it matters."""
    if notation == "sbc" or rng.random() < 0.8:
        return _derived(rng, _GRAMMARS[notation], "START", rng.randint(3, 8))
    words = [word for word in _TOKEN.findall(_fuzzers_program(rng, notation)) if word[0] != "#"]
    return [word for word in words if word != "\n" or notation in ("classic", "simpl")]


def scattered(rng, notation, words, comments=0.0, blanks=True):
    """The text, with comments in about that share of the gaps. Each says how it was placed."""
    numbers = itertools.count()

    def space():
        return rng.choice([" ", " ", "   ", "\t", "\xa0"])

    def comment(place):
        marker = rng.choice(["#", "//"] if notation == "textbook" else ["#", "##"])
        return f"{marker}{rng.choice(['', ' '])}<{place} {next(numbers)}> end ) '\"{space()}"

    def line_break(after_code):
        text = space() + comment("after") if after_code and rng.random() < comments else ""
        text += "\n"
        while rng.random() < max(comments / 2, 0.2 * blanks):
            block = f"{space()}##\n  {comment('alone')}\n\n##{space()}"
            lines = [
                space() * rng.randrange(4) + comment("alone"),
                *[block] * (notation == "simpl"),
            ]
            text += rng.choice(["", *lines] if comments else [space()]) + "\n"
        return text + space() * rng.randrange(4)

    parts = [line_break(False)]
    for word, following in zip(words, [*words[1:], ""], strict=True):
        if word == "\n":
            parts.append(line_break(not parts[-1].rstrip(" \t\xa0").endswith("\n")))
        elif notation in ("simplang", "textbook") and (
            (notation, word.lower()) == ("textbook", "end")  # `END LOOP` may not end a line
            or rng.random() < max(comments, 0.1)
        ):
            parts += (word, line_break(True))
        else:
            is_tight = {word, following} & set("(),;") and rng.random() < 0.5
            parts += (word, "" if is_tight else space())
    return "".join(parts)
