"""Dynamic scope, settled at compile time.

A function inherits each name that it uses without declaring it, and each name that it must pass on
to a function it calls. So needs flow from callees to callers until a declaration meets them, and
types flow the other way. A need that reaches the top level is an error.
"""

from collections import deque
from collections.abc import Iterable

from simplc.languages.report import Note, Report, Span
from simplc.languages.simpl import habits
from simplc.languages.simpl.frames import BUILTINS, Frame, Resolution, Site, Variable
from simplc.languages.simpl.syntax import Name, Type
from simplc.languages.wording import did_you_mean, quote

_Need = tuple[Frame, str]
_Causes = dict[_Need, Name | Site]
"""For each need, the use or the call that brings it about, on a shortest path to a use."""

_CALLS_SHOWN = 3


def inherit(found: Resolution, report: Report) -> None:
    """Fill in each frame's `inherited` and `handed_back`, and report what is not supplied."""
    frames = [found.top, *found.frames.values()]
    uses = [(frame, use, assigns) for frame in frames for use, assigns in frame.free_uses]
    # A name that is not passed on still gets a variable, of unknown type.
    for frame, use, _ in uses:
        frame.inherited.setdefault(use.text, Variable(use.text, Type.UNKNOWN))
    explainer = _Explainer(found, report)
    uses = [entry for entry in uses if explainer.may_be_inherited(*entry)]

    causes = _spread((frame, use) for frame, use, _ in uses)
    for frame, name in causes:
        frame.inherited.setdefault(name, Variable(name, Type.UNKNOWN))
    for frame, name in _spread((frame, use) for frame, use, assigns in uses if assigns):
        frame.handed_back.append(name)

    clashes: list[_Need] = []
    for site in found.sites.values():
        for name in site.callee.inherited:
            if (site.callee, name) not in causes:
                continue
            if variable := site.supplies(name):
                clashes += _supply(site, variable, report)
            elif site.caller is found.top:
                explainer.not_supplied(site, name, causes)
    _forget_types(clashes)
    explainer.warn_of_orphans(causes)


def _spread(uses: Iterable[tuple[Frame, Name]]) -> _Causes:
    causes: _Causes = {}
    for frame, use in uses:
        causes.setdefault((frame, use.text), use)
    pending = deque(causes)
    while pending:
        frame, name = pending.popleft()
        for site in frame.callers:
            need = (site.caller, name)
            if need not in causes and not site.supplies(name) and _is_legible(site.caller):
                causes[need] = site
                pending.append(need)
    return causes


def _is_legible(frame: Frame) -> bool:
    """False if its parameters could not be read, so that any name may be one of them."""
    return not frame.function or frame.function.params is not None


def _heirs(frame: Frame, name: str) -> list[Frame]:
    """The functions to which `frame` passes on a variable that it has inherited itself."""
    return [s.callee for s in frame.calls if name in s.callee.inherited and not s.supplies(name)]


def _supply(site: Site, supplied: Variable, report: Report) -> list[_Need]:
    """Give a variable's type to all that inherit it. Returns those that have another type."""
    name, clashes = supplied.name, []
    pending = [site.callee] if supplied.type is not Type.UNKNOWN else []
    while pending:
        frame = pending.pop()
        variable = frame.inherited[name]
        if variable.supplier is None:
            variable.type, variable.supplier = supplied.type, site
            pending += _heirs(frame, name)
        elif variable.type is not supplied.type:
            clashes.append((frame, name))
            report.error(
                site.call.name,
                f"this call of {quote(site.callee.name)} supplies {quote(name)} as a"
                f" {supplied.type.value}, but {quote(frame.name)} also gets it as a"
                f" {variable.type.value}",
                "a variable that comes from the caller must have one type on every path of calls",
                [(variable.supplier.call.name, f"this call supplies a {variable.type.value}")],
            )
    return clashes


def _forget_types(pending: list[_Need]) -> None:
    """Either type may be the one that was meant, so the uses are checked against neither."""
    while pending:
        frame, name = pending.pop()
        if frame.inherited[name].type is not Type.UNKNOWN:
            frame.inherited[name].type = Type.UNKNOWN
            pending += [(heir, name) for heir in _heirs(frame, name)]


