"""Python's tools understand programs and functions."""

import inspect
import pydoc
import typing

import simplc

TEXT = "let area width height = width * height end let main side = area (side) (side) end"


def help_on(thing):
    return pydoc.plain(pydoc.render_doc(thing))


def test_a_program_tells_of_its_functions_and_its_entry():
    program = simplc.loads(TEXT)
    for thing in (program, program.area):
        assert "area(width: int, height: int) -> int" in help_on(thing)
    assert str(inspect.signature(program)) == "(side: int) -> int"
    assert typing.get_type_hints(program) == {"side": int, "return": int}
    assert typing.get_type_hints(program.area) == {"width": int, "height": int, "return": int}
    assert [name for name, _ in inspect.getmembers(program)] == ["area", "main"]


def test_other_kinds_of_entry():
    library = simplc.loads("let double x = x + x end")
    assert "double(x: int)" in help_on(library)
    assert typing.get_type_hints(library) == {}
    assert list(inspect.signature(library).parameters) == ["args", "kwargs"]
    script = simplc.loads("def up x (inc x)\nprintln a", lang="loop")
    assert str(inspect.signature(script)) == "(*, a: int = 0) -> None"
    assert typing.get_type_hints(script.up) == {"x": int, "return": tuple[int]}


def test_the_classes_still_tell_of_themselves():
    assert "A compiled program" in help_on(simplc.Program)
    assert typing.get_type_hints(simplc.Program) == {}
    assert list(inspect.signature(simplc.Program).parameters) == ["compilation", "timeout"]
    assert "Compile a file" in help_on(simplc)
    assert "ufunc" in help_on(type(simplc.loads(TEXT).area))
