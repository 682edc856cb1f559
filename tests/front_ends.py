"""Runs source text through a front end and the IR interpreter, with no optimiser and no C."""

import pytest

from simplc.backends.python.interpreter import Interpreter
from simplc.base.diagnostics import CompileError
from simplc.base.source import Source
from simplc.driver.compilation import Compilation
from simplc.ir.verifier import verify
from simplc.languages import LANGUAGES


def source_of(text):
    make = Source.from_bytes if isinstance(text, bytes) else Source.from_text
    return make("test", text)


def translate(language, text):
    program = Compilation(source_of(text), LANGUAGES[language]).ir
    verify(program)
    return program


def interpret(language, text, *args, export=None):
    """The results and the output. Arguments that are left out are 0."""
    program, output = translate(language, text), []
    entry = program.exports[export] if export else program.entry
    args = [*args, *[0] * (len(entry.params) - len(args))]
    results = Interpreter(program, output.append).call(entry.function, args)
    return results, "".join(output)


def refusal(language, text):
    with pytest.raises(CompileError) as caught:
        translate(language, text)
    return caught.value