class _Explainer:
    """Words the errors about variables that are not there."""

    def __init__(self, found: Resolution, report: Report) -> None:
        self._found = found
        self._report = report
        self._functions = {function.name.text for function in found.frames}
        self._excused = set(found.script.doubtful)
        self._targets: set[Name] = set()
        self._explained: set[Name] = set()

    def may_be_inherited(self, frame: Frame, use: Name, assigns: bool) -> bool:
        """Whether a caller could supply it. If not, the use itself is reported."""
        name = use.text
        if assigns:
            self._targets.add(use)
        if name in self._excused or not _is_legible(frame):
            return False
        if name not in self._found.declared and not assigns:
            if name in habits.VARIABLES:
                self._report.error(use, f"SimpL has no `{name}`", habits.VARIABLES[name])
                return False
            if name in self._functions or name in BUILTINS:
                help = f"call it with parentheses: {quote(f'{name}(...)')}"
                self._report.error(use, f"{quote(name)} is a function, not a variable", help)
                return False
        if frame.function:
            return True
        help, notes = self._whereabouts(frame, use, use.start)
        self._report.error(use, f"unknown variable {quote(name)}", help, notes)
        if assigns:
            self._excused.add(name)  # it was probably meant as a declaration
        return False

    def not_supplied(self, site: Site, name: str, causes: _Causes) -> None:
        frame, notes = site.callee, []
        while isinstance(cause := causes[frame, name], Site):
            notes.append((cause.call.name, f"{quote(frame.name)} calls {quote(cause.callee.name)}"))
            frame = cause.callee
        if cause in self._explained:
            return
        verb = "assigns to" if cause in self._targets else "reads"
        path: list[Note] = [*notes[:_CALLS_SHOWN]]
        path.append((cause, f"{quote(frame.name)} {verb} {quote(name)} without declaring it"))
        help, whereabouts = self._whereabouts(frame, cause, site.call.start)
        if help and name not in self._found.declared:
            self._explained.add(cause)  # the fault is the use, so once is enough
        self._report.error(
            site.call.name,
            f"this call of {quote(site.callee.name)} does not supply the variable {quote(name)}",
            help or f"declare {quote(name)} before the call, or make it a parameter",
            path + whereabouts,
        )

    def warn_of_orphans(self, causes: _Causes) -> None:
        """A function that is never called may need anything, but this is likely to be a slip."""
        for (frame, name), use in causes.items():
            known = name in self._found.declared or (self._found.top, name) in causes
            if isinstance(use, Name) and not known and not self._report.error_count:
                self._report.warning(
                    use,
                    f"nothing declares {quote(name)}, so {quote(frame.name)} cannot be called",
                    did_you_mean(name, frame.timelines),
                )

    def _whereabouts(self, frame: Frame, use: Name, offset: int) -> tuple[str, list[Note]]:
        """A fix, and a note on a variable of that name that the top level lacks at `offset`."""
        name, top = use.text, self._found.top
        places = self._found.declared.get(name, [])
        if own := [place for owner, place in places if owner is top]:
            if earlier := [place for place in own if place.start < offset]:
                if self._report.position(earlier[-1])[0] == self._line(offset):
                    return "a variable cannot be used in its own initial value", []
                help = "declare it before that block, so that it lasts longer"
                return help, [(earlier[-1], f"this {quote(name)} lasts to the end of its block")]
            return "move the declaration up", [(own[0], f"{quote(name)} is declared only later")]
        if places:
            owner, place = places[0]
            return "", [(place, f"this {quote(name)} lasts only while {quote(owner.name)} runs")]
        live = [other for other in frame.timelines if frame.local(other, use.start)]
        help = did_you_mean(name, [*live, *top.timelines])
        if not help and use in self._targets:
            help = f"declare it by writing its type first, as in {quote(f'Number {name} = ...')}"
        return help, []

    def _line(self, offset: int) -> int:
        return self._report.position(Span(offset, offset))[0]
