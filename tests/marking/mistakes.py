"""Mistakes that students make, each as edits to the text of `student.py`."""

from pathlib import Path

RIGHT = Path(__file__).with_name("student.py").read_text()

_LEVELS = '{"&&": 1, "||": 1, "<": 2, "==": 2, "+": 3, "*": 4}'
_RIGHT_OPERAND = "LEVELS[operator] + 1"
_PARAMS = "dict(zip(params, values, strict=True))"
_REBIND = "scope.update(zip(names, values, strict=True))"
_NAME = "[A-Za-z_][A-Za-z_0-9]*"


def _levels(*levels):
    return {_LEVELS: str({op: n for n, ops in enumerate(levels, 1) for op in ops.split()})}


# By the first assignment in which each can show.
MISTAKES = {
    "expressions": {
        "no wraparound": {"(value + 2**63) % 2**64 - 2**63": "value"},
        "a sum does not wrap": {"wrap(a + b)": "a + b"},
        "a product does not wrap": {"wrap(a * b)": "a * b"},
        "a negation does not wrap": {"wrap(-a)": "-a"},
        "only the result wraps": {
            "wrap(a + b)": "a + b",
            "wrap(a * b)": "a * b % 2**200",
            "return Interpreter(": "return wrap(Interpreter(",
            "args], {})": "args], {}))",
        },
        "32 bits": {"(value + 2**63) % 2**64 - 2**63": "(value + 2**31) % 2**32 - 2**31"},
        "overflow saturates": {
            "(value + 2**63) % 2**64 - 2**63": "max(-2**63, min(value, 2**63-1))"
        },
        "literals pass through a double": {
            "int(self.tokens.pop())": "int(float(self.tokens.pop()))"
        },
        "a leading zero means octal": {
            "int(self.tokens.pop())": "int(t := self.tokens.pop(), 8 if t[0] == '0' else 10)"
        },
        "< is unsigned": {"int(a < b)": "int(a % 2**64 < b % 2**64)"},
        "< subtracts": {"int(a < b)": "int(wrap(a - b) < 0)"},
        "< is <=": {"int(a < b)": "int(a <= b)"},
        "== compares doubles": {"int(a == b)": "int(float(a) == float(b))"},
        "+ and * bind equally": _levels("&& ||", "< ==", "+ *"),
        "+ binds more tightly than *": _levels("&& ||", "< ==", "*", "+"),
        "&& binds more tightly than ||": _levels("||", "&&", "< ==", "+", "*"),
        "|| binds more tightly than &&": _levels("&&", "||", "< ==", "+", "*"),
        "< binds more tightly than ==": _levels("&& ||", "==", "<", "+", "*"),
        "== binds more tightly than <": _levels("&& ||", "<", "==", "+", "*"),
        "logic binds as comparisons do": _levels("&& || < ==", "+", "*"),
        "comparisons bind as + does": _levels("&& ||", "< == +", "*"),
        "comparisons group to the right": {
            _RIGHT_OPERAND: "LEVELS[operator] + (operator not in '<==')"
        },
        "logic groups to the right": {
            _RIGHT_OPERAND: "LEVELS[operator] + (operator not in '&&||')"
        },
        "- takes in a sum": {'"-", self.operand()': '"-", self.expression(3)'},
        "! takes in && and ||": {'"!", self.operand()': '"!", self.expression(1)'},
        "!! cancels": {
            "return int(a == 0)": (
                "return self.value(first[1], env) if first[0] == '!' else int(a == 0)"
            )
        },
        "! flips a bit": {"int(a == 0)": "a ^ 1"},
        "&& gives its operand": {"int(a != 0 and b != 0)": "b"},
        "|| gives its left operand": {"            return 1\n": "            return a\n"},
        "|| gives its right operand": {"int(a != 0 or b != 0)": "b"},
        "&& works on bits": {"int(a != 0 and b != 0)": "int(a & b != 0)"},
        "a condition has 32 bits": {"tree[2] if a != 0": "tree[2] if a % 2**32"},
        "! looks at 32 bits": {"int(a == 0)": "int(a % 2**32 == 0)"},
        "== looks at 32 bits": {"int(a == b)": "int((a - b) % 2**32 == 0)"},
        "only 1 is true": {"tree[2] if a != 0": "tree[2] if a == 1"},
        "negative is false": {"tree[2] if a != 0": "tree[2] if a > 0"},
        "a tab is no space": {r"[^ \t\r\n]": r"[^ \r\n]"},
        "the last token needs a space after it": {"(TOKEN, text)": "(TOKEN, text[:-1])"},
        "operators run together": {r"==|&&|\|\||": r"[-+*<=!&|]+|"},
    },
    "let": {
        "let leaks its scope": {
            "self.bind(first, env))": "env.update(self.bind(first, env)) or env)"
        },
        "bindings do not see earlier ones": {
            "self.value(tree, inner)": "self.value(tree, {**inner, **outer})"
        },
        "a binding does not hide": {
            "inner[name] = self.value(tree, inner)": (
                "inner.setdefault(name, self.value(tree, inner))"
            )
        },
        "a binding sees itself": {
            "self.value(tree, inner)": "self.value(tree, {**inner, name: 0})"
        },
        "names have no digits": {_NAME: "[A-Za-z_]+"},
        "names do not start with _": {_NAME: "[A-Za-z][A-Za-z_0-9]*"},
        "names are cut short": {"        return name\n": "        return name[:31]\n"},
        "names ignore case": {"(TOKEN, text)": "(TOKEN, text.lower())"},
        "a keyword ends a name": {_NAME: f"let|loop|if|in|end|{_NAME}"},
    },
    "loops": {
        "&& has no short circuit": {'kind == "&&" and a == 0': "False"},
        "|| has no short circuit": {'kind == "||" and a != 0': "False"},
        "recur rebinds one at a time": {
            "[self.value(arg, at_recur) for arg in args]": (
                "[at_recur.update({n: self.value(arg, at_recur)}) or at_recur[n]"
                " for n, arg in zip(names, args)]"
            )
        },
        "recur's arguments miss an inner let": {
            "self.value(arg, at_recur)": "self.value(arg, {**at_recur, **scope})"
        },
        "an inner let outlives recur": {_REBIND: f"scope = at_recur; {_REBIND}"},
        "loop leaks its scope": {
            "        return result\n": "        env.update(scope)\n        return result\n"
        },
        "loop's bindings do not see earlier ones": {
            "scope = self.bind(bindings, env)": (
                "scope = {**env, **{n: self.value(t, env) for n, t in bindings}}"
            )
        },
        "recur goes to the loop that began last": {
            "names = [name for": "self.names = [name for",
            "zip(names, values, strict=True)": "zip(self.names, values)",
        },
        "if evaluates both branches": {
            "return self.value(tree[2] if a != 0 else tree[3], env)": (
                "return [self.value(branch, env) for branch in tree[2:]][a == 0]"
            )
        },
        "recur is a call": {
            _REBIND: (
                "return self.loop([(n, ('integer', v)) for n, v in zip(names, values)], body, env)"
            )
        },
    },
    "functions": {
        "parameters overwrite the caller's": {_PARAMS: f"caller.update({_PARAMS}) or caller"},
        "a function has one frame for all its calls": {
            _PARAMS: (
                f"(frame := vars(self).setdefault('in ' + name, {{}})).update({_PARAMS}) or frame"
            )
        },
        "arguments see earlier parameters": {
            "[self.value(arg, env) for arg in tree[2]]": (
                "[(e := {**(e if i else env), p: self.value(arg, e if i else env)})[p]"
                " for i, (p, arg) in enumerate(zip(self.functions[first][0], tree[2]))]"
            )
        },
        "the first of two like parameters wins": {_PARAMS: "dict([*zip(params, values)][::-1])"},
        "a function hides a variable": {
            "return env[first]": "return self.functions.get(first, env[first])"
        },
        "arguments are reversed": {
            "zip(params, values,": "zip(params, values if name == 'main' else values[::-1],"
        },
        "the command's arguments have 32 bits": {
            "int(arg) for": "(int(arg) + 2**31) % 2**32 - 2**31 for"
        },
        "the command's arguments have no sign": {"int(arg) for": "abs(int(arg)) for"},
    },
}


def interpreter_with(edits):
    text = RIGHT
    for old, new in edits.items():
        assert text.count(old) == 1, old
        text = text.replace(old, new)
    return text
