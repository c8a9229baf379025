"""Whatever is claimed about a random formula must agree with its exact values on a grid."""

from fractions import Fraction
from itertools import combinations, product
from random import Random
from statistics import median

import pytest

import symimp

GRID = [Fraction(k, 6) for k in range(7)]
POINTS = list(product(GRID, repeat=3))
FORMS = [
    ("({0} + {1})/2", lambda a, b: (a + b) / 2),
    ("{0}*{1}", lambda a, b: a * b),
    ("min({0}, {1})", min),
    ("max({0}, {1})", max),
    ("({0} + {1} - {0}*{1})", lambda a, b: a + b - a * b),
    ("({0} - {1}/3)", lambda a, b: a - b / 3),
    ("abs({0} - {1})", lambda a, b: abs(a - b)),
    ("({0} + {1} + abs({0} - {1}))/2", max),
    ("{0}/(1 + ({1})**2)", lambda a, b: a / (1 + b**2)),
    ("({0})**2*(2 - {1})", lambda a, b: a**2 * (2 - b)),
    ("median({0}, {1}, 1/3)", lambda a, b: median([a, b, Fraction(1, 3)])),
    ("piecewise(({0}, {1} > 1/2), (0, True))", lambda a, b: a if b > Fraction(1, 2) else 0 * a),
    ("piecewise(({0}, {0} <= {1}), ({1}, True))", min),
]


def formula(random, depth):
    if not depth or random.random() < 0.15:
        k = random.randrange(3)
        return f"x{k + 1}", lambda point: point[k]
    (pattern, join), (left, f), (right, g) = random.choice(FORMS), *(formula(random, depth - 1) for _ in range(2))
    return f"({pattern.format(left, right)})", lambda point: join(f(point), g(point))


def changed(point, places):
    return tuple(places.get(place, value) for place, value in enumerate(point))


def assert_sound(seed, depth):
    text, f = formula(Random(seed), depth)
    values = {point: f(point) for point in POINTS}
    if len(set(values.values())) == 1:
        return
    found = symimp.check(f"f(x1, x2, x3) = {text}", timeout=2)
    rises = [[values[changed(p, {k: p[k] + GRID[1]})] - values[p] for p in POINTS if p[k] < 1] for k in range(3)]
    if found.monotone:
        assert min(map(min, rises)) >= 0, text
    if found.monotone is False:
        low, high = ([Fraction(value) for value in point.values()] for point in found.witnesses["monotone"].points)
        assert all(map(Fraction.__le__, low, high)) and f(low) > f(high), text
    if found.surjective:
        assert 0 <= min(values.values()) <= max(values.values()) <= 1, text
    if found.continuous:
        near = (changed(p, {k: p[k] + side * Fraction(1, 10**9)}) for p in POINTS for k in range(3) for side in (1, -1))
        nearest = {q: tuple(x.limit_denominator(6) for x in q) for q in near if 0 <= min(q) <= max(q) <= 1}
        assert all(abs(f(q) - values[p]) < 1e-6 for q, p in nearest.items()), text
    for agent in found.nulls:
        assert not any(rises[found.agents.index(agent)]), text
    for a, b in (pair for agents in found.symmetric for pair in combinations(map(found.agents.index, agents), 2)):
        assert all(values[p] == values[changed(p, {a: p[b], b: p[a]})] for p in POINTS), text


@pytest.mark.parametrize("seed", range(30))
def test_claims_about_a_random_formula(seed):
    assert_sound(seed, depth=2)
