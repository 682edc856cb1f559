"""Checks that calls match procedures, and warns of names that differ only by case."""

from collections.abc import Iterable

from simplc.base.numbering import find
from simplc.languages.checking import finish_check, report_miscount
from simplc.languages.fixes import Fix, Help, insert, respell
from simplc.languages.loop import syntax
from simplc.languages.loop.lints import Linter
from simplc.languages.loop.reading import parse_as
from simplc.languages.loop.vocabulary import CLOSING_WORDS, advice_on
from simplc.languages.report import Report, Span
from simplc.languages.scanning import NAME
from simplc.languages.wording import quote

_STRUCTURE = ("(", ")", ";", "for", "def", "inc", "println")
_TEXTBOOK_STRUCTURE = ("END", "DO", "THEN", ":=", "(", ")", ",", "LOOP", "IF")


def check(module: syntax.Module, report: Report) -> syntax.Module:
    if report.index:
        from simplc.languages.loop.indexing import record

        record(module, report, report.index)
    _Checker(module, report).check()

    def check_again(trial: Report) -> None:
        check(parse_as(trial, module.is_textbook, module.allows_while), trial)

    structure = _TEXTBOOK_STRUCTURE if module.is_textbook else _STRUCTURE
    finish_check(report, check_again, structure, lambda: Linter(module, report).run())
    return module


def _forgotten_parameter(procedure: syntax.Procedure) -> str:
    """The variable that a procedure uses besides its parameters, if there is only one."""
    names = {each.name for each in syntax.mentions(procedure.body)}
    names -= {param.name for param in procedure.params}
    return names.pop() if len(names) == 1 else ""


