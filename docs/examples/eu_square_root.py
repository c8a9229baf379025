"""Voting weights for the 27 states of the EU, with importance proportional to the square root of population.

The populations are those fixed for Council votes in 2024 by Council Decision 2023/2827, Annex III, as transcribed in
https://github.com/RAHV-FB/eu-intel/blob/8b344b1/pipeline/analysis/council_qmv.py. They add up to 450,473,252.
"""

from math import sqrt

import symimp

POPULATIONS = {
    "Germany": 84_311_244,
    "France": 68_070_697,
    "Italy": 59_691_110,
    "Spain": 48_063_694,
    "Poland": 37_723_532,
    "Romania": 19_051_562,
    "Netherlands": 17_956_453,
    "Belgium": 11_754_004,
    "Czechia": 10_833_385,
    "Sweden": 10_541_000,
    "Portugal": 10_516_621,
    "Greece": 10_415_585,
    "Hungary": 9_599_744,
    "Austria": 9_087_000,
    "Bulgaria": 6_498_567,
    "Denmark": 5_921_952,
    "Finland": 5_593_070,
    "Slovakia": 5_454_629,
    "Ireland": 5_194_336,
    "Croatia": 3_850_894,
    "Lithuania": 2_857_279,
    "Slovenia": 2_116_972,
    "Latvia": 1_883_008,
    "Estonia": 1_365_884,
    "Cyprus": 920_701,
    "Luxembourg": 658_278,
    "Malta": 542_051,
}

roots = [sqrt(population) for population in POPULATIONS.values()]
target = [root / sum(roots) for root in roots]
found = symimp.design("[q; w1, ..., w27]", target, measure="psi")
quota, *weights = map(int, found.parameters.values())

print(f"Quota {quota} of {sum(weights)}, at distance {found.distance:.5f} from the target")
print(f"{'State':<12} {'Weight':>6} {'Target':>7} {'Banzhaf':>8}")
for state, weight, wanted, reached in zip(POPULATIONS, weights, target, found.reached, strict=True):
    print(f"{state:<12} {weight:>6} {wanted:>7.2%} {float(reached):>8.2%}")
