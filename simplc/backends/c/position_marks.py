"""Decides what running code notes of its position, from which `csrc/stop.h` makes a backtrace.

Whatever the call graph implies is left to the line table, so no iteration notes anything, and nor
do most calls. What is noted takes one store:

- The site itself. Code with polls notes it only on its way to the host. An executable can be
  interrupted anywhere, so it notes each loop and recursion as it enters it and comes back to it.
- The call that enters a group of functions, if there are several. A group is active at most once,
  so one slot will do, and groups that are never active together share it.
- The call by which a function recurses, if there are several.
"""

from collections import defaultdict
from collections.abc import Container, Iterator, Mapping

from simplc.backends.c.frames import takes_run
from simplc.backends.c.line_table import NO_SLOT, Group, LineTable
from simplc.base.source import Source
from simplc.ir import walk
from simplc.ir.behaviour import Behaviour, Summaries
from simplc.ir.counted_loops import has_few_rounds
from simplc.ir.nodes import Apply, Block, Branch, Call, Function, Instruction, Join, Loop, Origin
from simplc.ir.operations import Effect
from simplc.ir.stops import is_loop, surroundings, written_place
from simplc.transforms.polls import SPEND

_SLOTS = 32  # SL_SLOTS
_MOST_ROUNDS_UNROLLED = 64

_Loops = tuple[Origin, ...]  # around an instruction, innermost first