class _Checker:
    def __init__(self, module: syntax.Module, report: Report) -> None:
        self._module = module
        self._report = report
        self._procedures: dict[str, syntax.Procedure] = {}
        self._named: dict[str, syntax.Procedure] = {}  # with those whose headers are broken
        self._excused = set(module.doubtful)  # procedures of which no more need be said
        self._miscounted: dict[tuple[str, int], Span] = {}
        self._nameless = sum(each.name.kind != NAME for each in module.procedures)
        self._unknown: dict[str, Span] = {}

    def check(self) -> None:
        procedures = self._module.procedures
        for procedure in procedures:
            self._define(procedure)
        if self._module.is_textbook:
            self._applications()
            return
        self._compare_cases((procedure.name.text, procedure.name) for procedure in procedures)
        calls = []
        for scope in self._module.scopes:
            variables = syntax.variables(scope)
            self._compare_cases((each.name, each) for each in variables)
            calls += [each for each in syntax.walk(scope.body) if isinstance(each, syntax.Call)]
        for call in sorted(calls, key=lambda call: call.callee.start):
            self._call(call)

    def _define(self, procedure: syntax.Procedure) -> None:
        name = procedure.name.text
        self._named.setdefault(name, procedure)
        if name in self._module.doubtful:
            return
        first = self._procedures.setdefault(name, procedure)
        if first is not procedure:
            kind = "PROGRAM" if procedure.by_value else "procedure"
            self._excused.add(name)
            help = "procedures are global wherever they are defined, so each needs its own name"
            if procedure.by_value:
                help = "each needs its own name, and letter case makes no difference"
            message = f"the {kind} {quote(name)} is defined twice"
            note = (first.name, "the first definition is here")
            self._report.error(procedure.name, message, help, [note])
        seen = set()
        for param in procedure.params:
            if param.name in seen:
                self._excused.add(name)
                message = f"{quote(name)} has two parameters named {quote(param.name)}"
                help = "rename one; a caller may still pass one variable to both"
                self._report.error(param, message, help)
            seen.add(param.name)

    def _applications(self) -> None:
        """A PROGRAM may call only those before it, so there is no recursion."""
        ranks = {each: rank for rank, each in enumerate(self._module.procedures)}
        for caller in [*self._module.procedures, None]:
            body = caller.body if caller else self._module.body
            for call in (part for each in syntax.walk(body) for part in syntax.parts(each)):
                if not (isinstance(call, syntax.Application) and (callee := self._applied(call))):
                    continue
                name = quote(callee.name.text)
                if callee is caller:
                    help = "a PROGRAM may call only those defined before it; use a loop"
                    self._report.error(call.callee, f"{name} cannot call itself", help)
                    self._excused.add(callee.name.text)
                elif ranks[callee] > ranks[caller] if caller else callee.name.start > call.start:
                    message = f"{name} is called before it is defined"
                    note = (callee.name, "it is defined here")
                    self._report.error(call.callee, message, "move its definition up", [note])
                    self._excused.add(callee.name.text)

    def _applied(self, call: syntax.Application) -> syntax.Procedure | None:
        name = find(call.callee.text, self._procedures)
        procedure = self._procedures.get(name)
        if self._report.index:
            self._report.index.use(call.callee, [self._named.get(name)])
        if name in self._excused or self._nameless:
            self._report.repeat_fix(self._unknown.get(name), call.callee)
            return None
        if not procedure:
            self._excused.add(name)
            self._unknown[name] = call.callee
            form = quote(f"PROGRAM {name}(...) DO ... END")
            help = respell(call.callee, name, self._procedures) or f"define it first: {form}"
            if name.upper() in ("DIV", "MOD"):
                help = f"the operator stands between its operands: `a {name} b`"
            self._report.error(call.callee, f"unknown PROGRAM {quote(name)}", help)
        elif len(call.args) != len(procedure.params):
            usage = f"{name}({', '.join(param.name for param in procedure.params)})"
            wanted, given = len(procedure.params), len(call.args)
            help = f"call it as {quote(usage)}"
            report_miscount(self._report, call.callee, procedure.name, wanted, given, help)
        return procedure

    def _compare_cases(self, mentions: Iterable[tuple[str, Span]]) -> None:
        spellings: dict[str, Span] = {}
        for name, where in mentions:
            spellings.setdefault(name, where)
        firsts: dict[str, str] = {}
        for name, where in spellings.items():
            if (first := firsts.setdefault(name.lower(), name)) != name:
                message = f"{quote(name)} and {quote(first)} differ only by case"
                if index := self._report.index:
                    index.confusions.append(f"{message}, which the original LOOP ignores")
                help = "they are two names here, but one in the original interpreter; rename one"
                note = (spellings[first], f"{quote(first)} is here")
                self._report.warning(where, message, help, [note])

    def _call(self, call: syntax.Call) -> None:
        name = call.callee.text
        if self._report.index:
            self._report.index.use(call.callee, [self._named.get(name)])
        if name in self._excused:
            self._report.repeat_fix(self._unknown.get(name), call.callee)
            return
        if name not in self._procedures:
            self._report_unknown(call)
            return
        procedure = self._procedures[name]
        wanted, given = len(procedure.params), len(call.args)
        if given == wanted or call.guessed:
            return
        if first := self._miscounted.get((name, given)):
            self._report.add_note(first, (call.callee, "so is this call"))
            return
        self._miscounted[name, given] = call.callee
        usage = " ".join([name, *(param.name for param in procedure.params)])
        help: Help = f"call it as {quote(usage)}"
        surplus = call.args[wanted] if given > wanted else None
        if isinstance(surplus, syntax.Variable) and surplus.name in self._procedures:
            advice = f"if {quote(surplus.name)} starts another statement, put `;` before it"
            help = Fix(advice, insert([call.callee, *call.args][wanted].end, ";"))
        elif given == wanted + 1 and (forgotten := _forgotten_parameter(procedure)):
            edit = insert(procedure.header_end, f" {forgotten}")
            help = Fix(f"{help}, or add {quote(forgotten)} to its parameters", edit)
        report_miscount(self._report, call.callee, procedure.name, wanted, given, help)

    def _report_unknown(self, call: syntax.Call) -> None:
        name = call.callee.text
        self._excused.add(name)
        self._unknown[name] = call.callee
        if self._nameless:
            self._nameless -= 1  # most likely it is the procedure whose name could not be read
            return
        if name.lower() in CLOSING_WORDS and self._report.error_count:
            return  # most likely it closes a loop that has been reported
        help = (
            advice_on(call.callee)
            or respell(call.callee, name, [*self._procedures, "stz", "inc", "println"])
            or f"only `stz` and `inc` are built in; define it: {quote(f'def {name} ... (BODY)')}"
        )
        self._report.error(call.callee, f"unknown procedure {quote(name)}", help)
