"""Following a `help:` leads to a program that compiles, and means what its writer meant."""

import pickle

import pytest
from front_ends import interpret
from test_diagnostics import PROGRAMS

from scripts.benchmarks import slips
from simplc.base.source import Source
from simplc.languages import LANGUAGES, language_of

MAIN = "\nlet main n = fac (n) end\n"

# Each gives 120 for 5. The number is how many errors it has.
FACTORIALS = {
    "C": (
        "int fac(int n) {\n  if (n < 2) {\n    return 1; # base\n  } else {\n"
        "    return n * fac(n + -1);\n  }\n}" + MAIN,
        1,
    ),
    "C, early return": (
        "long fac(long n) {\n  if (n <= 1) return 1;\n  int less = n - 1;\n  n *= fac(less);\n"
        "  return n;\n}\nint main(int n) { return fac(n); }",
        4,
    ),
    "C, else if": (
        "int fac(int n) { if (n < 0) { return 0; } else if (n == 0) { return 1; }"
        " else return n * fac(n + -1); }" + MAIN,
        1,
    ),
    "Rust": ("fn fac(n: i64) -> i64 { if n < 2 { 1 } else { n * fac(n + -1) } }" + MAIN, 1),
    "braces": ("let fac n = {\n  if n < 2 then 1 else n * fac (n + -1) end\n}" + MAIN, 1),
    "braces and end": ("let fac n = { if n < 2 {1} else {n * fac (n + -1)} } end" + MAIN, 1),
    "braced branches": ("let fac n = if (n < 2) { 1 } else { n * fac (n + -1) } end" + MAIN, 1),
    "braced operand": ("let fac n = if n < 2 then 1 else {n + 0} * fac (n + -1) end end" + MAIN, 1),
    "return": ("let fac n = return if n < 2 then 1 else n * fac (n + -1) end end" + MAIN, 1),
    "returns": ("let fac n = if n<2 then return 1 else return (n) * fac (n+-1) end end" + MAIN, 1),
    "early return": ("let fac n = if n < 2 then return 1 end return n * fac (n+-1) end" + MAIN, 1),
    "braces, then more": ("let main n = if n < 0 { 0 } else { 24 } * 5 end", 1),
    "?:": ("let fac n = n<2?1:n*fac(n+-1) end" + MAIN, 1),
    "?: twice": ("let fac n = n < 0 ? 0 : n == 0 ? 1 : n * fac (n - 1) end" + MAIN, 3),
    "Python": (
        "def fac(n):\n    if n < 0:\n        return 0\n    elif n < 2:\n        return 1\n"
        "    less = n + -1\n    return n * fac(less)\n" + MAIN,
        1,
    ),
    "Python's choice": ("let fac n = 1 if n < 2 else n * fac (n + -1) end" + MAIN, 1),
    "elif": ("let fac n = if n<0 then 0 elif n<2 then 1 else n * fac (n+-1) end end" + MAIN, 1),
    "let rec": ("let rec fac n = if n < 2 then 1 else n * fac (n + -1) end end" + MAIN, 1),
    "OCaml": (
        "let rec fac n =\n  if n = 0 then 1 else n * fac (n - 1);;\n\nlet main n = fac n;;\n",
        None,
    ),
    "OCaml, inner": (
        "let fac n =\n  let rec go i p = if i < 2 then p else go (i + -1) (p * i) end in\n"
        "  go (n) (1)\nend" + MAIN,
        1,
    ),
    "swapped": ("let main n = 20 * (+ n 1) end", 1),
    "no let": ("fac n = if n < 2 then 1 else n * fac (n + -1) end end" + MAIN, 1),
    "no let or end": ("fac n = if n < 2 then 1 else n * fac (n + -1) end;" + MAIN, 1),
    "later": ("let main n = fac (n) end\n# n!\nlet fac n = one (n) * 120 end let one n = 1 end", 1),
    "range": ("let main n = if 0 <= n <= 4 then 0 else 120 end end", None),
    "division": ("let main n = 2 * 601 / n * n % 1000 + n ** 2 + -105 end", None),
    "constant": ("let big = 24 end\nlet main n = n * big end", 1),
    "no parameter": ("let main = n * 24 end", 1),
    "forgotten parameter": ("let f b = a * 4 + b end let main a = f (a) (100) * f (0) (1) end", 1),
    "misspelt definition": ("let main n = let fuond = n in found * found * 4 + 20 end end", 1),
    "let for loop": ("let main n = let i = n in if i < 120 then recur (i+1) else i end end end", 1),
    "ladder": (
        "let main n =\n  if n < 0 then 0\n  else if n < 1 then 1\n  else if n < 2 then 2\n"
        "  else 120\n  end\nend",
        1,
    ),
    "comments": ("/* two\n * lines */ let main n = /* here */ 120 end // there\n", 3),
}

