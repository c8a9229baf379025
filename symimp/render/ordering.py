"""The order in which a person writes terms and factors, and the fractions that terms share."""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from math import gcd, lcm
from typing import Any, NamedTuple

import sympy as sp
from sympy import Basic, Expr, Mul

from symimp.algebra.elementary import Elementary
from symimp.algebra.names import natural_key
from symimp.forms.series import ElementaryOver, Series, SumOver

NO_AGENT = -1
BIG_OPERATORS = (Series, sp.Sum, sp.Product, sp.Integral)


class Term(NamedTuple):
    """A rational number times factors, or times a bracket of further terms."""

    ratio: Fraction
    factors: tuple[Expr, ...]
    bracket: tuple["Term", ...] = ()


class _Traits(NamedTuple):
    first_agent: int
    degree: float
    names: tuple[Any, ...]
    has_fraction: bool


class Ordering:
    """Parameters come before agents, and agents in their own order."""

    def __init__(self, agents: Sequence[Basic] = ()) -> None:
        self._places = {agent: place for place, agent in enumerate(agents)}
        self._traits: dict[Basic, _Traits] = {}

    def terms(self, expr: Expr, constant_first: bool = False) -> list[Term]:
        """The terms of a sum in reading order. The first is positive if any is."""
        terms = sorted(map(term_of, expr.args), key=self._term_key)
        constants = [term for term in terms if not term.factors]
        others = [term for term in terms if term.factors]
        if len(constants) == 1 and constants[0].ratio > 0 and others and (constant_first or self._follow(others)):
            terms = constants + sorted(others, key=lambda term: self._term_key(term, rising=True))
        lead = next((place for place, term in enumerate(terms) if term.ratio > 0), 0)
        return [terms[lead], *terms[:lead], *terms[lead + 1 :]]

    def _follow(self, terms: list[Term]) -> bool:
        """Whether these terms read best after a positive constant: 1 − w, 1/2 + a/b, 1 + e₁/2."""
        negative = sum(term.ratio < 0 for term in terms)
        factors = [factor for term in terms for factor in term.factors]
        is_heavy = any(self._of(f).has_fraction or isinstance(f, Elementary | ElementaryOver) for f in factors)
        has_agents = all(self._term_key(term)[0] != NO_AGENT for term in terms) and len(terms) > 1
        is_long = len(terms) > 2 and any(term.ratio.denominator > 1 for term in terms)
        return terms[0].ratio < 0 or 2 * negative > len(terms) or is_heavy or has_agents or is_long

    def _term_key(self, term: Term, rising: bool = False) -> tuple[Any, ...]:
        traits = [self._of(factor) for factor in term.factors]
        agents = sorted(trait.first_agent for trait in traits if trait.first_agent != NO_AGENT)
        degree = sum(trait.degree for trait in traits)
        names = sorted(name for trait in traits for name in trait.names)
        nested = sum(factor.is_Add for factor in term.factors)
        if agents:
            return 0, nested if rising else 0, len(agents), agents, self._weight(term), names
        is_heavy = any(trait.has_fraction for trait in traits)
        return NO_AGENT if traits else 1, is_heavy, nested, degree if rising else -degree, self._weight(term), names

    def _weight(self, term: Term) -> float:
        """Puts m₁ before m₁₂, x₁ before min{x₁, x₂}, and e₁ before e₂."""
        indices = [len(f.indices) for f in term.factors if f.is_Indexed or isinstance(f, Series)]
        return max(indices, default=1) + sum(len(f.args) for f in term.factors if hasattr(f, "inputs"))

    def factors(self, factors: Sequence[Expr]) -> list[Expr]:
        return sorted(factors, key=self._factor_key)

    def _factor_key(self, factor: Expr) -> tuple[Any, ...]:
        traits, base = self._of(factor), factor.base if factor.is_Pow else factor
        is_open = isinstance(base, BIG_OPERATORS) and not isinstance(base, ElementaryOver)
        if base.is_Atom:
            rank = 0 if not traits.names else 1
        else:
            rank = 2 if base.is_Add and not traits.has_fraction else 3
        constant = abs(base.as_coeff_Add()[0]) if base.is_Add else 0
        is_log = isinstance(base, sp.Function) and rank == 3
        return is_open, traits.first_agent, rank, is_log, len(traits.names), traits.names, constant

    def _of(self, expr: Basic) -> _Traits:
        if expr not in self._traits:
            self._traits[expr] = self._traits_of(expr)
        return self._traits[expr]

    def _traits_of(self, expr: Basic) -> _Traits:
        if expr.is_Indexed:
            indices = [(1, int(i), "") if i.is_Integer else (0, 0, str(i)) for i in expr.indices]
            place = self._places.get(expr, self._places.get(expr.base, NO_AGENT))
            return _Traits(place, 1, ((*_stem_key(expr.base.name, True), indices),), False)
        if expr.is_Symbol:
            stem, *rest = natural_key(expr)
            name = (*_stem_key(str(stem), bool(rest)), [(1, int(rest[0]), str(expr))] if rest else [])
            return _Traits(self._places.get(expr, NO_AGENT), 1, (name,), False)
        parts = [self._of(arg) for arg in (expr.args[:1] if isinstance(expr, BIG_OPERATORS) else expr.args)]
        first = min((part.first_agent for part in parts if part.first_agent != NO_AGENT), default=NO_AGENT)
        names = tuple(sorted(name for part in parts for name in part.names)[:6])
        degree = sum(part.degree for part in parts) if expr.is_Mul else max((p.degree for p in parts), default=0)
        has_fraction = (expr.is_Add or expr.is_Mul) and any(part.has_fraction for part in parts)
        if expr.is_Pow and expr.exp.is_Rational:
            degree, has_fraction = parts[0].degree * max(-1000, min(1000, expr.exp)), expr.exp.p < 0
        elif isinstance(expr, Elementary | ElementaryOver):
            order = expr.args[0 if isinstance(expr, Elementary) else 5]
            degree = int(order) if order.is_Integer else 1
        elif isinstance(expr, SumOver) and first != NO_AGENT:
            first = 0
        return _Traits(first, float(degree), names, bool(has_fraction))


