"""Points that show a fault, with the function's values there, and how to say so."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal

import sympy as sp
from sympy import Basic, Expr, S, Symbol
from sympy.core.function import AppliedUndef

from symimp.algebra.names import natural_key
from symimp.errors import UnableError
from symimp.model.assumptions import Assumptions
from symimp.model.faces import Indeterminate, substituted
from symimp.model.model import Model
from symimp.numeric.values import evaluate

DIGITS = 40
MAX_EXACT_EXPONENT = 200
MAX_EXACT_LENGTH = 24
MAX_LISTED = 10
MAX_LENGTH = 160

Point = dict[Symbol, Expr]


@dataclass(frozen=True)
class Witness:
    """Points in the agents' own units, the values of f there, and what the parameters were set to."""

    points: tuple[Point, ...]
    values: tuple[Expr, ...]
    parameters: Point


@dataclass(frozen=True)
class Instance:
    """A model with every parameter and unknown function fixed. `function` is on the unit cube."""

    model: Model
    parameters: Point
    function: Expr

    def value(self, point: Point) -> Expr | None:
        """The value to `DIGITS` digits; None if f has no finite real value there."""
        return value_at(self.function, point)

    def exact(self, point: Point) -> Expr | None:
        """The exact value, which may be infinite or complex; None if it takes a limit or is too long."""
        if any(p.exp.is_number and abs(p.exp) > MAX_EXACT_EXPONENT for p in self.function.atoms(sp.Pow)):
            return None
        # A comparison of complex numbers raises TypeError.
        with suppress(Indeterminate, TypeError):
            return substituted(self.function, point, Assumptions())
        return None

    def differ(self, first: Point, second: Point) -> int:
        """The sign of f(second) − f(first), or 0 if it is not certain."""
        before, after = self.value(first), self.value(second)
        if before is None or after is None or abs(after - before) <= (abs(before) + abs(after)) / 10 ** (DIGITS - 5):
            return 0
        return 1 if after > before else -1

    def witness(self, *points: Point, values: Sequence[Expr] | None = None) -> Witness:
        shown = values or [self._shown(point) for point in points]
        return Witness(tuple(map(self._in_own_units, points)), tuple(shown), self.parameters)

    def _shown(self, point: Point) -> Expr:
        exact = self.exact(point)
        if exact is not None and exact.is_number and len(str(exact)) <= MAX_EXACT_LENGTH:
            return exact
        rounded = self.value(point)
        return S.NaN if rounded is None else rounded

    def _in_own_units(self, point: Point) -> Point:
        return {
            agent.symbol: (agent.worst + (agent.best - agent.worst) * point[agent.symbol]).xreplace(self.parameters)
            for agent in self.model.agents
        }


def value_at(expr: Expr, point: Point, digits: int = DIGITS) -> Expr | None:
    try:
        (found,) = evaluate([expr], point, digits)
    except UnableError:
        return None
    return found.value if not found.value or found.error <= abs(found.value) / 10 ** (digits - 2) else None


def instances(model: Model, regions: Iterable[Assumptions] = (), count: int = 3) -> Iterator[Instance]:
    """The model at a point of each of the regions, then at `count` points of its own assumptions."""
    calls = model.unit.atoms(AppliedUndef)
    names = sorted({call.func for call in calls}, key=natural_key)
    powers = {call: call.args[-1] ** (names.index(call.func) + 1) for call in sorted(calls, key=natural_key)}
    sources = [*((region, 1) for region in regions), (model.assumptions, count)] if model.parameters else []
    points = (point for region, size in sources for point in region.sample(model.parameters, size))
    for point in points if sources else [{}]:
        chosen = {parameter: point[parameter] for parameter in model.parameters}
        yield Instance(model, chosen | powers, model.unit.xreplace(powers).xreplace(chosen))


def values_text(witness: Witness, name: str, joint: str = " but ") -> str:
    """`f(x1=0) = 1 but f(x1=1) = 0, for a = 2`."""
    digits = next((d for d in range(4, DIGITS) if len({number_text(v, d) for v in witness.values}) > 1), 4)
    calls = (
        f"{name}({point_text(point)}) {'≈' if value.is_Float else '='} {number_text(value, digits)}"
        for point, value in zip(witness.points, witness.values, strict=True)
    )
    return joint.join(calls) + parameters_text(witness)


def parameters_text(witness: Witness) -> str:
    settings = [f"{symbol} = {number_text(value)}" for symbol, value in witness.parameters.items()]
    return f", for {shortened(', '.join(settings))}" if settings else ""


def point_text(point: Point) -> str:
    if len(point) <= MAX_LISTED:
        return ", ".join(f"{agent}={number_text(value)}" for agent, value in point.items())
    usual = Counter(point.values()).most_common(1)[0][0]
    unusual = [f"{agent}={number_text(value)}" for agent, value in point.items() if value != usual]
    return ", ".join([*unusual, f"all {'others ' if unusual else ''}at {number_text(usual)}"])


def number_text(value: Expr, digits: int = 6) -> str:
    if value.is_Float:
        return str(value.evalf(digits))
    if value.is_Rational and value.q > 8 and 10**15 % value.q == 0 and abs(value) < 10**9:
        return f"{Decimal(value.p) / Decimal(value.q):f}"
    return shortened(str(value))


def relations_text(relations: Iterable[Basic]) -> str:
    """The relations as a `where` clause would state them, with both bounds on a term in one chain."""
    chains: list[list[str]] = []
    for relation in relations:
        operator = "=" if isinstance(relation, sp.Eq) else relation.rel_op
        chain = [str(relation.lhs), operator, str(relation.rhs)]
        for other in chains:
            if len(other) == 3 and other[0] == chain[0] and {other[1][0], operator[0]} == {"<", ">"}:
                (_, above, low), upper = sorted((other, chain), key=lambda parts: parts[1], reverse=True)
                other[:] = [low, above.replace(">", "<"), *upper]
                break
        else:
            chains.append(chain)
    return ", ".join(" ".join(chain) for chain in chains)


def shortened(text: str) -> str:
    return text if len(text) <= MAX_LENGTH else text[: MAX_LENGTH - 4].rpartition(" ")[0] + " ..."