class PositionMarks:
    def __init__(
        self,
        source: Source,
        functions: Mapping[str, Function],
        groups: list[list[str]],
        summaries: Summaries,
        has_polls: bool,
    ) -> None:
        """`groups` are the components of the call graph, callees first."""
        self.line_table = LineTable(source)
        self.before: defaultdict[Instruction, list[str]] = defaultdict(list)
        self.after: dict[Instruction, str] = {}
        self.templates: dict[Apply, str] = {}  # in place of the operation's own C
        self._functions = functions
        self._summaries = summaries
        self._has_polls = has_polls
        self._marks = "run->trail" if has_polls else "sl_marks"
        self._group_of: dict[str, int] = {}
        self._entries: defaultdict[int, dict[Call, int]] = defaultdict(dict)  # with their sites
        self._recursions: dict[str, int] = {}  # of each function that is in a cycle
        self._shared: dict[tuple[Origin, int, int, int], int] = {}
        self._lean: set[str] = set()
        self._slots_for_repeats = 0
        if source.text:
            for group in _with_twins(functions, groups):
                self._add_group([functions[name] for name in group])
            self._note_callers()

    def start(self, name: str) -> int:
        """The site at which a call from outside begins, or 0 if it has no way to stop."""
        if name not in self._group_of or not self._may_stop(name):
            return 0
        self.line_table.is_used = True
        origin, group = self._functions[name].origin, self._group_of[name]
        return self._recursions.get(name) or self.line_table.add_site(origin, 0, group)

    def _may_stop(self, name: str) -> bool:
        summary = self._summaries[name]
        return takes_run(summary) or (summary.repeats and not self._has_polls)

    def _add_group(self, members: list[Function]) -> None:
        self._group_of |= {member.name: len(self.line_table.groups) for member in members}
        self.line_table.groups.append(Group())
        recursive_calls = self._add_recursion(members)
        for member in members:
            for block, index, loops in _instructions(member.body):
                node = block.instructions[index]
                if isinstance(node, Apply) and node.operation is SPEND:
                    coming = filter(None, map(recursive_calls.get, block.instructions[index:]))
                    site = next(coming, 0) or self._surroundings(loops, member)
                    self.templates[node] = f"sl_spend_at({{run}}, {{0}}, {site})"
                elif isinstance(node, Apply):
                    self._apply(node, loops, member)
                elif isinstance(node, Call):
                    self._call(node, loops, member)
                elif isinstance(node, Loop):
                    self._loop(node, loops, member)

    def _add_recursion(self, members: list[Function]) -> dict[Instruction, int]:
        """Gives each recursive call a site. The copies of a function count as one."""
        names = {member.name for member in members}
        calls: dict[Call, tuple[Function, Origin, _Loops]] = {}
        for member in members:
            for block, index, loops in _instructions(member.body):
                node = block.instructions[index]
                if not (isinstance(node, Call) and node.callee in names):
                    continue
                if node.origin and not node.origin.label:
                    calls[node] = member, node.origin, loops
        sites: defaultdict[str, dict[Origin, int]] = defaultdict(dict)  # by the source's name
        for member, origin, loops in sorted(calls.values(), key=lambda call: call[1]):
            if origin not in sites[origin.function]:
                sites[origin.function][origin] = self._site(origin, loops, member)
        firsts = {name: next(iter(own.values())) for name, own in sites.items()}
        slots = dict.fromkeys(sites, NO_SLOT)
        for name in (name for name, own in sites.items() if len(own) > 1):
            slots[name] = self._slots_for_repeats % _SLOTS
            self._slots_for_repeats += 1
        self._lean |= {each.name for each in members if calls and self._is_lean_tree(each, names)}
        found: dict[Instruction, int] = {}
        for call, (member, origin, _) in calls.items():
            name, callee = origin.function, self._functions[call.callee].origin
            number = found[call] = sites[name][origin]
            site = self.line_table.sites[number]
            site.recursion = self._recursions[member.name] = firsts[name]
            site.next, site.slot = firsts.get(callee.function if callee else name, 0), slots[name]
            if site.slot != NO_SLOT and member.name not in self._lean:
                self.before[call].append(f"{self._marks}.repeats[{site.slot}] = {number};")
                if not self._has_polls:
                    self.before[call].append(self._here(number))
        for member in members if firsts else ():
            self._recursions.setdefault(member.name, min(firsts.values()))
        return found

    def _is_lean_tree(self, function: Function, group: Container[str]) -> bool:
        """A store would show in such a function, and keep the C compiler from sharing its calls."""
        is_heavy = function.plain_twin or Behaviour.TALKS & self._summaries[function.name].behaviour
        return not is_heavy and _most_calls(function.body, group) > 1

    def _apply(self, node: Apply, loops: _Loops, function: Function) -> None:
        effect = node.operation.effect
        if effect is Effect.CHECK:
            mark = self._here(self._site(node.origin, loops, function))
            self.templates[node] = f"if (SL_UNLIKELY(!{{0}})) {{{{ {mark} {node.operation.c}; }}}}"
        elif effect is Effect.INPUT or (effect is Effect.OUTPUT and self._has_polls):
            self.before[node].append(self._here(self._site(node.origin, loops, function)))
            if not self._has_polls:
                self._come_back(node, loops, function)

    def _call(self, node: Call, loops: _Loops, function: Function) -> None:
        if not self._may_stop(node.callee):
            return
        group = self._group_of[node.callee]
        is_recursive = group == self._group_of[function.name]
        if not is_recursive:
            site = self._entries[group][node] = self._site(node.origin, loops, function)
            self.line_table.sites[site].callee = group
        if self._has_polls or not self._summaries[node.callee].repeats:
            return
        if not is_recursive and node.callee in self._recursions:
            self.before[node].append(self._here(self._recursions[node.callee]))
        if not is_recursive or (function.name not in self._lean and any(map(is_loop, loops))):
            self._come_back(node, loops, function)

    def _loop(self, node: Loop, loops: _Loops, function: Function) -> None:
        if self._has_polls or not node.origin or node.brief:
            return
        if has_few_rounds(node, _MOST_ROUNDS_UNROLLED):
            return  # a mark would keep the C compiler from unrolling it and vectorising around it
        if node.origin.recursion and function.name in self._recursions:
            return
        recurses = any(call.callee == function.name for call in walk.calls(node.body))
        if recurses and function.name in self._lean:
            return  # the recursion's own mark stands for it
        self.before[node].append(self._here(self._surroundings((node.origin, *loops), function)))
        self._come_back(node, loops, function)

    def _come_back(self, node: Instruction, loops: _Loops, function: Function) -> None:
        """Code that does not repeat soon comes to another mark, and so needs none."""
        if loops or function.name in self._recursions:
            self.after[node] = self._here(self._surroundings(loops, function))

    def _note_callers(self) -> None:
        sites, groups = self.line_table.sites, self.line_table.groups
        recursive = {self._group_of[name] for name in self._recursions}
        slots_above = [0] * len(groups)
        is_in_recursion = [False] * len(groups)
        for number in reversed(range(1, len(groups))):
            group, entries = groups[number], self._entries[number]
            callers = {sites[site].group for site in entries.values()}
            taken = max((slots_above[caller] for caller in callers), default=0)
            is_in_recursion[number] = any(c in recursive or is_in_recursion[c] for c in callers)
            is_nested = number in recursive and is_in_recursion[number]
            if len(entries) == 1 and not is_nested:
                [group.caller] = entries.values()
            elif entries and taken < _SLOTS:
                group.slot, group.is_nested, taken = taken, is_nested, taken + 1
                for call, site in entries.items():
                    marks = [f"callers[{group.slot}] = {site}"]
                    if is_nested:
                        marks.append(f"entered[{group.slot}] = SL_STACK_ADDRESS()")
                    self.before[call][:0] = [f"{self._marks}.{mark};" for mark in marks]
            slots_above[number] = taken

    def _here(self, site: int) -> str:
        return f"{self._marks}.here = {site};"

    def _surroundings(self, loops: _Loops, function: Function) -> int:
        """The site of the innermost loop, or else of the function."""
        if loops:
            return self._site(loops[0], loops[1:], function)
        return self._recursions.get(function.name) or self._site(function.origin, (), function)

    def _site(self, origin: Origin | None, loops: _Loops, function: Function) -> int:
        """A new site, within those of the loops and inlined calls around it."""
        group, recursion = self._group_of[function.name], self._recursions.get(function.name, 0)
        outer = 0
        for place in surroundings(origin, loops):
            if (key := (place, outer, group, recursion)) not in self._shared:
                self._shared[key] = self.line_table.add_site(place, outer, group)
            outer = self._shared[key]
        own = written_place(origin) or (origin if origin is function.origin else None)
        site = self.line_table.add_site(own, outer, group)
        self.line_table.sites[site].recursion = recursion
        return site


