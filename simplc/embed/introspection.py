"""What `help`, `inspect.signature` and `typing.get_type_hints` learn of functions and programs."""

from __future__ import annotations

from inspect import Signature
from typing import TYPE_CHECKING

from simplc.embed.arrays import obstacle_to_mapping
from simplc.embed.signatures import signature, signature_order

if TYPE_CHECKING:
    from simplc._runtime import Function
    from simplc.embed.program import Program


def signature_of(function: Function) -> Signature:
    if not hasattr(function, "_parameters"):  # machine code's `main`, which takes any number
        return function.__signature__
    return signature(function._parameters, function._results, function._as_tuple, function._by_name)


def annotations_of(function: Function) -> dict[str, object]:
    described = signature_of(function)
    hints = {name: parameter.annotation for name, parameter in described.parameters.items()}
    return hints | {"return": described.return_annotation}


def function_doc(function: Function) -> str:
    order = signature_order(function._parameters, function._by_name)
    names = ", ".join(function._parameters[index][0] for index in order)
    paragraphs = [
        f"{function.__name__}({names}), compiled by simplc from {function._source_name}.",
        f"    {function.__name__}{signature_of(function)}",
    ]
    if function._parameters and not obstacle_to_mapping(function):
        paragraphs.append("Its `map` applies it to arrays, and its `ufunc` is a numpy.ufunc.")
    return "\n\n".join(paragraphs)


def program_doc(program: Program) -> str:
    state = program.__simplc__
    title, name = state.loaded.compilation.language.title, state.loaded.compilation.source.name
    paragraphs = [f"A {title} program, compiled by simplc from {name}."]
    if state.functions:
        listed = [f"    {name}{signature_of(each)}" for name, each in state.functions.items()]
        paragraphs += ["Its functions are its attributes, and its items:", "\n".join(listed)]
    if state.entry:
        paragraphs += ["Calling it runs it:", f"    program{signature_of(state.entry)}"]
    return "\n\n".join(paragraphs)


def program_signature(program: Program) -> Signature | None:
    entry = program.__simplc__.entry
    return signature_of(entry) if entry else None


def program_annotations(program: Program) -> dict[str, object]:
    entry = program.__simplc__.entry
    return annotations_of(entry) if entry else {}
