"""The axioms, and the definition itself, on seeded random monotone formulas."""

import random
from itertools import permutations
from math import factorial

import numpy as np
import pytest
import sympy as sp
from methods.random_formulas import JOINS, POLYNOMIAL_JOINS, POLYNOMIAL_SHAPES, by_definition, random_formula

import symimp

NAMES = ["x1", "x2", "x3", "x4"]
LATTICE_JOINS = [*POLYNOMIAL_JOINS[:3], "min({0}, {1})", "max({0}, {1})", "median({0}, 2/5, {1})"]


def exact_formula(seed):
    rng = random.Random(seed)
    return random_formula(rng, NAMES[:3], ["{0}", "{0}", "{0}**2"], LATTICE_JOINS, repeats=0)


def measures(model):
    result = symimp.derive(model, timeout=120)
    assert not any("dropped" in note for note in result.notes)
    return result.phi, result.psi_raw


def assert_equal(left, right):
    assert [sp.N(a - b, 30, chop=1e-20) for a, b in zip(left, right, strict=True)] == [0] * len(left)


@pytest.mark.parametrize("seed", range(10))
def test_efficiency_and_nulls(seed):
    phi, psi_raw = measures(f"f(x1, x2, x3, x4) = 2 + 3*({exact_formula(seed)})")
    assert_equal([sum(phi), phi[3], psi_raw[3]], [3, 0, 0])


@pytest.mark.parametrize("seed", range(10, 20))
def test_renaming_agents_permutes_the_result(seed):
    formula = exact_formula(seed)
    for own, renamed in zip(measures(formula), measures(f"f(x3, x1, x2) = {formula}"), strict=True):
        assert_equal([own[2], own[0], own[1]], renamed)


@pytest.mark.parametrize("seed", range(20, 30))
def test_the_dual_has_the_same_measures(seed):
    formula = exact_formula(seed)
    for own, dual in zip(measures(formula), measures(f"dual({formula})"), strict=True):
        assert_equal(own, dual)


@pytest.mark.parametrize("seed", range(12))
def test_phi_is_exactly_the_sum_over_all_orders(seed):
    rng = random.Random(seed)
    agents = sp.symbols(NAMES[: 2 + seed % 3])
    formula = random_formula(rng, [agent.name for agent in agents], POLYNOMIAL_SHAPES, POLYNOMIAL_JOINS)
    f = sp.Poly(sp.parse_expr(formula), *agents)

    def span(spoken):
        """The mean of x**k is 1/(k + 1); a silent agent is 1 above and 0 below."""
        total = 0
        for powers, coefficient in f.terms():
            pairs = list(zip(agents, powers, strict=True))
            if any(power for agent, power in pairs if agent not in spoken):
                total += coefficient / sp.prod(power + 1 for agent, power in pairs if agent in spoken)
        return total

    expected = [
        sum(span(order[: order.index(agent)]) - span(order[: order.index(agent) + 1]) for order in permutations(agents))
        for agent in agents
    ]
    assert measures(formula)[0] == tuple(total / factorial(len(agents)) for total in expected)


@pytest.mark.parametrize("seed", range(100, 116))
def test_any_formula_agrees_with_the_definition(seed):
    rng = random.Random(seed)
    names = NAMES[: rng.choice([2, 3])]
    formula = random_formula(rng, names, joins=JOINS)
    functions = {
        **{name: getattr(np, name) for name in ("sqrt", "sin", "exp", "log", "pi")},
        "min": np.minimum,
        "max": np.maximum,
        "median": lambda *values: np.median(np.broadcast_arrays(*values), axis=0),
        "owa": lambda weights, pair: weights[0] * np.maximum(*pair) + weights[1] * np.minimum(*pair),
    }
    f = eval(f"lambda {', '.join(names)}: {formula}", functions)
    result = symimp.derive(formula, timeout=5)
    phi, psi_raw = by_definition(f, len(names), points=600)
    assert result.values["phi"] == pytest.approx(phi, abs=3e-4)
    assert result.values["psi_raw"] == pytest.approx(psi_raw, abs=3e-4)
