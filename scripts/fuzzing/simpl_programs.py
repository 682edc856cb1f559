"""Random SimpL programs that are valid and soon end.

Each shared name has one type and is declared at the top level, so any function may use or hide it.
Loops count, and recursion carries a `depth`, in variables that nothing else assigns.
"""

import random
from dataclasses import dataclass, field

_TYPES = ["Number", "Number", "Number", "Text", "Boolean"]
_SHARED = {"Number": ["a", "b", "int", "größe"], "Text": ["s", "class"], "Boolean": ["p", "NULL"]}
_EDGES = [
    *["0", "(-0)", "0.1", "0.5", "0.001", "9999999", "10000000", "9007199254740993"],
    *["(0 / 0)", "(1 / 0)", "(-1 / 0)", "(2 ^ -1074)", "(2 ^ 1023)", "1" + "0" * 308],
]
_PIECES = [*'a é日🙂{}#"\t\0\x7f', "%s", "%n", "??/", "*/", "/*", "\\'", "\\\\", "\\n", "\x001"]
_BUDGET = 3000  # roughly how many statements one call may run
_MAX_DEPTH = 3


@dataclass
class _Function:
    name: str
    result: str
    params: list[str]  # their types, after `depth`
    closed: bool  # it inherits nothing, so it can be called from outside
    cost: int = 1
    recursions: int = 0  # how many more calls of itself it may hold


@dataclass
class _Scope:
    owner: _Function
    variables: dict[str, str]  # the type of each that may be assigned
    functions: list[_Function]
    counters: list[str] = field(default_factory=list)
    repeats: int = 1
    nesting: int = 0

    def inner(self, repeats: int = 1) -> "_Scope":
        copies = dict(self.variables), list(self.functions), list(self.counters)
        return _Scope(self.owner, *copies, self.repeats * repeats, self.nesting + 1)


def generate(rng: random.Random, prefix: str = "") -> str:
    """A program that prints as it goes. Programs with different prefixes can be concatenated."""
    return "\n".join(_Generator(rng, prefix).program()) + "\n"


def _braced(header: str, body: list[str]) -> list[str]:
    return [header, "{", *(f"    {line}" for line in body), "}"]


