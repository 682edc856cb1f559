"""Machine code to C: a function for each procedure, on top of `csrc/machine.h`."""

from collections import Counter

from simplc.backends.c.exports import write_main
from simplc.backends.c.machine_procedures import Procedure, find_procedures
from simplc.backends.c.spelling import Globals, braced
from simplc.backends.c.unit import CSource, Unit
from simplc.base.spans import Locator
from simplc.ir.machine import LARGEST_SHIFT, MOST_PENDING_CALLS, SLOTS, Code

# The C compiler's time grows faster than a function does. What is beyond these is interpreted.
_LARGEST_PROCEDURE = 3000
_MOST_TRANSLATED = 12_000
_WEIGHT_OF_A_LOOP = 16  # in instructions

_MOST_VARIABLES = 32
_MOST_RECURSIVE_CALLS = 4
_INSTRUCTIONS_PER_FUEL = 8
_MOST_UNPAID_ON_RETURN = 100  # millions of calls may return one after another
_BYTES_PER_FRAME = 1024
_BYTES_PER_SLOT = 16

_PARAMETERS = "sl_machine *m, int32_t at, int64_t base, int32_t room"
_EXPRESSIONS = {
    "Move": "{0}",
    "Add": "sl_add({0}, {1})",
    "Multiply": "sl_mul({0}, {1})",
    "Negate": "sl_neg({0})",
    "Not": "!{0}",
    "LessThan": "sl_lt({0}, {1})",
    "Equals": "sl_eq({0}, {1})",
}


def emit_executable(code: Code) -> CSource:
    unit = Unit({}, [], code.source, has_polls=False)
    lines = [
        f"sl_prepare({unit.scope.names.constant(code.source.name)}, &entry, &exchange);",
        "exchange.integer = sl_read_any_number(argc, argv, &entry);",
    ]
    unit.add(*_program(code, unit.scope.names, polls=False))
    unit.add(write_main("exchange", lines, is_deep=True))
    return unit.finish("-pthread")


def emit_library(code: Code) -> CSource:
    """For the runtime to open. Its entry takes the address of an `sl_exchange`."""
    unit = Unit({}, [], code.source, has_polls=True)
    unit.add(*_program(code, unit.scope.names, polls=True))
    unit.add(
        "static const sl_module module = {SL_INTERFACE_VERSION, 0, NULL, &entry};\n"
        "const void *simplc_module(void) { return &module; }"
    )
    return unit.finish()


def _program(code: Code, names: Globals, polls: bool) -> list[str]:
    """All up to the export, `entry`."""
    procedures = _worth_translating(code)
    callees = {at: f"procedure_{each.body[0]}" for each in procedures for at in each.entries}
    writers = [_ProcedureWriter(code, each, callees, names, polls) for each in procedures]
    heads = [f"static int64_t {callees[each.entries[0]]}({_PARAMETERS})" for each in procedures]
    cases = "".join(
        f"    case {at}: return {name}(m, {at}, base, room);\n" for at, name in callees.items()
    )
    stack = _BYTES_PER_FRAME + _BYTES_PER_SLOT * sum(len(writer.uses) for writer in writers)
    return [
        _table(code, names),
        "\n".join(f"{head};" for head in heads),
        *(f"{head} {{\n{writer.body()}}}" for head, writer in zip(heads, writers, strict=True)),
        f"static int64_t enter({_PARAMETERS}) {{\n    switch (at) {{\n{cases}"
        "    default: return sl_interpret(m, at, base, room);\n    }\n}",
        "static void entry_call(sl_run *run, const sl_value *args, sl_value *results) {\n"
        f"    sl_machine machine = {{.code = code, .length = {len(code.instructions)}, "
        f".most_slots = {SLOTS},\n{' ' * 26}.most_calls = {MOST_PENDING_CALLS}, .enter = enter}};\n"
        "    results[0].integer = sl_start_machine(machine, run, args[0].integer);\n}",
        "static const sl_parameter entry_params[] = "
        f"{{{{{names.constant('[N ...]')}, SL_INTEGER}}}};\n"
        "static const int entry_results[] = {SL_INTEGER};\n"
        "static const sl_export entry = {\n"
        f"    .name = {names.constant('main')}, .call = entry_call, .flags = SL_NEEDS_RUN,\n"
        "    .params = entry_params, .param_count = 1,\n"
        f"    .result_kinds = entry_results, .result_count = 1, .stack_step = {stack},\n}};",
    ]


