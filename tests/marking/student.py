"""A small, right interpreter of the course's SimpLang, which shares no code with simplc.

    python student.py FILE ARGS

`mistakes.py` makes faulty ones by editing this text.
"""

import re
import sys

TOKEN = r"[0-9]+|[A-Za-z_][A-Za-z_0-9]*|==|&&|\|\||[^ \t\r\n]"
KEYWORDS = ("let", "and", "in", "if", "then", "else", "recur", "loop", "end")
LEVELS = {"&&": 1, "||": 1, "<": 2, "==": 2, "+": 3, "*": 4}


class Parser:
    def __init__(self, text):
        self.tokens = ["", *reversed(re.findall(TOKEN, text))]

    def accept(self, token):
        return self.tokens[-1] == token and self.tokens.pop()

    def until(self, closer):
        tree = self.expression(1)
        assert self.tokens.pop() == closer, f"expected {closer!r}"
        return tree

    def name(self):
        name = self.tokens.pop()
        assert name.isidentifier() and name not in KEYWORDS, f"unexpected {name!r}"
        return name

    def program(self):
        if self.tokens[-1] != "let" or self.tokens[-3] == "=":
            return {"main": ([], self.until(""))}
        functions = {}
        while self.accept("let"):
            name, params = self.name(), []
            while not self.accept("="):
                params.append(self.name())
            functions[name] = params, self.until("end")
        assert self.tokens == [""], "expected a function"
        return functions

    def expression(self, level):
        left = self.operand()
        while LEVELS.get(self.tokens[-1], 0) >= level:
            operator = self.tokens.pop()
            left = operator, left, self.expression(LEVELS[operator] + 1)
        return left

    def operand(self):
        if self.tokens[-1].isdigit():
            return "integer", int(self.tokens.pop())
        if self.accept("("):
            return self.until(")")
        if self.accept("-"):
            return "-", self.operand()
        if self.accept("!"):
            return "!", self.operand()
        if self.accept("if"):
            return "if", self.until("then"), self.until("else"), self.until("end")
        if keyword := self.accept("let") or self.accept("loop"):
            bindings = []
            while not bindings or self.accept("and"):
                name = self.name()
                assert self.accept("="), "expected '='"
                bindings.append((name, self.expression(1)))
            assert self.accept("in"), "expected 'in'"
            return keyword, bindings, self.until("end")
        name, args = self.accept("recur") or self.name(), []
        while self.accept("("):
            args.append(self.until(")"))
        return (
            ("recur", args) if name == "recur" else ("call", name, args) if args else ("var", name)
        )


def wrap(value):
    return (value + 2**63) % 2**64 - 2**63


class Interpreter:
    def __init__(self, functions):
        self.functions = functions

    def call(self, name, values, caller):
        params, body = self.functions[name]
        return self.value(body, dict(zip(params, values, strict=True)))

    def bind(self, bindings, outer):
        inner = dict(outer)
        for name, tree in bindings:
            inner[name] = self.value(tree, inner)
        return inner

    def loop(self, bindings, body, env):
        names = [name for name, _ in bindings]
        scope = self.bind(bindings, env)
        while isinstance(result := self.value(body, scope), tuple):
            args, at_recur = result
            values = [self.value(arg, at_recur) for arg in args]
            scope.update(zip(names, values, strict=True))
        return result

    def value(self, tree, env):
        """A `recur` gives its arguments and its scope, for the loop to evaluate."""
        kind, first = tree[:2]
        if kind == "integer":
            return first
        if kind == "var":
            return env[first]
        if kind == "recur":
            return first, env
        if kind == "let":
            return self.value(tree[2], self.bind(first, env))
        if kind == "loop":
            return self.loop(first, tree[2], env)
        if kind == "call":
            return self.call(first, [self.value(arg, env) for arg in tree[2]], env)
        a = self.value(first, env)
        if kind == "if":
            return self.value(tree[2] if a != 0 else tree[3], env)
        if kind == "-":
            return wrap(-a)
        if kind == "!":
            return int(a == 0)
        if kind == "&&" and a == 0:
            return 0
        if kind == "||" and a != 0:
            return 1
        b = self.value(tree[2], env)
        if kind == "+":
            return wrap(a + b)
        if kind == "*":
            return wrap(a * b)
        if kind == "<":
            return int(a < b)
        if kind == "==":
            return int(a == b)
        if kind == "&&":
            return int(a != 0 and b != 0)
        return int(a != 0 or b != 0)


def run(text, args):
    return Interpreter(Parser(text).program()).call("main", [int(arg) for arg in args], {})


if __name__ == "__main__":
    sys.setrecursionlimit(10_000)
    with open(sys.argv[1], encoding="ascii") as file:
        print(run(file.read(), sys.argv[2:]))