# Each is explained in words, and not translated. The text is part of its error.
EXPLAINED = {
    "SML": ("fun fac 0 = 1\n  | fac n = n * fac (n - 1);", "equations"),
    "Haskell": ("fac 0 = 1\nfac n = n * fac (n - 1)", "equations"),
    "signature": ("fac :: Int -> Int\nfac 0 = 1\nfac n = n * fac (n - 1)", "type signatures"),
    "guards": ("fac n\n  | n < 2 = 1\n  | otherwise = n * fac (n - 1)", "guards"),
    "two equations": ("let fac 0 = 1 end\nlet fac n = n * fac (n + -1) end", "equations"),
    "Scheme": ("(define (fac n)\n  (if (<= n 1) 1 (* n (fac (- n 1)))))", "`(define ...)`"),
    "lambda": ("(define fac (lambda (n) (if n (* n (fac (- n 1))) 1)))", "`(define ...)`"),
    "Lisp": ("(defun fac (n) (cond ((= n 0) 1) (t (* n (fac (- n 1))))))", "`(defun ...)`"),
    "prefix": ("let fac n = if n < 2 then 1 else (* n (fac (- n 1))) end end", "not first"),
    "prefix argument": ("let fac n = if n < 2 then 1 else n * fac (- n 1) end end", "not first"),
    "prefix sign": ("let fac n = if n < 2 then 1 else n * fac (+ n -1) end end", "not first"),
    "prefix if": ("let fac n = (if (< n 2) 1 (* n (fac (- n 1)))) end", "`(if ...)`"),
    "prefix let": ("let fac n = (let* ((one 1)) (+ n one)) end", "`(let ...)`"),
    "mutual": ("let fac n = step (n) end\nlet step n = fac (n + -1) end", "merge them"),
}

# What each prints.
OTHERS = [
    ("loop", "x := 3\ny = x + x + 1\ny++\ny += x\nprintln y", "11"),
    ("loop", "def add(a, b) {\n  for (b) { inc(a) }\n}\nadd(x, 2)\nprint('x is ', x)", "x is 2"),
    ("loop", "(for 3 (inc x))\n(println x)", "3"),
    ("loop", "proc two a (inc a inc a)\ncall two x // twice\nfor 2 inc x\nprintln x", "4"),
    ("loop", "for 2 (\n  for 3 (\n    inc x # more\n)\nprintln x", "6"),
    ("loop", 'for 1 (println "a)', "a"),
    ("simpl", "Number n = 2\nText s = n < 3 ? 'a?' : 'b'\nprintln(n > 3 ? 'c' : s)", "a?"),
    ("simpl", "Text f(Number n)\n{\n  return n < 0 ? '-' : '+'\n}\nprintln(f(1))", "+"),
    (
        "simpl",
        "Number f(n, s, b)\n{\n  print(s, b)\n  n + 1\n}\nprintln(f(1, 'a', True))",
        "aTrue2.0",
    ),
    (
        "simpl",
        "def f(n):\n    if n < 2:\n        return 1\n    return n * f(n - 1)\nprint(f(4))",
        "24.0",
    ),
    (
        "simpl",
        "public static int f(int n) {\n  if (n < 0 || !true) return 0;\n  else if (n == 1) {\n"
        '    n++;\n  }\n  return n; // done\n}\nSystem.out.println(f(1));\nString s = "it\'s";',
        "2.0",
    ),
    ("simpl", "var s = 'a'\nt = 1e-3\nprintln s, 1 / t, 0 < t < 1", "a1000.0True"),
    ("simpl", "void f()\n{\n  print(x)\n}\nf()\nNumber x = 1 # one\n", "1.0"),
    ("simpl", "Number a, b\nwhile a < 2\n  a += 1\nprintln('a is ', a", "a is 2.0"),
]


def mended(language, text):
    text = slips.followed(LANGUAGES[language], text, rounds=30)
    assert not slips.errors(LANGUAGES[language], text), text
    return text


