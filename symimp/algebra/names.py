"""The order of names."""

import re


def natural_key(name: object) -> tuple[str | int, ...]:
    """Sorts x2 before x10."""
    parts = re.split(r"([0-9]+)", getattr(name, "name", None) or str(name))
    return tuple(int(part) if position % 2 else part for position, part in enumerate(parts))
