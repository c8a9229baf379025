"""Concrete functions that stand for the unknown ones whenever a number is needed."""

from zlib import crc32

from sympy import Expr, Rational


def stand_in(call: Expr) -> Expr:
    """For `f1(x)`, an increasing map of [0, 1] onto itself that depends on the name alone."""
    *indices, x = call.args
    label = "".join(map(str, (call.func, *indices)))
    bend = Rational(200 + crc32(label.encode()) % 2999, 1000)
    return (x + bend * x**3) / (1 + bend)
