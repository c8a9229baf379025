"""A derivation's steps, as data for the renderers."""

from dataclasses import dataclass

from sympy import Basic


@dataclass(frozen=True)
class Step:
    """A titled sentence, and the equations that it leads to, each a chain of equal expressions.

    `{0}`, `{1}`, … in `text` stand for the expressions in `subjects`.
    """

    title: str
    text: str
    subjects: tuple[Basic, ...] = ()
    equations: tuple[tuple[Basic, ...], ...] = ()
