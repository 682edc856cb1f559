"""Warns of what is legal in a checked program, but surely a mistake."""

import re
from collections import defaultdict
from collections.abc import Iterable
from itertools import islice

from simplc.base.numbering import RESULT
from simplc.languages.fixes import Fix, Help, insert, replace, respell
from simplc.languages.loop import syntax
from simplc.languages.loop.effects import Effects
from simplc.languages.loop.syntax import Procedure, Variable
from simplc.languages.report import Report
from simplc.languages.wording import closest, listing, quote

_MEANT_AS_ZERO = re.compile(r"_.*|zero.*|nil|null|nought|naught|none|false", re.IGNORECASE)
_ARGUMENT = re.compile("x[1-9][0-9]{0,8}")
_SHORTEST_MISSPELLING = 4
_MOST_COMPARED = 100


class _Usage:
    """What the top level, or one procedure, does with its variables."""

    def __init__(self, body: list[syntax.Statement], effects: Effects) -> None:
        self.first_read: dict[str, Variable] = {}
        self.first_set: dict[str, Variable] = {}
        self.set_from: dict[str, int] = {}  # the place from which on it may have been set
        self.by_reference: set[str] = set()  # passed to a procedure that may change and read it
        self.incremented: set[str] = set()
        self.calls: list[syntax.Call] = []
        self.prints = False
        for outermost in body:
            for statement in syntax.walk([outermost]):
                self._note(statement, outermost, effects)

    def _note(self, statement: syntax.Statement, outer: syntax.Statement, effects: Effects) -> None:
        read = list(syntax.parts(statement))
        changed: list[Variable] = []
        match statement:
            case syntax.Update():
                changed, since = [statement.target], statement.keyword.start
                if statement.keyword.kind == "inc":
                    self.incremented.add(statement.target.name)
            case syntax.Assignment():
                changed, since = [statement.target], statement.end
            case syntax.Print():
                self.prints = True
            case syntax.Call():
                self.calls.append(statement)
                changed, since = effects.changed_arguments(statement), statement.callee.end
                by_reference = set(changed)
                read = [arg for arg in statement.args if arg not in by_reference]
                self.by_reference.update(arg.name for arg in changed)
        for each in changed:
            self.first_set.setdefault(each.name, each)
            # In a loop, a later statement comes before the next round's earlier ones.
            start = outer.count.end if isinstance(outer, syntax.For) else since
            start = outer.keyword.end if isinstance(outer, syntax.While) else start
            self.set_from.setdefault(each.name, start)
        for item in read:
            if isinstance(item, Variable):
                self.first_read.setdefault(item.name, item)

    def may_be_set(self, name: str, offset: int) -> bool:
        return self.set_from.get(name, offset + 1) <= offset

    def mention(self, name: str) -> Variable | None:
        return self.first_set.get(name) or self.first_read.get(name)


