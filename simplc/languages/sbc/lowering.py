"""Makes a program of checked machine code. Functions have no memory, so the code stays as it is."""

from simplc.ir.machine import Code
from simplc.ir.nodes import Export, Kind, Program
from simplc.languages.report import Report


def lower(code: Code, report: Report) -> Program:
    main = Export("main", "main", (), (Kind.INTEGER,), takes_any_number=True)
    return Program(exports={main.name: main}, entry=main, machine_code=code)