def _instructions(body: Block) -> Iterator[tuple[Block, int, _Loops]]:
    pending: list[tuple[Block, _Loops]] = [(body, ())]
    while pending:
        start, loops = pending.pop()
        for block in walk.tails(start):
            for index, node in enumerate(block.instructions):
                yield block, index, loops
                if isinstance(node, Loop) and node.origin:
                    pending.append((node.body, (node.origin, *loops)))
                elif isinstance(node, Join | Loop):
                    pending.append((node.body, loops))


def _with_twins(functions: Mapping[str, Function], groups: list[list[str]]) -> list[list[str]]:
    """No call in the IR enters a memoised function's twin, so the two are made one group."""
    owners = {function.plain_twin: name for name, function in functions.items()}
    homes = {name: index for index, group in enumerate(groups) for name in group}
    merged: list[list[str]] = [[] for _ in groups]
    for group in groups:
        merged[max(homes[owners.get(name, name)] for name in group)] += group
    return [group for group in merged if group]


def _most_calls(block: Block, names: Container[str]) -> int:
    """Of the functions, on one way through the block. A loop counts as two rounds."""
    count = 0
    for node in block.instructions:
        if isinstance(node, Call) and node.callee in names:
            count += 1
        elif isinstance(node, Join | Loop):
            count += _most_calls(node.body, names) * (2 if isinstance(node, Loop) else 1)
    if isinstance(block.exit, Branch):
        count += max(_most_calls(block.exit.then, names), _most_calls(block.exit.otherwise, names))
    return count