def _table(code: Code, names: Globals) -> str:
    locator, rows = Locator(code.source), []
    for each in code.instructions:
        columns = ", ".join(str(locator.position(word)[1]) for word in code.words(each))
        operands = ", ".join(map(names.constant, each.operands))
        rows.append(f"{{SL_DO_{each.name.upper()}, {each.line}, {{{columns}}}, {{{operands}}}}},")
    return braced("static const sl_instruction code[] =", rows) + ";"


def _worth_translating(code: Code) -> list[Procedure]:
    """Those that repeat come first, since the others take little time in any case."""

    def runs_straight(procedure: Procedure) -> bool:
        return not (_recursive_calls(code, procedure) or _loops(code, procedure))

    chosen, allowance = [], _MOST_TRANSLATED
    for procedure in sorted(find_procedures(code), key=runs_straight):
        slots = (slot for at in procedure.body for slot in code.instructions[at].slots)
        size = len(procedure.body) + _WEIGHT_OF_A_LOOP * _loops(code, procedure)
        fits = size <= min(allowance, _LARGEST_PROCEDURE)
        if fits and all(abs(slot) <= LARGEST_SHIFT for slot in slots):
            chosen.append(procedure)
            allowance -= size
    return sorted(chosen, key=lambda procedure: procedure.body[0])


def _recursive_calls(code: Code, procedure: Procedure) -> list[int]:
    calls = (at for at in procedure.body if code.instructions[at].name == "Call")
    return [at for at in calls if code.instructions[at].operands[0] in procedure.entries]


def _loops(code: Code, procedure: Procedure) -> int:
    return sum(successor <= at for at in procedure.body for successor in code.successors(at))