def _stem_key(stem: str, has_subscript: bool) -> tuple[bool, bool, str]:
    """Greek letters first, then families such as w₁, then plain letters."""
    return stem.isascii() and len(stem) == 1, not has_subscript, stem


def term_of(expr: Expr) -> Term:
    ratio, factors = Fraction(1), []
    for factor in Mul.make_args(expr):
        if factor.is_Rational:
            ratio *= Fraction(factor.p, factor.q)
        else:
            factors.append(factor)
    return Term(ratio, tuple(factors))


def is_below(factor: Expr) -> bool:
    """Whether a factor belongs under the fraction bar."""
    return bool(factor.is_Pow and factor.exp.is_Rational and factor.exp.p < 0)


def content(terms: Sequence[Term]) -> Fraction:
    """The positive fraction whose removal leaves whole coefficients, if that is what a person would do; else 1."""
    below = [term.ratio.denominator for term in terms]
    is_plain = not any(is_below(factor) for term in terms for factor in term.factors)
    if not is_plain or max(below) != lcm(*below) or (min(below) == 1 and len(set(below)) > 2):
        return Fraction(1)
    return Fraction(gcd(*(term.ratio.numerator for term in terms)) if min(below) > 1 else 1, max(below))


def scaled(terms: Sequence[Term], scale: Fraction) -> tuple[Term, ...]:
    return tuple(term._replace(ratio=term.ratio / scale) for term in terms)


def over_shared_denominators(terms: list[Term]) -> list[Term]:
    """a/3 + 1/3 becomes (a + 1)/3, and m₁ + m₁₂/2 + m₁₃/2 becomes m₁ + (m₁₂ + m₁₃)/2."""
    has_constant = any(not term.factors for term in terms)
    if (
        all(term.ratio.denominator > 1 for term in terms)
        and not (has_constant and len(terms) > 4)
        and content(terms) != 1
    ):
        return [_bracketed(terms, Fraction(1, max(term.ratio.denominator for term in terms)))]
    alike: dict[object, list[Term]] = defaultdict(list)
    for place, term in enumerate(terms):
        is_alone = not term.factors or any(map(is_below, term.factors))
        is_letter = len(term.factors) == 1 and term.factors[0].is_Indexed and abs(term.ratio) > 1 and has_constant
        alike[
            place
            if is_alone
            else (term.ratio.denominator,)
            if term.ratio.denominator > 1
            else (0, term.ratio)
            if is_letter
            else place
        ].append(term)
    found = []
    for group in alike.values():
        ratio = group[0].ratio
        if len(group) > (1 if ratio.denominator > 1 else 2):
            found.append(_bracketed(group, Fraction(1, ratio.denominator) if ratio.denominator > 1 else abs(ratio)))
        else:
            found += group
    return found


def _bracketed(terms: list[Term], scale: Fraction) -> Term:
    positive = [term for term in terms if term.ratio > 0]
    if not positive:
        return Term(-scale, (), scaled(terms, -scale))
    lead = terms.index(positive[0])
    return Term(scale, (), scaled([terms[lead], *terms[:lead], *terms[lead + 1 :]], scale))
