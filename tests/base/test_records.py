"""The quick `dataclass` behaves as the real one."""

import copy
import dataclasses

import pytest

from simplc.base import records


@pytest.fixture(params=[dataclasses, records], ids=lambda module: module.__name__)
def module(request):
    return request.param


def test_nodes(module):
    @module.dataclass(eq=False, slots=True)
    class Span:
        start: int

    @module.dataclass(eq=False, slots=True)
    class Node(Span):
        name: str = "x"
        parts: list = module.field(default_factory=list)

    node = Node(1)
    assert repr(node).endswith("Node(start=1, name='x', parts=[])")
    assert node != Node(1)
    assert node.parts is not Node(1).parts
    assert len({node, copy.copy(node)}) == 2
    assert not hasattr(node, "__dict__")
    assert dataclasses.astuple(dataclasses.replace(node, parts=[2])) == (1, "x", [2])
    assert [field.name for field in dataclasses.fields(Span)] == ["start"]
    with pytest.raises(TypeError):
        Node()


def test_values(module):
    @module.dataclass(frozen=True, order=True, slots=True)
    class Place:
        line: int
        column: int
        note: str = module.field(default="", compare=False)

    @module.dataclass(slots=True)
    class Count:
        value: int

    assert len({Place(1, 2, "a"), Place(1, 2)}) == 1
    assert Place(1, 9) < Place(2, 1) <= Place(2, 1) != (2, 1)
    assert Count(1) == Count(1) != Count(2)
    with pytest.raises(TypeError):
        hash(Count(1))
