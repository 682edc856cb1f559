"""The errors about variables that are not there, and guesses at why."""

from collections import Counter

from simplc.languages.fixes import Fix, Help, first_that_works, insert, replace, respell
from simplc.languages.report import MAX_SHOWN, Note, Report, Span
from simplc.languages.simpl import vocabulary
from simplc.languages.simpl.frames import Frame, Resolution, Site
from simplc.languages.simpl.syntax import BUILTINS, Name
from simplc.languages.wording import quote, the

FreeName = tuple[Frame, str]
Causes = dict[FreeName, Name | Site]
"""For each free name of a function, its use there, or the first call on a shortest path to one."""

_OUR_WORDS = {"true": "True", "false": "False", "pass": ""}
_MOST_SHOWN = 3  # of the missing variables, and of the calls that lead to each


class Explainer:
    def __init__(self, resolved: Resolution, report: Report) -> None:
        self._resolved = resolved
        self._report = report
        self._functions = {function.name.text for function in resolved.frames}
        self._excused = set(resolved.module.doubtful)
        self._targets: set[Name] = set()
        self._unknown: dict[tuple[str, str], Name] = {}  # the first use, by name and by cause
        self._undeclared: set[str] = set()
        self._uses = Counter[str]()  # of each unknown name at the top level

    def may_be_inherited(self, frame: Frame, use: Name, assigns: bool) -> bool:
        """Whether a caller could supply it. If not, the use itself is reported."""
        name = use.text
        if assigns:
            self._targets.add(use)
        if name in self._excused or not frame.has_known_parameters:
            return False
        if name not in self._resolved.declared and not assigns:
            if name in vocabulary.VARIABLES:
                advice, ours = vocabulary.VARIABLES[name], _OUR_WORDS.get(name.lower())
                fix = advice if ours is None else Fix(advice, replace(use, ours))
                self._report.error(use, f"SimpL has no `{name}`", fix)
                return False
            if name in self._functions or name in BUILTINS:
                help = f"call it with parentheses: {quote(f'{name}(...)')}"
                fix = Fix(help, insert(use.end, "()"))
                self._report.error(use, f"{quote(name)} is a function, not a variable", fix)
                return False
        if frame.function:
            return True
        self._uses[name] += 1
        is_known = (name, "") in self._unknown and name not in self._resolved.declared
        if not is_known and self._uses[name] > MAX_SHOWN:
            return False  # it has been reported, and looking for another cause reads the whole file
        fix, notes = ("", []) if is_known else self._explain_absence(frame, use, use.start)
        cause = (name, notes[0][1] if notes else "")
        if first := self._unknown.get(cause):
            self._report.repeat_fix(first, use)
            self._report.add_note(first, (use, "it is used here too"))
            return False
        self._report.error(use, f"unknown variable {quote(name)}", fix, notes)
        self._unknown[cause] = use
        if name not in self._resolved.declared:
            self._undeclared.add(name)
        if assigns:
            self._excused.add(name)  # it was probably meant as a declaration
        return False

    def not_supplied(self, site: Site, missing: list[str], causes: Causes) -> None:
        # If nothing declares a name, the fault is not the call's, and once is enough.
        names = [name for name in missing if name not in self._undeclared]
        self._undeclared.update(name for name in names if name not in self._resolved.declared)
        if not names:
            return
        fixes, notes = list[Help](), []
        for name in names[:_MOST_SHOWN]:
            frame, calls = site.callee, []
            while isinstance(cause := causes[frame, name], Site):
                step = f"{quote(frame.name)} calls {quote(cause.callee.name)}"
                calls.append((cause.call.name, step))
                frame = cause.callee
            verb = "assigns to" if cause in self._targets else "reads"
            use = (cause, f"{quote(frame.name)} {verb} {quote(name)} without declaring it")
            fix, declarations = self._explain_absence(frame, cause, site.call.start)
            fixes.append(fix or f"declare {quote(name)} before the call, or make it a parameter")
            notes += [*calls[:_MOST_SHOWN], use, *declarations]
        what = the("variable", names)
        message = f"this call of {quote(site.callee.name)} does not supply {what}"
        advice = dict.fromkeys(fix if isinstance(fix, str) else fix.help for fix in fixes)
        help = fixes[0] if len(fixes) == 1 else "; ".join(advice)
        self._report.error(site.call.name, message, help, list(dict.fromkeys(notes)))

    def warn_of_undeclared(self, causes: Causes) -> None:
        """A function that is never called may need anything, but this is likely to be a slip."""
        undeclared = [
            (frame, use)
            for (frame, name), use in causes.items()
            if isinstance(use, Name) and name not in self._resolved.declared
        ]
        for frame, use in undeclared[: MAX_SHOWN + 1] if not self._report.error_count else []:
            message = f"nothing declares {quote(use.text)}, so {quote(frame.name)} cannot be called"
            self._report.warning(use, message, respell(use, use.text, frame.timelines))

    def _explain_absence(self, frame: Frame, use: Name, offset: int) -> tuple[Help, list[Note]]:
        """A fix, and a note on a variable of that name that the top level lacks at `offset`."""
        name, top, position = use.text, self._resolved.top, self._report.position
        places = self._resolved.declared.get(name, [])
        if own := [place for owner, place in places if owner is top]:
            if earlier := [place for place in own if place.start < offset]:
                if position(earlier[-1])[0] == position(Span(offset, offset))[0]:
                    return "a variable cannot be used in its own initial value", []
                help = "declare it before that block, so that it lasts longer"
                return help, [(earlier[-1], f"this {quote(name)} lasts to the end of its block")]
            if top.local(name, len(self._report.source.text)):
                note = (own[-1], f"{quote(name)} is declared later")
                return self._moving_up(own[-1], offset), [note]
        if places:
            owner, place = places[0]
            if owner is top:
                return "", [(place, f"this {quote(name)} is declared later, in a block")]
            return "", [(place, f"this {quote(name)} lasts only while {quote(owner.name)} runs")]
        live = [other for other in frame.timelines if frame.local(other, use.start)]
        fix = respell(use, name, [*live, *top.timelines])
        if use in self._targets:
            help = f"declare it by writing its type first, as in {quote(f'Number {name} = ...')}"
            declaring = vocabulary.with_type(help, Span(use.start, use.start), space=" ")
            respelling = [fix] if isinstance(fix, Fix) else []
            fix = first_that_works([*respelling, declaring, *declaring.others])
        return fix, []

    def _moving_up(self, declared: Span, offset: int) -> Fix:
        """To just above the statement of the top level that holds `offset`."""
        text, statements = self._report.source.text, self._resolved.module.body.statements
        node = [each for each in statements if each.start <= declared.start][-1]
        above = max((each.start for each in statements if each.start <= offset), default=0)
        line_end = found if (found := text.find("\n", node.end)) >= 0 else len(text)
        moved = insert(above, f"{text[node.start : line_end]}\n")
        return Fix("move the declaration up", moved, (node.start, line_end, ""))