class Linter:
    def __init__(self, module: syntax.Module, report: Report) -> None:
        self._report = report
        self._module = module
        self._effects = effects = Effects(module.procedures, report)
        self._top = _Usage(module.body, effects)
        self._usages = {each: _Usage(each.body, effects) for each in module.procedures}
        self._calls = defaultdict[str, list[tuple[Procedure | None, syntax.Call]]](list)
        for caller, usage in [(None, self._top), *self._usages.items()]:
            for call in usage.calls:
                self._calls[call.callee.text].append((caller, call))
        self._printing = {each for each, usage in self._usages.items() if usage.prints}
        pending = list(self._printing)
        while pending:
            callers = {caller for caller, _ in self._calls[pending.pop().name.text] if caller}
            pending += callers - self._printing
            self._printing |= callers

    def run(self) -> None:
        self._warn_of_misspelt_results()
        if self._module.is_textbook:
            self._warn_of_textbook_slips()
            return
        for procedure, usage in self._usages.items():
            self._warn_of_unset(procedure, usage)
            self._warn_of_lost_changes(procedure, usage)
            self._warn_of_endless_recursion(procedure, usage)

    def _warn_of_textbook_slips(self) -> None:
        top, prints = self._top, self._top.prints or bool(self._printing)
        if top.first_set and RESULT not in top.first_set and not prints and self._report.is_parsed:
            last = list(top.first_set.values())[-1]
            help = "assign the result to `x0`, or show it with `PRINT(...)`"
            self._report.warning(last, "nothing sets `x0`, which is the program's result", help)
        for procedure, usage in self._usages.items():
            name, params = quote(procedure.name.text), [param.name for param in procedure.params]
            if RESULT not in (*usage.first_set, *params) and not prints:
                message = f"{name} always returns 0, since nothing sets its `x0`"
                self._report.warning(procedure.name, message, "assign the result to `x0`")
            known = dict.fromkeys([*params, *usage.first_set])
            for read in usage.first_read.values():
                if read.name not in known and read.name != RESULT and not self._report.is_full:
                    self._warn_of_unset_in_program(procedure, read, known)
        for scope in self._module.scopes:
            for loop in syntax.walk(scope.body):
                if isinstance(loop, syntax.While):
                    self._warn_of_endless(loop)

    def _warn_of_unset_in_program(
        self, procedure: Procedure, read: Variable, others: Iterable[str]
    ) -> None:
        """The core language gets its constants from a variable that is 0, so that is no slip."""
        name, owner = read.name, quote(procedure.name.text)
        message = f"{quote(name)} is always 0 here, since nothing can have set it"
        if outer := self._top.first_set.get(name):
            help = f"a PROGRAM sees only its own variables; pass {quote(name)} as an argument"
            note = f"this {quote(name)} is another variable, which {owner} cannot see"
            self._report.warning(read, message, help, [(outer, note)])
        elif _ARGUMENT.fullmatch(name) and int(name[1:]) <= len(procedure.params):
            meant = procedure.params[int(name[1:]) - 1].name
            fix = Fix(f"{owner} calls that argument {quote(meant)}", replace(read, meant))
            self._report.warning(read, message, fix)
        elif len(name) > 2 and (guess := respell(read, name, islice(others, _MOST_COMPARED))):
            self._report.warning(read, message, guess)

    def _warn_of_endless(self, loop: syntax.While) -> None:
        tested = [part.name for part in syntax.parts(loop) if isinstance(part, Variable)]
        if tested and self._effects.changed_variables(loop).keys().isdisjoint(tested):
            names = listing(list(dict.fromkeys(tested)))
            message = "once this loop is entered it never ends"
            self._report.warning(loop.keyword, message, f"its body does not change {names}")

    def _warn_of_misspelt_results(self) -> None:
        """Any variable of the top level may be an input, so only a similar name shows a slip."""
        top = self._top
        unread = [name for name in top.first_set if name not in top.first_read][:_MOST_COMPARED]
        for name, read in top.first_read.items():
            if name in top.first_set or len(name) < _SHORTEST_MISSPELLING:
                continue
            meant = closest(name, unread)
            if meant and _is_slip_for(name, meant):
                message = f"nothing sets {quote(name)}, and {quote(meant)} is set but never read"
                self._report.warning(read, message, respell(read, name, [meant]))

    def _warn_of_unset(self, procedure: Procedure, usage: _Usage) -> None:
        params = dict.fromkeys(param.name for param in procedure.params)
        passed = {arg for call in usage.calls for arg in call.args}
        for name, read in usage.first_read.items():
            if name in params or usage.may_be_set(name, read.start) or self._report.is_full:
                continue
            outer = self._top.mention(name)
            if _MEANT_AS_ZERO.fullmatch(name) or self._report.has_warning_at(read):
                continue
            if read in passed and name in usage.first_set and not outer:
                continue  # its first value is copied, as that of a running total may be
            message = f"{quote(name)} is always 0 here, since nothing can have set it"
            if outer:
                self._warn_of_outer_variable(procedure, read, message, outer)
                continue
            others = [*params, *(each for each in usage.first_set if each != name)]
            help = respell(read, name, others) if len(name) > 2 else ""
            help = help or "make it a parameter, or set it first; where 0 is meant, write `0`"
            self._report.warning(read, message, help)

    def _warn_of_lost_changes(self, procedure: Procedure, usage: _Usage) -> None:
        params = {param.name for param in procedure.params}
        # One that is only cleared or passed on may be scratch space, unless that is all it does.
        is_idle = procedure not in self._printing and params.isdisjoint(usage.first_set)
        for name, change in usage.first_set.items():
            if name in params or name in usage.first_read or self._report.is_full:
                continue
            is_counter = name in usage.incremented and name not in usage.by_reference
            if (outer := self._top.mention(name)) and (is_idle or is_counter):
                message = f"this change of {quote(name)} is lost when the procedure ends"
                self._warn_of_outer_variable(procedure, change, message, outer)

    def _warn_of_outer_variable(
        self, procedure: Procedure, local: Variable, message: str, outer: Variable
    ) -> None:
        name, owner = local.name, procedure.name.text
        advice = f"a procedure sees only its own variables; pass {quote(name)} as a parameter"
        calls = self._calls[owner]
        help: Help = advice
        if all(caller in (None, procedure) for caller, _ in calls):
            ends = [procedure.header_end]
            ends += [max(each.end for each in (call.callee, *call.args)) for _, call in calls]
            help = Fix(advice, *(insert(end, f" {name}") for end in ends))
        note = (outer, f"this {quote(name)} is another variable, which {quote(owner)} cannot see")
        self._report.warning(local, message, help, [note])

    def _warn_of_endless_recursion(self, procedure: Procedure, usage: _Usage) -> None:
        params = [param.name for param in procedure.params]
        for call in usage.calls:
            if call.callee.text != procedure.name.text:
                continue
            args = [arg.name for arg in call.args if isinstance(arg, Variable)]
            if args == params and not self._changes_before(procedure, call):
                message = "this recursive call changes nothing, so it repeats for ever"
                help = "change a parameter before the call, so that a `for` round it runs 0 times"
                self._report.warning(call.callee, message, help)
            return

    def _changes_before(self, procedure: Procedure, call: syntax.Call) -> bool:
        """Whether a parameter may have changed when `call` is first reached."""
        usage, place = self._usages[procedure], call.callee.start
        changes = [usage.first_set.get(param.name) for param in procedure.params]
        if any(change and change.start < place for change in changes):
            return True
        # What follows the call matters only if an inner loop can skip the call in the first round.
        bodies = [each.body for each in procedure.body if isinstance(each, syntax.For)]
        is_direct = any(call in body for body in [procedure.body, *bodies])
        return not is_direct and any(usage.may_be_set(p.name, place) for p in procedure.params)


def _is_slip_for(name: str, other: str) -> bool:
    """Whether two letters are swapped, or one inside the word is doubled or left out."""
    if len(name) == len(other):
        return sorted(name) == sorted(other) and name[0] == other[0] and name.isalpha()
    short, long = sorted([name, other], key=len)
    inside = range(1, len(long) - 1)
    return any(long[:i] + long[i + 1 :] == short and long[i].isalpha() for i in inside)
