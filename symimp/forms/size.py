"""How long an expression is on paper, in units of one letter."""

from math import log10

from sympy import Basic, Integral, Mul, Product, Sum

SIGN = 0.5
BRACKETS = 0.5
STACKED = 4.0  # a fraction within a fraction


class Sizes:
    """Measures expressions, each shared part only once."""

    def __init__(self) -> None:
        self._known: dict[Basic, float] = {}

    def __call__(self, expr: Basic) -> float:
        if expr not in self._known:
            self._known[expr] = self._measured(expr)
        return self._known[expr]

    def _measured(self, expr: Basic) -> float:
        if expr.is_Rational:
            return _digits(expr.p) + (_digits(expr.q) if expr.q > 1 else 0) + (SIGN / 2 if expr.p < 0 else 0)
        if expr.is_Atom or expr.is_Indexed:
            return 1
        if expr.is_Add:
            # Terms with the same numeric denominator share one fraction bar.
            below = [term.as_coeff_Mul(rational=True)[0].q for term in expr.args if not _is_fraction(term)]
            saved = sum(_digits(q) for q in below if q > 1) - sum(_digits(q) for q in set(below) if q > 1)
            return sum(map(self, expr.args)) + SIGN * (len(expr.args) - 1) - saved
        if expr.is_Mul:
            ratio = expr.as_coeff_Mul(rational=True)[0]
            silent_one = 1 if ratio != 1 and abs(ratio.p) == 1 else 0
            stacked = STACKED * sum(map(_has_fractions, expr.args)) if _is_fraction(expr) else 0
            return sum(self(factor) + BRACKETS * factor.is_Add for factor in expr.args) - silent_one + stacked
        if expr.is_Pow:
            stacked = STACKED if _is_fraction(expr) and _has_fractions(expr.base) else 0
            raised = 0.25 if expr.exp == -1 else 0.7 * self(expr.exp)
            return self(expr.base) + BRACKETS * expr.base.is_Add + raised + stacked
        return (4 if isinstance(expr, Integral | Sum | Product) else 1.5) + sum(map(self, expr.args))


def size(expr: Basic) -> float:
    return Sizes()(expr)


def _digits(number: int) -> float:
    return 1 + int(log10(abs(number) or 1)) / 3


def _has_fractions(expr: Basic) -> bool:
    return bool(expr.is_Add) and any(_is_fraction(t) or t.as_coeff_Mul(rational=True)[0].q > 1 for t in expr.args)


def _is_fraction(term: Basic) -> bool:
    return any(factor.is_Pow and factor.exp.is_Rational and factor.exp.p < 0 for factor in Mul.make_args(term))
