"""Exact power indices."""

from fractions import Fraction
from math import factorial

from symimp.games.simple import SimpleGame, WeightedGame


def swings_by_size(game: SimpleGame) -> tuple[tuple[int, ...], ...]:
    """Entry [i][k] counts the losing coalitions of k agents that agent i turns into winning ones."""
    n = game.n
    if isinstance(game, WeightedGame):
        rows = {weight: _weighted_swings(game, weight) for weight in set(game.weights)}
        return tuple(rows[weight] for weight in game.weights)
    table = [[0] * n for _ in range(n)]
    wins = [game.wins(mask) for mask in range(1 << n)]
    for mask in range(1 << n):
        for agent in range(n):
            if not wins[mask] and wins[mask | 1 << agent]:
                table[agent][mask.bit_count()] += 1
    return tuple(map(tuple, table))


def _weighted_swings(game: WeightedGame, weight: int) -> tuple[int, ...]:
    others = list(game.weights)
    others.remove(weight)
    counts = {(0, 0): 1}
    for other in others:
        for (size, total), count in list(counts.items()):
            if total + other < game.quota:
                counts[size + 1, total + other] = counts.get((size + 1, total + other), 0) + count
    row = [0] * game.n
    for (size, total), count in counts.items():
        if total + weight >= game.quota:
            row[size] += count
    return tuple(row)


def shapley_shubik(game: SimpleGame) -> tuple[Fraction, ...]:
    """The share of the orders of the agents in which each agent is pivotal."""
    n = game.n
    orders = [factorial(k) * factorial(n - 1 - k) for k in range(n)]
    return tuple(Fraction(sum(map(int.__mul__, row, orders)), factorial(n)) for row in swings_by_size(game))


def swings(game: SimpleGame) -> tuple[int, ...]:
    """The number of losing coalitions that each agent turns into winning ones."""
    return tuple(map(sum, swings_by_size(game)))