class _Generator:
    def __init__(self, rng: random.Random, prefix: str) -> None:
        self._rng = rng
        self._prefix = prefix
        self._shared = {prefix + name: type for type, names in _SHARED.items() for name in names}
        self._serial = 0

    def program(self) -> list[str]:
        scope = _Scope(_Function("", "", [], closed=False), dict(self._shared), [])
        lines = [f"{type} {name} = {self._literal(type)}" for name, type in self._shared.items()]
        definitions = [self._definition(scope) for _ in range(self._rng.randint(1, 5))]
        show = f"println({', '.join(self._shared)})"
        for function in list(scope.functions):
            call = self._call(scope, function)
            lines += [call if function.result == "void" else f"println({call})", show]
        lines += [*self._statements(scope, set(self._shared)), show]
        for definition in definitions:  # a function is visible before its definition too
            lines = lines + definition if self._chance(0.5) else definition + lines
        return lines

    def _chance(self, probability: float) -> bool:
        return self._rng.random() < probability

    def _fresh(self, stem: str) -> str:
        self._serial += 1
        return f"{self._prefix}{stem}{self._serial}"

    def _definition(self, outer: _Scope) -> list[str]:
        rng = self._rng
        names = rng.sample(list(self._shared), rng.randint(0, 3))
        params = {name: self._shared[name] for name in names}
        closed = outer.owner.closed or self._chance(0.25)
        result = rng.choice([*_TYPES, "void", "void"])
        function = _Function(self._fresh("f"), result, list(params.values()), closed)
        function.recursions = recursions = rng.choice([0, 0, 1, 2])
        visible = [other for other in outer.functions if other.closed or not closed]
        scope = _Scope(function, params | ({} if closed else self._shared), visible, ["depth"])
        scope.repeats = sum(recursions**level for level in range(_MAX_DEPTH + 1))
        scope.nesting = outer.nesting + 1 if outer.owner.name else outer.nesting
        body = self._statements(scope, set(params))
        if function.recursions:
            body += self._recursion(scope)
        if result != "void":
            body.append(self._return(scope))
        outer.functions.append(function)
        declared = ["Number depth", *(f"{type} {name}" for name, type in params.items())]
        return _braced(f"{result} {function.name}({', '.join(declared)})", body)

    def _statements(self, scope: _Scope, declared: set[str]) -> list[str]:
        count = self._rng.randint(0, max(2, 7 - 2 * scope.nesting))
        return [line for _ in range(count) for line in self._statement(scope, declared)]

    def _statement(self, scope: _Scope, declared: set[str]) -> list[str]:
        rng, owner = self._rng, scope.owner
        owner.cost += scope.repeats
        kind = rng.choice(["declare", "assign", "assign", "print", "call", "call", "nest", "nest"])
        if kind == "nest" and scope.nesting < 4:
            if owner.recursions and not scope.counters[1:] and self._chance(0.3):
                return self._recursion(scope)
            return rng.choices([self._if, self._while, self._definition], [6, 3, 1])[0](scope)
        if kind == "declare":
            name = rng.choice([*self._shared, f"{self._prefix}any"])
            if name not in declared:
                type = self._shared.get(name) or rng.choice(_TYPES)
                value = f" = {self._expression(scope, type)}" if self._chance(0.8) else ""
                declared.add(name)
                scope.variables[name] = type
                return [f"{type} {name}{value}"]
        if kind == "assign" and scope.variables:
            type = rng.choice(list(scope.variables.values()))
            targets = rng.choices(self._variables(scope, type), k=rng.choice([1, 1, 1, 2]))
            return [" = ".join([*targets, self._expression(scope, type)])]
        if kind == "call" and (affordable := self._affordable(scope)):
            return [self._call(scope, rng.choice(affordable))]
        values = [self._expression(scope, rng.choice(_TYPES)) for _ in range(rng.randint(0, 3))]
        return [f"{rng.choice(['print', 'println'])}({', '.join(values)})"]

    def _body(self, scope: _Scope, returns: float) -> list[str]:
        lines = self._statements(scope, set())
        return (
            [*lines, self._return(scope)] if scope.owner.name and self._chance(returns) else lines
        )

    def _return(self, scope: _Scope) -> str:
        result = scope.owner.result
        return "return" if result == "void" else f"return {self._expression(scope, result)}"

    def _if(self, scope: _Scope) -> list[str]:
        keywords = ["if", *["elif"] * self._rng.choice([0, 0, 1, 2])]
        headers = [f"{keyword} {self._expression(scope, 'Boolean')}" for keyword in keywords]
        headers += ["else"] * self._chance(0.5)
        return [line for h in headers for line in _braced(h, self._body(scope.inner(), 0.35))]

    def _while(self, scope: _Scope) -> list[str]:
        counter, rounds = self._fresh("i"), self._rng.randint(0, 4)
        inner = scope.inner(rounds + 1)
        inner.counters.append(counter)
        condition, body = f"{counter} < {rounds}", [f"{counter} = {counter} + 1"]
        if scope.owner.name and self._chance(0.2):
            body += _braced(f"if {counter} > {rounds}", [self._return(inner)])
            condition = "True"
        elif self._chance(0.3):
            condition = f"({self._expression(inner, 'Boolean')}) and {condition}"
        return [f"Number {counter}", *_braced(f"while {condition}", body + self._body(inner, 0.05))]

    def _recursion(self, scope: _Scope) -> list[str]:
        owner, helper = scope.owner, []
        owner.recursions -= 1
        through_helper = self._chance(0.3)
        if through_helper:  # mutual recursion, in which the helper inherits `depth`
            scope = scope.inner()
            scope.variables = {n: t for n, t in scope.variables.items() if n in self._shared}
        args = [self._expression(scope, type, 1) for type in owner.params]
        call = f"{owner.name}({', '.join(['depth - 1', *args])})"
        keyword = "" if owner.result == "void" else "return "
        if through_helper:
            name = self._fresh("again")
            helper, call = _braced(f"{owner.result} {name}()", [keyword + call]), f"{name}()"
        if owner.result == "Number" and self._chance(0.5):
            call = f"{self._expression(scope, 'Number', 0)} {self._rng.choice('+*-')} {call}"
        if keyword and self._chance(0.5):
            keyword, call = "", f"println({call})"
        return _braced(f"if depth > 0 and depth <= {_MAX_DEPTH}", [keyword + call, *helper])

    def _affordable(self, scope: _Scope, result: str | None = None) -> list[_Function]:
        left = (_BUDGET - scope.owner.cost) // scope.repeats
        return [f for f in scope.functions if f.cost <= left and result in (None, f.result)]

    def _call(self, scope: _Scope, function: _Function, size: int = 1) -> str:
        scope.owner.cost += function.cost * scope.repeats
        args = [self._expression(scope, type, size) for type in function.params]
        return f"{function.name}({', '.join([str(self._rng.randint(0, _MAX_DEPTH)), *args])})"

    def _variables(self, scope: _Scope, type: str) -> list[str]:
        return [name for name, its in scope.variables.items() if its == type]

    def _expression(self, scope: _Scope, type: str, size: int = 3) -> str:
        rng = self._rng
        if size and self._chance(0.25) and (affordable := self._affordable(scope, type)):
            return self._call(scope, rng.choice(affordable), size - 1)
        if not size or type == "Text" or self._chance(0.25):
            names = self._variables(scope, type) + (scope.counters if type == "Number" else [])
            return rng.choice(names) if names and self._chance(0.7) else self._literal(type)

        def part(type: str) -> str:
            text = self._expression(scope, type, rng.randrange(size))
            return f"({text})" if " " in text and (type != "Number" or self._chance(0.6)) else text

        if self._chance(0.15):
            return ("-" if type == "Number" else "not ") + part(type)
        if type == "Number":
            return f"{part(type)} {rng.choice('+++---**//^')} {part(type)}"
        operator = rng.choice(["<", ">", "<=", ">=", "==", "!=", "and", "or"])
        operands = {"a": type, "o": type, "<": "Number", ">": "Number"}.get(operator[0])
        operands = operands or rng.choice(_TYPES)
        return f"{part(operands)} {operator} {part(operands)}"

    def _literal(self, type: str) -> str:
        rng = self._rng
        if type == "Text":
            return f"'{''.join(rng.choices(_PIECES, k=rng.choice([0, 1, 1, 3])))}'"
        if type == "Boolean":
            return rng.choice(["True", "False"])
        if self._chance(0.12):
            return rng.choice(_EDGES)
        return f"{rng.uniform(0, 20):.{rng.choice([0, 0, 0, 1, 17])}f}"
