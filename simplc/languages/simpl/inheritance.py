"""Dynamic scope, settled at compile time.

A function inherits each name that it uses without declaring it, and each name that it must pass on
to a function it calls. So free names spread from callees to callers until one declares them, and
types spread the other way. A name that the top level does not declare either is an error.
"""

from collections import deque

from simplc.languages.report import Report
from simplc.languages.simpl.frames import Frame, Resolution, Site, Variable, carry_limit
from simplc.languages.simpl.missing import Causes, Explainer, FreeName
from simplc.languages.simpl.syntax import Name, Type
from simplc.languages.wording import quote

_Heirs = dict[FreeName, list[Frame]]


def inherit(resolved: Resolution, report: Report) -> None:
    """Fill in each frame's `inherited` and `written_back`, and report what is not supplied."""
    uses = [(frame, *use) for frame in resolved.all_frames for use in frame.free_uses]
    # A name that is not passed on still gets a variable, of unknown type.
    for frame, use, _ in uses:
        frame.inherited.setdefault(use.text, Variable(use.text, Type.UNKNOWN))
    explainer = Explainer(resolved, report)
    uses = [entry for entry in uses if explainer.may_be_inherited(*entry)]

    causes = _spread([(frame, use) for frame, use, _ in uses], report)
    for frame, name in causes:
        frame.inherited.setdefault(name, Variable(name, Type.UNKNOWN))
    for frame, name in _spread([(frame, use) for frame, use, assigns in uses if assigns], report):
        frame.written_back.append(name)

    supplies, heirs = resolved.supplies, resolved.heirs
    for site in resolved.sites.values():
        missing = []
        for name in site.callee.inherited:
            if (site.callee, name) not in causes:
                continue
            if variable := site.supplies(name):
                supplies.append((site, variable))
            elif site.caller is resolved.top:
                missing.append(name)
            else:
                # A caller whose parameters could not be read is not among the causes.
                site.caller.inherited.setdefault(name, Variable(name, Type.UNKNOWN))
                heirs.setdefault((site.caller, name), []).append(site.callee)
        explainer.not_supplied(site, missing, causes)
    clashes = [free_name for supply in supplies for free_name in _give_type(*supply, heirs, report)]
    _forget_types(clashes, heirs)
    explainer.warn_of_undeclared(causes)


def _spread(uses: list[tuple[Frame, Name]], report: Report) -> Causes:
    causes: Causes = {}
    for frame, use in uses:
        causes.setdefault((frame, use.text), use)
    pending, limit = deque(causes), carry_limit(report)
    while pending:
        frame, name = pending.popleft()
        for site in frame.callers:
            limit.add(1, site.call)
            free_name, is_known = (site.caller, name), site.caller.has_known_parameters
            if is_known and free_name not in causes and not site.supplies(name):
                causes[free_name] = site
                pending.append(free_name)
    return causes


def _give_type(site: Site, supplied: Variable, heirs: _Heirs, report: Report) -> list[FreeName]:
    """Give a variable's type to all that inherit it. Returns those that have another type."""
    name, clashes = supplied.name, []
    pending = [site.callee] if supplied.type is not Type.UNKNOWN else []
    while pending:
        frame = pending.pop()
        variable = frame.inherited[name]
        if variable.supplier is None:
            variable.type, variable.supplier = supplied.type, site
            pending += heirs.get((frame, name), ())
        elif variable.type is not supplied.type:
            clashes.append((frame, name))
            given = f"{quote(site.callee.name)} supplies {quote(name)} as a {supplied.type.value}"
            other = f"{quote(frame.name)} also gets it as a {variable.type.value}"
            help = "a variable that comes from the caller must have one type on every path of calls"
            note = (variable.supplier.call.name, f"this call supplies a {variable.type.value}")
            report.error(site.call.name, f"this call of {given}, but {other}", help, [note])
    return clashes


def _forget_types(pending: list[FreeName], heirs: _Heirs) -> None:
    """Either type may be the one that was meant, so the uses are checked against neither."""
    while pending:
        frame, name = pending.pop()
        if frame.inherited[name].type is not Type.UNKNOWN:
            frame.inherited[name].type = Type.UNKNOWN
            pending += [(heir, name) for heir in heirs.get((frame, name), ())]
