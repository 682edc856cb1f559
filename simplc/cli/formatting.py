"""`--format`, for one file."""

import sys

from simplc.base.rendering import printable
from simplc.formatting import format_bytes
from simplc.languages import Language
from simplc.native.publish import rewrite


def format_file(path: str, content: bytes, language: Language) -> None:
    if (formatted := format_bytes(path, content, language)) != content:
        rewrite(path, content, formatted)


def format_to_output(name: str, content: bytes, language: Language) -> None:
    sys.stdout.buffer.write(format_bytes(name, content, language))


def check_format(name: str, content: bytes, language: Language) -> bool:
    """Whether it is in the one style. If not, this says so."""
    if format_bytes(name, content, language) == content:
        return True
    print(f"would reformat {printable(name)}", flush=True)
    return False
