"""Who matters for the mean final opinion in a weighted Hegselmann–Krause model?

In each round, every agent moves to the weighted mean of the opinions within CONFIDENCE of its own.
"""

import numpy as np

import symimp

WEIGHTS = np.array([4.0, 2.0, 1.0, 1.0])
CONFIDENCE = 0.3
MAX_ROUNDS = 100


def mean_final_opinion(opinions):
    """Takes one profile of initial opinions, or many, one in each row."""
    for _ in range(MAX_ROUNDS):
        is_heard = np.abs(opinions[..., :, None] - opinions[..., None, :]) <= CONFIDENCE
        influence = is_heard * WEIGHTS
        moved = (influence @ opinions[..., None])[..., 0] / influence.sum(axis=-1)
        if np.abs(moved - opinions).max() < 1e-12:
            break
        opinions = moved
    return opinions.mean(axis=-1)


if __name__ == "__main__":
    print(symimp.derive(mean_final_opinion, len(WEIGHTS), seed=1, tolerance=3e-3))
