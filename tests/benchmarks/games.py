"""Voting games at real size, beside the floating-point `powerindex` package."""

import random
import subprocess
import sys

from harness import Case

# Electoral votes for 2024 and 2028, with Maine and Nebraska as blocs.
ELECTORAL_COLLEGE = [
    54, 40, 30, 28, 19, 19, 17, 16, 16, 15, 14, 13, 12, 11, 11, 11, 11, 10, 10, 10, 10, 10, 9, 9, 8, 8, 8, 7, 7, 6,
    6, 6, 6, 6, 6, 5, 5, 4, 4, 4, 4, 4, 4, 4, 3, 3, 3, 3, 3, 3, 3,
]  # fmt: skip
# Populations for votes in the Council of the EU in 2024 (Council Decision 2023/2827, Annex III).
EU_POPULATIONS = [
    84311244, 68070697, 59691110, 48063694, 37723532, 19051562, 17956453, 11754004, 10833385, 10541000, 10516621,
    10415585, 9599744, 9087000, 6498567, 5921952, 5593070, 5454629, 5194336, 3850894, 2857279, 2116972, 1883008,
    1365884, 920701, 658278, 542051,
]  # fmt: skip
# Votes of the members of the IMF on 2 October 2022 (imf.org, Members' Quotas and Voting Power), largest first.
IMF = [
    831401, 309664, 306288, 267803, 203010, 203010, 152159, 132603, 130496, 111879, 111698, 101385, 96814, 90586,
    88824, 87286, 67183, 65566, 59170, 48045, 47943, 45759, 42413, 40779, 40378, 39006, 38686, 37797, 37130, 35958,
    35853, 33578, 33332, 31971, 26004, 25748, 25565, 24571, 23261, 22060, 21904, 21888, 21830, 21769, 21577, 21058,
    20859, 20794, 20668, 19573, 18902, 18097, 17191, 14804, 14677, 13980, 13043, 12990, 12125, 12119, 11469, 11241,
    10422, 10403, 8860, 8839, 8810, 8633, 8527, 8436, 8274, 8007, 7963, 7794, 7761, 7324, 7247, 6971, 6911, 6903,
    6887, 6627, 6329, 6233, 6157, 5875, 5750, 5745, 5437, 5409, 5376, 5288, 5227, 5153, 5069, 4890, 4782, 4697,
    4695, 4677, 4497, 4472, 4466, 4395, 4331, 4219, 4111, 4091, 4059, 4043, 3957, 3919, 3903, 3895, 3860, 3845,
    3731, 3619, 3601, 3563, 3533, 3473, 3431, 3370, 3325, 3283, 3277, 3235, 3209, 3199, 3184, 3142, 3097, 3093,
    3079, 3061, 3034, 3028, 2999, 2927, 2881, 2862, 2861, 2852, 2847, 2775, 2748, 2747, 2747, 2697, 2663, 2573,
    2517, 2443, 2404, 2285, 2284, 2244, 2182, 2157, 2081, 2064, 1951, 1777, 1743, 1726, 1715, 1697, 1696, 1688,
    1673, 1671, 1667, 1663, 1659, 1637, 1623, 1621, 1618, 1607, 1597, 1584, 1576, 1574, 1571, 1531, 1508, 1508,
    1487, 1484,
]  # fmt: skip


def random_weights(n, largest=100):
    rng = random.Random(n)
    return [rng.randint(1, largest) for _ in range(n)]


def both_indices(weights):
    from symimp import Game

    def work():
        game = Game(None, weights)
        return game.shapley_shubik(), game.banzhaf()

    return work


def both_by_powerindex(weights):
    from powerindex import Game

    def work():
        game = Game(sum(weights) // 2 + 1, weights=list(weights))
        game.calc_shapley_shubik()
        game.calc_banzhaf()

    return work


def lisbon():
    from symimp import Game

    def work():
        game = Game("65%", EU_POPULATIONS) & Game(15, [1] * 27) | Game(24, [1] * 27)
        return game.shapley_shubik(), game.banzhaf()

    return work


def census(n):
    from symimp.games.census import constant_sum_games

    return sum(1 for _ in constant_sum_games(n))


def ten_processes(*arguments):
    for _ in range(10):
        subprocess.run([sys.executable, *arguments], check=True, capture_output=True)


def majority(name, weights, target, compared=False):
    baseline = (lambda: both_by_powerindex(weights)) if compared else None
    return Case(name, lambda: both_indices(weights), baseline, target)


def start_up(*arguments):
    return Case(
        f"ten starts of symimp {' '.join(arguments)}",
        lambda: ten_processes("-m", "symimp", *arguments),
        lambda: ten_processes("-c", "import sympy"),
        "2x faster than importing SymPy",
    )


CASES = [
    majority("US Electoral College", ELECTORAL_COLLEGE, "10x faster than powerindex", compared=True),
    majority("100 agents, weights 1..100", random_weights(100), "25x faster than powerindex", compared=True),
    majority("200 agents, weights 1..100", random_weights(200), "3 s"),
    majority("36 agents, weights 1..10^18", random_weights(36, 10**18), ""),
    majority("10,000 equal agents", [1] * 10_000, ""),
    Case("EU Council, Lisbon rule", lisbon, target="2 s"),
    majority("IMF", IMF, "120 s, 2 GB"),
    Case("census of 8 agents", lambda: census(8), target="60 s"),
    start_up("--help"),
    start_up("game", "[3; 2, 1, 1, 1]"),
]
