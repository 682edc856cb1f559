"""Makes unoptimised IR report to a tracer. The probes are operations like any other."""

from collections.abc import Callable, Sequence
from functools import partial

from simplc.cli.tracing import Subject, Tracer
from simplc.cli.values import spell_named
from simplc.ir import walk
from simplc.ir.nodes import (
    Apply,
    Block,
    Call,
    Function,
    Instruction,
    Loop,
    Origin,
    Program,
    SourceNames,
    Value,
    Var,
    Yield,
)
from simplc.ir.operations import Effect, Operation

_START = "start of the trace"  # not a name that a function can have


def add_probes(program: Program, name: str, tracer: Tracer) -> str:
    """Returns the function to call in place of `name`."""
    target = program.functions[name]
    params = [param.twin() for param in target.params]
    call = Call([Var(type) for type in target.result_types], name, [*params])
    body = Block([call], Yield([*call.results]))
    program.functions[_START] = Function(_START, params, target.result_types, body)
    prober = _Prober(program, tracer)
    for function in program.functions.values():
        for block in list(walk.blocks(function.body)):
            block.instructions = [new for old in block.instructions for new in prober.around(old)]
    return _START


class _Prober:
    def __init__(self, program: Program, tracer: Tracer) -> None:
        self._program = program
        self._tracer = tracer
        self._functions: dict[str, Subject] = {}

    def around(self, node: Instruction) -> list[Instruction]:
        tracer, source_names = self._tracer, self._program.source_names
        if isinstance(node, Loop) and node.origin and (iteration := source_names[node].iteration):
            iteration.instructions.insert(0, _probe(tracer.iterate, node.params))
            enter = partial(tracer.enter, _subject(node.origin, source_names[node]))
            return [_probe(enter, []), node, _probe(tracer.leave, node.results)]
        if isinstance(node, Call):
            callee = self._program.functions[node.callee]
            if callee.origin and callee.origin.function:
                subject = _subject(callee.origin, source_names[callee])
                subject = self._functions.setdefault(callee.name, subject)
                line = (node.origin or callee.origin).line
                call, back = (partial(each, subject, line) for each in (tracer.call, tracer.back))
                return [_probe(call, node.args), node, _probe(back, node.results)]
        return [node]


def _subject(origin: Origin, legend: SourceNames) -> Subject:
    inputs, outputs = (partial(spell_named, names) for names in (legend.params, legend.results))
    return Subject(origin.function, origin.line, inputs, outputs)


def _probe(report: Callable[..., None], values: Sequence[Value]) -> Apply:
    types = tuple(value.type for value in values)
    return Apply([], Operation("probe", types, None, report, "", Effect.CHECK), list(values))
