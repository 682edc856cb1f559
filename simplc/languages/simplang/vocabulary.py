"""Words from other languages, and what to write in SimpLang instead."""

FOREIGN_WORDS = {
    word: advice
    for words, advice in (
        ("true", "write `1`; every value but 0 counts as true"),
        ("false", "write `0`"),
        ("not", "write `!`"),
        ("return", "a function's value is that of its body, so just write the expression"),
        ("while for repeat", "write `loop i = 0 in if i < n then recur (i + 1) else ... end end`"),
        ("break continue", "a `loop` goes round again at `recur`, and ends at any other value"),
        ("print println printf", "a program prints the value of `main`, and nothing else"),
        ("input read", "a program's inputs are the parameters of `main`"),
    )
    for word in words.split()
}
