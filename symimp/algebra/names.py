"""The order of names."""

import re
from collections.abc import Iterable
from itertools import count

from sympy import Symbol


def natural_key(name: object) -> tuple[str | int, ...]:
    """Sorts x2 before x10."""
    parts = re.split(r"([0-9]+)", getattr(name, "name", None) or str(name))
    return tuple(int(part) if position % 2 else part for position, part in enumerate(parts))


def fresh_name(wishes: str, taken: Iterable[Symbol]) -> str:
    """The first of the letters in `wishes` that no name in `taken` uses, or else a longer name."""
    names = {symbol.name for symbol in taken}
    return next(name for size in count(1) for letter in wishes if (name := letter * size) not in names)
