"""The ways in which exact work stops short of an answer."""

from collections.abc import Callable

from sympy import Expr, Symbol

# Gives 1, 0 or -1, or raises `Unsettled`.
SignOf = Callable[[Expr], int]


class Unsettled(Exception):
    """There is no single answer, or none was found."""


class Decline(Unsettled):
    """This rule or method does not apply; another may."""


class Split(Unsettled):
    """The answer differs on the two sides of a point in the interval of a variable."""

    def __init__(self, variable: Symbol, point: Expr) -> None:
        self.variable, self.point = variable, point


class Undecided(Unsettled):
    """The answer depends on the sign of an expression in the parameters."""

    def __init__(self, expr: Expr) -> None:
        self.expr = expr


def known(sign: SignOf, expr: Expr) -> int | None:
    """The sign, if it can be had without telling cases apart."""
    try:
        return sign(expr)
    except Unsettled:
        return None
