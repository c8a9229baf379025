"""Everything that `check` says about a function."""

from dataclasses import dataclass, replace
from functools import partial

import sympy as sp
from sympy import Basic

from symimp.functions.order import Maximum, Minimum, WeightedMedian
from symimp.model.model import Model
from symimp.model.relations import Fact
from symimp.model.signs import Sign
from symimp.properties.conditions import essential, monotonicity_needs, with_facts
from symimp.properties.continuity import continuity
from symimp.properties.examination import Examination
from symimp.properties.roles import Roles, roles
from symimp.properties.surjectivity import corner_cases, surjectivity
from symimp.properties.verdicts import Verdict, within

# The share of the timeout that one open-ended step may take.
PATIENCE = 0.2


@dataclass(frozen=True)
class Condition:
    """Given what the user stated, f is simple only if these relations hold; if `exact`, also whenever they do.

    `is_relative` says that the user stated anything.
    """

    relations: tuple[Basic, ...]
    exact: bool
    is_relative: bool


@dataclass(frozen=True)
class Inspection:
    """The verdicts concern all parameter values that the model's assumptions allow."""

    model: Model
    monotone: Verdict
    continuous: Verdict
    surjective: Verdict
    roles: Roles
    condition: Condition | None = None
    notes: tuple[str, ...] = ()

    @property
    def simple(self) -> bool | None:
        return _all_of(self.monotone, self.continuous, self.surjective)


def inspection(model: Model, stated: Model, timeout: float) -> Inspection:
    """`stated` is the same model with only those assumptions that the user made."""
    examination = Examination(model, PATIENCE * timeout)
    verdicts = _verdicts(examination)
    condition = (
        within(2 * examination.patience, lambda: _condition(stated, examination.patience), None)
        if stated.parameters
        else None
    )
    if condition and not condition.relations and not condition.exact:
        condition = None
    return Inspection(model, *verdicts, roles(examination), condition, model.notes)


def _verdicts(examination: Examination) -> tuple[Verdict, Verdict, Verdict]:
    continuous = continuity(examination)
    return examination.monotone, continuous, surjectivity(examination, continuous)


def _all_of(*verdicts: Verdict) -> bool | None:
    answers = {verdict.holds for verdict in verdicts}
    return False if False in answers else None if None in answers else True


def _condition(stated: Model, patience: float) -> Condition:
    """Gathers what is necessary, each round with the help of the last, and then tries to prove it enough."""
    is_relative = bool(stated.assumptions.relations)
    facts = _domain_needs(Examination(stated, patience))
    for _ in range(2):
        for needs in (monotonicity_needs, _corner_needs):
            model = _restricted(stated, facts)
            if not model.assumptions.consistent:
                return Condition((sp.false,), True, is_relative)
            facts += within(patience / 2, partial(needs, model), [])
    model = _restricted(stated, facts)
    if not model.assumptions.consistent:
        return Condition((sp.false,), True, is_relative)
    is_enough = within(patience, lambda: _all_of(*_verdicts(Examination(model, patience / 2))), None)
    return Condition(
        tuple(fact.relation() for fact in essential(facts, stated.assumptions)), bool(is_enough), is_relative
    )


def _restricted(model: Model, facts: list[Fact]) -> Model:
    return replace(model, assumptions=with_facts(model.assumptions, facts))


def _domain_needs(examination: Examination) -> list[Fact]:
    """What the constants in f need in order to have a value, outside of any cases."""
    if examination.model.unit.has(sp.Piecewise):
        return []
    return [
        need
        for node, need in examination.hazards
        if need and not need.expr.free_symbols & examination.agents
        if isinstance(node, (sp.log, WeightedMedian)) or node.exp.is_Rational
    ]


def _corner_needs(model: Model) -> list[Fact]:
    """A simple function is 0 and 1 at the two corners."""
    needs = []
    for end in (0, 1):
        gaps = {corner.zero_exponents: corner.value - end for corner in corner_cases(model, end)}
        wrong = {zeros for zeros, gap in gaps.items() if gap.is_Rational and gap != 0}
        for zeros in sorted(wrong, key=lambda zeros: sorted(map(str, zeros))):
            is_hopeless = all(other in wrong for other in gaps if other >= zeros)
            if is_hopeless and all(model.assumptions.sign(exponent) in Sign.NONNEGATIVE for exponent in zeros):
                needs.append(Fact(sp.Add(*zeros), Sign.POSITIVE))
        rest = {gap for zeros, gap in gaps.items() if zeros not in wrong}
        if len(rest) == 1 and (gap := rest.pop()).free_symbols:
            needs += _zero_facts(gap)
    return needs


def _zero_facts(gap: sp.Expr) -> list[Fact]:
    """`gap = 0`, with an outer minimum or maximum turned into a bound where it has a constant among its inputs."""
    constant, rest = gap.as_coeff_Add()
    if isinstance(rest, (Minimum, Maximum)) and -constant in rest.inputs:
        side = Sign.NONNEGATIVE if isinstance(rest, Minimum) else Sign.NONPOSITIVE
        return [Fact(item + constant, side) for item in rest.inputs if item != -constant]
    return [] if gap.has(sp.oo, -sp.oo, sp.nan, sp.zoo) else [Fact(gap, Sign.ZERO)]
