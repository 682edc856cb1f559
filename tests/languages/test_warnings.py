"""What is legal but surely a mistake gets a warning, and ordinary programs get none."""

import pytest
from front_ends import interpret, source_of

from scripts.benchmarks import slips
from simplc.driver.compilation import Compilation
from simplc.languages import LANGUAGES


def warnings(language, text):
    """To keep the cases short, ` | ` stands for a line break."""
    return Compilation(source_of(text.replace(" | ", "\n")), LANGUAGES[language]).warnings


SIMPLANG = {
    "0 < a < 10": "do not chain",
    "a == b == c": "do not chain",
    "a + 1 < b + 1 == 5": "do not chain",
    "a < b == 0": "",
    "a < b == c": "",
    "(a < b) < c": "",
    "a < b == (b < c)": "",
    "0 < a && a < 10": "",
    "a || b && c": "binds no tighter",
    "a && b || b && c": "binds no tighter",
    "a && b || c": "",
    "(a || b) && c": "",
    "let x = 1 in a end": "never used",
    "let x = 1 and x = 2 in x end": "never used",
    "let x = 1 and x = x + 2 in x end": "",
    "let _x = 1 in a end": "",
    "loop i = a and j = 0 in if i < 9 then recur (i + 1) (0) else i end end": "never used",
    "loop i = a in recur (i) end": "",
    "loop again = 0 in a end": "",
    "loop i = a in if i < b then recur (i) else i end end": "changes nothing",
    "loop i = a in let j = i in if i < b then recur (j + 0) else i end end end": "changes nothing",
    "loop i = 0 and s = 0 in if i < a then recur (i) (s + i) else s end end": "that is tested",
    "loop i = 0 in if 0 < a then recur (i + 1) else i end end": "that is tested",
    "loop i = 0 and s = 0 in if i + s < a then recur (i) (s + 1) else s end end": "",
    "loop i = a and j = b in if i < j then recur (j) (i) else i end end": "",
    "loop i = a in let i = i + 1 in if i < b then recur (i) else i end end end": "",
    "loop i = a in let big = b < i in if big then i else recur (i + 1) end end end": "",
    "loop i = a in if loop j = i in j < b end then recur (i + 1) else i end end": "",
    "if a < 1 then 1 else a * f (a) (b) (c) end": "changes nothing",
    "if a < 1 then b else f (a) (b * a) (c) end": "that is tested",
    "a < 1 || f (a) (b + 1) (c)": "that is tested",
    "a < 1 || f (a + -1) (b) (c)": "",
    "if a < 1 then 0 else loop i = b in if i then f (a) (0) (c) else 0 end end end": "",
    "let a = a + -1 in if a < 0 then 0 else f (a) (b) (c) end end": "",
}
LOOP = {
    "def f x (for n (inc x)) | inc n; f y": "always 0",
    "def f (println total; inc total)": "always 0",
    "def f count x (for cuont (inc x))": "always 0",
    "def add a b (for b (inc a)) | def f x (add x step)": "always 0",
    "def add a b (for b (inc a)) | def f x (add x zero)": "",
    "def add a b (for b (inc a)) | def f n x (add x sum; for n (inc sum; add x sum))": "",
    "def f n x (for n (for late (inc x); inc late))": "",
    "def set a (inc a) | def f x (set t; for t (inc x)) | inc t": "",
    "def f (inc total) | f; println total": "is lost",
    "def add a b (for b (inc a)) | def f n (add total n) | f 2; println total": "is lost",
    "def two a b (inc a; inc b) | def f x (two x rest) | two q rest; println rest": "",
    "for n (inc total) | println totl": "nothing sets",
    "for n (inc total) | println total input": "",
    "inc value1; println value2": "",
    "for count (inc counts)": "",
    "def f n (for n (f n))": "changes nothing",
    "def f n (for n (stz n; f n))": "",
    "def f n go (for n (for go (f n go); stz n; inc go))": "",
    "def f a b (for a (f b a))": "",
}
SIMPL = {
    "Number x | x == 1": "is not used",
    "Number x | if True | { | x + 1 < 2 | }": "is not used",
    "Boolean f() | { | return True | } | 1 < 2 and f()": "",
    "Number i | while i < 3 | { | print(i) | }": "does not change `i`",
    "Number i | while i < 3 | { | Number i = 1 | i = i + 1 | }": "does not change `i`",
    "void up() | { | i = i + 1 | } | Number i | while i < 3 | { | up() | }": "",
    "void f(Boolean b) | { | while b | { | return | } | }": "",
    "void f(Number n) | { | if n > 0 | { | f(n) | } | }": "changes nothing",
    "void f(Number n) | { | n = n - 1 | if n > 0 | { | f(n) | } | }": "",
    "void f() | { | i = i - 1 | if i > 0 | { | f() | } | } | Number i | f()": "",
    "void f() | { | if i > 0 | { | Number i = i - 1 | f() | } | } | Number i | f()": "",
}
CASES = [
    *(("simplang", f"let f a b c = {text} end", said) for text, said in SIMPLANG.items()),
    ("simplang", "let rec f x = x end", "no `let rec`"),
    *(("loop", *case) for case in LOOP.items()),
    *(("simpl", *case) for case in SIMPL.items()),
]


@pytest.mark.parametrize(("language", "text", "said"), CASES)
def test_warned_or_not_and_the_edit_ends_the_warning(language, text, said):
    found = warnings(language, text)
    assert [said in each.message for each in found] == [True] * bool(said), found
    if found and found[0].edits:
        assert warnings(language, slips.edited(text.replace(" | ", "\n"), found[0])) == []


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("0 < 20 < 10", 0),
        ("1 || 0 < 20 < 10", 1),
        ("1 || 0 && 0 || 0 && 0", 1),
        ("2 * let x = 1 in 3 + 4 end", 14),
    ],
)
def test_the_edit_gives_what_was_meant(text, value):
    [warning] = warnings("simplang", text)
    assert interpret("simplang", slips.edited(text, warning))[0] == [value]


def test_a_namesake_becomes_a_parameter():
    text = "def show (println total)\ninc total\nshow"
    [warning] = warnings("loop", text)
    assert interpret("loop", slips.edited(text, warning))[1] == "1\n"


def test_ordinary_programs_get_none():
    on_purpose = {"precedence.sl", "grouping.sl", "contexts.loop"}
    warned = {
        path.name
        for folder in [*slips.FOLDERS, slips.ROOT / "tests" / "optimize" / "spellings"]
        for language in LANGUAGES.values()
        for path in folder.glob(f"*{language.suffix}")
        if slips.diagnose(language, path.read_text(encoding="utf-8"))
    }
    assert warned == on_purpose