@pytest.mark.parametrize("habit", FACTORIALS)
def test_a_habit_is_translated(habit):
    text, errors = FACTORIALS[habit]
    found = slips.errors(LANGUAGES["simplang"], text)
    assert len(found) == errors or (found and errors is None), "\n".join(map(str, found))
    ours = mended("simplang", text)
    assert interpret("simplang", ours, 5)[0] == [120], ours
    assert ours.count("#") >= text.count("#")


@pytest.mark.parametrize(("language", "text", "output"), OTHERS)
def test_habits_in_the_other_languages(language, text, output):
    assert slips.errors(LANGUAGES[language], text)
    assert interpret(language, mended(language, text))[1].strip() == output


@pytest.mark.parametrize("habit", EXPLAINED)
def test_a_habit_that_is_not_translated_gets_one_error_with_advice(habit):
    text, words = EXPLAINED[habit]
    [error] = slips.errors(LANGUAGES["simplang"], text + MAIN)
    assert words in f"{error.message} {error.help}"
    assert error.help
    assert not error.edits


@pytest.mark.parametrize(
    ("body", "value"),
    [
        ("(- f (2))", -3),
        ("(- 2 + 5)", 3),
        ("(- - 2)", 2),
        ("(or (0) (f (1)))", 1),
        ("(if (1) then (2) else (3) end)", 2),
        ("(if f (1) * -2 < 0 then 2 else 3 end)", 2),
    ],
)
def test_correct_code_that_starts_like_lisp(body, value):
    text = f"let f x = x + 1 end let or a b = a || b end let main _ = {body} end"
    assert interpret("simplang", text, 0)[0] == [value]


@pytest.mark.parametrize("name", ["end", "let", "in", "fun"])
def test_an_equation_that_has_a_keyword_for_its_name_is_passed(name):
    [error] = slips.errors(LANGUAGES["simplang"], f"let {name} 0 = 1 end\nlet main n = n end")
    assert error.line == 1


def test_functions_that_call_each_other_are_not_told_to_move():
    text = (
        "let even n = if n == 0 then 1 else odd (n + -1) end end\n"
        "let odd n = if n == 0 then 0 else even (n + -1) end end\n"
    )
    [error] = slips.errors(LANGUAGES["simplang"], text)
    assert "call each other" in error.message
    assert "move" not in error.help


@pytest.mark.parametrize("header", ["Number f(n)", "Number f(n: Number)", "Number f(Number n,)"])
def test_a_wrong_parameter_does_not_hide_a_missing_return(header):
    text = header + "\n{\n  if n < 0\n  {\n    return 1\n  }\n}\n"
    assert "without returning" in slips.errors(LANGUAGES["simpl"], text)[0].message


def test_a_function_with_a_broken_header_may_call_one_that_assigns_to_its_caller():
    text = "void bump()\n{\n  n = n + 1\n}\nNumber f(Number n,)\n{\n  bump()\n  return n\n}\n"
    [error] = slips.errors(LANGUAGES["simpl"], text)
    assert error.line == 5


@pytest.mark.parametrize("program", PROGRAMS, ids=lambda path: path.name)
def test_each_edit_does_away_with_its_own_message(program):
    language, text = language_of(program.name), Source.from_bytes("", program.read_bytes()).text
    before = slips.diagnose(language, text)
    for diagnostic in filter(lambda each: each.edits, before):
        after = slips.diagnose(language, slips.edited(text, diagnostic))
        assert (diagnostic.message, diagnostic.excerpt) not in [
            (d.message, d.excerpt) for d in after
        ]
        if len(before) == 1 or diagnostic.severity == "warning":
            mended(language.name, slips.edited(text, diagnostic))


@pytest.mark.parametrize("language", slips.MEASURED)
@pytest.mark.long
def test_one_slip_nearly_always_gives_one_error_and_its_edit_works(language):
    tally = slips.measure(LANGUAGES[language], [slips.ROOT / "examples"], seed=0, count=60)
    assert tally["second"] <= 3
    assert tally["edit"] >= 20
    assert tally["failed"] <= 2


def test_edits_count_lines_and_columns_and_survive_pickling():
    [error] = slips.errors(LANGUAGES["simplang"], "let main é =\n  é - 1\nend")
    assert error.edits == ((2, 5, 2, 7, "+ -"),)
    assert pickle.loads(pickle.dumps(error)) == error
