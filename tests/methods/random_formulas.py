"""Seeded random monotone formulas, as text, and the measures of any formula straight from the paper's definition."""

from itertools import permutations
from math import factorial

import numpy as np

SHAPES = [
    *("{0}", "{0}", "{0}", "{0}**2", "{0}**3", "sqrt({0})", "(1 - (1 - {0})**2)", "sin(pi*{0}/2)"),
    *("(exp({0}) - 1)/(exp(1) - 1)", "log(1 + {0})/log(2)", "2*{0}/(1 + {0})", "min(1, 3*{0}/2)"),
]
POLYNOMIAL_SHAPES = ["{0}", "{0}**2", "{0}**3", "(1 - (1 - {0})**2)"]
POLYNOMIAL_JOINS = ["({0})*({1})", "(({0}) + 2*({1}))/3", "(1 - (1 - ({0}))*(1 - ({1})))", "((({0}) + ({1}))/2)**2"]
JOINS = [
    *POLYNOMIAL_JOINS,
    *("min({0}, {1})", "max({0}, {1})", "min({0}, {1})", "median({0}, 2/5, {1})", "min(1, ({0}) + ({1})/2)"),
    *("max(0, ({0}) + ({1}) - 1)", "sqrt((({0}) + 3*({1}))/4)", "owa([1/4, 3/4], [{0}, {1}])", "sqrt(({0})*({1}))"),
]


def random_formula(rng, agents, shapes=SHAPES, joins=JOINS, repeats=1):
    """Runs from 0 to 1. Each agent occurs, and up to `repeats` of them twice."""
    names = [*agents, *rng.choices(agents, k=rng.randint(0, repeats))]
    parts = [rng.choice(shapes).format(name) for name in names]
    while len(parts) > 1:
        rng.shuffle(parts)
        parts.append(rng.choice(joins).format(parts.pop(), parts.pop()))
    return parts[0]


def by_definition(f, n, laws=None, points=60):
    """φ as the mean over all orders, and ψ̃, by the midpoint rule. `f` takes arrays; a law is a quantile function."""
    middles = (np.arange(points) + 0.5) / points
    axes = [
        (laws or {}).get(j, lambda u: u)(middles).reshape([-1 if k == j else 1 for k in range(n)]) for j in range(n)
    ]
    spans = {frozenset(range(n)): 0.0}

    def span(spoken):
        if spoken not in spans:
            top, bottom = (f(*(axes[j] if j in spoken else np.float64(end) for j in range(n))) for end in (1, 0))
            spans[spoken] = np.mean(top - bottom)
        return spans[spoken]

    phi = [0.0] * n
    for order in permutations(range(n)):
        for place, agent in enumerate(order):
            phi[agent] += (span(frozenset(order[:place])) - span(frozenset(order[: place + 1]))) / factorial(n)
    return phi, [span(frozenset(range(n)) - {agent}) for agent in range(n)]
