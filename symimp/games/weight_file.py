"""Names and weights from a file."""

import csv
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path


@dataclass(frozen=True)
class WeightTable:
    """The agents of a file, in the order of its rows, and notes on how it was read."""

    names: tuple[str, ...]
    weights: tuple[Fraction, ...]
    notes: tuple[str, ...] = ()


def read_weights(path: str | Path, column: str | None = None) -> WeightTable:
    """Read a table of names and weights. `column` is a heading, or a position counted from 1."""
    header, *rows = csv.reader(Path(path).read_text(encoding="utf-8-sig").splitlines())
    index = header.index(column) if column else 1
    return WeightTable(tuple(row[0] for row in rows), tuple(Fraction(row[index]) for row in rows))