class _ProcedureWriter:
    """In a procedure with a loop, the busiest slots are variables, so that they can be registers.

    Any code may look at any slot, so these are stored before each call and return, if they may have
    changed, and loaded after each call. The C compiler drops the loads that nothing reads.

    A recursive call is a jump for as long as the word `pending` has room to note where it came
    from, since processors mispredict the returns of a deep recursion.
    """

    def __init__(
        self, code: Code, procedure: Procedure, callees: dict[int, str], names: Globals, polls: bool
    ) -> None:
        self._code, self._procedure, self._callees = code, procedure, callees
        self._names, self._polls = names, polls
        self.uses = Counter(slot for at in procedure.body for slot in code.instructions[at].slots)
        self._lowest = min(self.uses, default=0)
        busiest = self.uses.most_common(_MOST_VARIABLES if _loops(code, procedure) else 0)
        self._variables = {slot: f"v{slot}".replace("-", "_") for slot, _ in sorted(busiest)}
        self._changed = self._find_changed()
        recursive = _recursive_calls(code, procedure)
        self._recursive = recursive if len(recursive) <= _MOST_RECURSIVE_CALLS else []
        self._bits = max(len(self._recursive) - 1, 1).bit_length()

    def body(self) -> str:
        code, procedure = self._code, self._procedure
        entries = [] if procedure.entries == procedure.body[:1] else procedure.entries
        jumps = (code.instructions[at] for at in procedure.body)
        labels = {*entries, *(each.operands[-1] for each in jumps if each.name.startswith("Jump"))}
        lines = self._prologue()
        lines += [f"if (at == {entry}) goto i{entry};" for entry in entries[1:]]
        if entries:
            lines.append(f"goto i{entries[0]};")
        for at in procedure.body:
            if at in labels:
                lines.append(f"i{at}:")
            lines += self._statements(at)
            if len(code.instructions) in code.successors(at):
                lines.append(f"sl_stop(m, SL_PAST_THE_END, {at}, 0, base);")
        lines += self._epilogue()
        return "".join(f"{'' if line.endswith(':') else '    '}{line}\n" for line in lines)

    def _prologue(self) -> list[str]:
        variables = [*self._if_polling("fuel"), *self._variables.values()]
        return [
            f"int64_t {', '.join(['*s', 'result', *variables])};",
            *(["uint64_t pending = 1;", "start:"] if self._recursive else []),
            f"if (!sl_has_slots(m, base + {self._lowest}, base + {max(self.uses, default=0)})) {{",
            "    result = sl_interpret(m, at, base, room);",
            "    goto leave;",
            "}",
            *self._if_polling("fuel = m->run->fuel;"),
            *self._burn(len(self._procedure.body), "at"),
            *self._loads(),
            ", ".join(f"(void){name}" for name in ["s", *variables]) + ";",
        ]

    def _epilogue(self) -> list[str]:
        lines = ["leave:"]
        for index, at in enumerate(self._recursive):
            shift = self._code.instructions[at].operands[1]
            lines += [
                f"if (pending != 1 && pending % {1 << self._bits} == {index}) {{",
                f"    pending >>= {self._bits}, base -= {shift}, room++;",
                f"    goto after{at};",
                "}",
            ]
        return [*lines, "return result;"]

    def _statements(self, at: int) -> list[str]:
        instruction = self._code.instructions[at]
        name, operands = instruction.name, instruction.operands
        slots = [self._slot(slot) for slot in instruction.slots]
        if name == "Set":
            return [f"{slots[0]} = {self._names.constant(operands[1])};"]
        if name == "Move" and operands[0] == operands[1]:
            return [";"]  # compilers warn of it
        if name in _EXPRESSIONS:
            return [f"{slots[-1]} = {_EXPRESSIONS[name].format(*slots)};"]
        if name == "Return":
            return [*self._stores(at), f"result = {slots[0]};", "goto leave;"]
        if name == "Call":
            return [*self._call(at), f"{slots[0]} = result;"]
        target = operands[-1]
        jump = [f"goto i{target};"]
        if target <= at:
            jump[:0] = self._burn(at - target, at) or ["SL_MAY_NOT_END();"]
        return jump if name == "Jump" else [f"if (!{slots[0]}) {{ {' '.join(jump)} }}"]

    def _call(self, at: int) -> list[str]:
        target, shift, _ = self._code.instructions[at].operands
        callee = self._callees.get(target, "sl_interpret")
        call = [f"result = {callee}(m, {target}, base + {shift}, room - 1);"]
        if at in self._recursive:
            call = [
                f"if (!(pending >> {64 - self._bits})) {{",
                f"    pending = pending << {self._bits} | {self._recursive.index(at)};",
                f"    at = {target}, base += {shift}, room--;",
                "    goto start;",
                "}",
                *call,
                f"after{at}:",
            ]
        size = len(self._procedure.body)
        return [
            f"if (SL_UNLIKELY(!room)) sl_stop(m, SL_TOO_MANY_CALLS, {at}, 0, base);",
            *self._stores(at),
            *call,
            *self._if_polling("fuel = m->run->fuel;"),
            *(self._burn(size, at) if size > _MOST_UNPAID_ON_RETURN else []),
            *self._loads(),
        ]

    def _slot(self, slot: int) -> str:
        return self._variables.get(slot) or self._memory(slot)

    def _memory(self, slot: int) -> str:
        return f"s[{slot - self._lowest}]"  # the base itself may be outside the array

    def _loads(self) -> list[str]:
        loads = [f"{name} = {self._memory(slot)};" for slot, name in self._variables.items()]
        return [f"s = m->slots + (base + {self._lowest});", *loads]

    def _stores(self, at: int) -> list[str]:
        changed = sorted(self._changed[at])
        stores = [f"{self._memory(slot)} = {self._slot(slot)};" for slot in changed]
        return stores + self._if_polling("m->run->fuel = fuel;")

    def _burn(self, instructions: int, at: int | str) -> list[str]:
        work = 1 + instructions // _INSTRUCTIONS_PER_FUEL
        return self._if_polling(f"fuel = sl_burn(m, fuel, {work}, {at});")

    def _if_polling(self, code: str) -> list[str]:
        return [code] if self._polls else []

    def _find_changed(self) -> dict[int, set[int]]:
        """Before each instruction, the variables that may differ from their slots."""
        changed: dict[int, set[int]] = {at: set() for at in self._procedure.body}
        pending = self._procedure.body[::-1]
        while pending:
            at = pending.pop()
            instruction = self._code.instructions[at]
            after = set() if instruction.name == "Call" else set(changed[at])
            after |= self._variables.keys() & {instruction.written}
            for successor in self._code.successors(at):
                if successor in changed and not after <= changed[successor]:
                    changed[successor] |= after
                    pending.append(successor)
        return changed
