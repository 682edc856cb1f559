"""What the formatter promises of every program, tried on random ones."""

import random
import re

import pytest
from untidy_programs import NOTATIONS, scattered, tokens

from simplc.base.source import Source
from simplc.driver.compilation import Compilation
from simplc.driver.unbounded import widest_word
from simplc.formatting import format_source

REWRITTEN = {"classic": r"[\s;]", "sbc": r"[\s,]"}


def formatted(text, notation):
    return format_source(Source("prog", text), NOTATIONS[notation])


def tree(text, notation):
    if notation == "sbc":
        return [
            str(each)
            for each in Compilation(Source("prog", text), NOTATIONS[notation]).tree.instructions
        ]
    with widest_word():
        return Compilation(Source("prog", text), NOTATIONS[notation]).format("ast")


def characters(text, notation):
    return re.sub(REWRITTEN.get(notation, r"\s"), "", text)


def check_promises(seed, notation):
    rng = random.Random(seed)
    words = tokens(rng, notation)
    text = scattered(rng, notation, words, comments=rng.choice([0, 0.03, 0.1, 0.3, 0.9]))
    result = formatted(text, notation)
    assert formatted(result, notation) == result
    assert tree(result, notation) == tree(text, notation)
    assert characters(result, notation) == characters(text, notation)
    assert not re.search(r"(?m)^ *[^\s#/].*<alone", result)
    if notation not in REWRITTEN:  # where a comment may have followed only a separator
        assert not re.search(r"(?m)^ *(?:##?|//) ?<after", result)
    assert not re.search(r"\A\n|\n\n\n|\n\n\Z|[^\n]\Z", result)
    assert not re.search(r"(?m)\t| $", re.sub(r" *(#|//).*|'.*'", "_", result))

    crammed, spread = " ".join(words), scattered(rng, notation, words, blanks=False)
    assert formatted(crammed, notation) == formatted(spread, notation)


@pytest.mark.parametrize("notation", NOTATIONS)
def test_only_the_layout_changes_and_only_once(notation):
    for seed in range(40):
        check_promises(seed, notation)


@pytest.mark.long
@pytest.mark.parametrize("notation", NOTATIONS)
def test_the_same_of_many_more_programs(notation):
    for seed in range(40, 600):
        check_promises(seed, notation)
