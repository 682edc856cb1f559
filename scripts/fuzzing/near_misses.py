"""Small changes that leave a definition well formed, and that a solver could overlook."""

import random
import re

from simplc.generation.values import constant


def of_function(rng: random.Random, text: str) -> str:
    head, body = text.split("=", 1)
    params = head.split()[2:]
    name = r"\b(?!(?:let|loop|in|and|if|then|else|end|recur)\b)[a-z]\w*\b"
    variable = rf"{name}(?! \(| = )"
    edits: list[tuple[str, list[str]]] = [
        (r"\b\d{1,3}\b", [r"(\g<0> + 1)", r"(\g<0> + -1)", constant(rng), rng.choice(params)]),
        (r" < ", [" == ", " + -1 < ", " < 1 + ", " + 1 < "]),
        (r" == ", [" < ", " + 1 == "]),
        (rf"({variable}) < ({variable})", [r"\2 < \1", r"(!(\2 < \1))", r"\1 + -\2 < 0"]),
        (r" \+ ", [" + -", " * ", " + 2 * ", " + 1 + "]),
        (r" \* ", [" + ", " * 2 * ", " * -"]),
        (r" (&&|\|\|) ", [" && ", " || "]),
        (variable, [r"(\g<0> + 1)", r"(-\g<0>)", r"(2 * \g<0>)", rng.choice(params)]),
    ]
    for _ in range(rng.choice([0, 1, 1, 1, 1, 2, 2, 3])):
        pattern, replacements = rng.choice(edits)
        if places := list(re.finditer(pattern, body)):
            place = rng.choice(places)
            body = (
                body[: place.start()] + place.expand(rng.choice(replacements)) + body[place.end() :]
            )
    return f"{head}={body}"


def of_procedure(rng: random.Random, text: str) -> str:
    head, body = text.split("(", 1)
    names = [*head.split()[2:], "t"]
    if places := list(re.finditer(r"(?<=\w )[a-z]+\b", body)):
        place = rng.choice(places)
        body = body[: place.start()] + rng.choice(names) + body[place.end() :]
    return f"{head}({body}"
