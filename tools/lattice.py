"""Search for the generating vector of the lattice in observations/pivots/simulation.py.

The vector is built one component at a time. Each component is the best of 300 seeded candidates by
the weighted P2 criterion (Sloan and Joe, Lattice Methods for Multiple Integration), for 2^15, 2^18
and 2^19 points at once.
"""

import numpy as np

SIZE = 2**19
DIMENSIONS = 35

rng = np.random.default_rng(0)
index = np.arange(SIZE)
bernoulli = 2 * np.pi**2 * ((index / SIZE) ** 2 - index / SIZE + 1 / 6)
product = np.ones(SIZE)
vector = []
for dimension in range(DIMENSIONS):
    weight = 0.08 if dimension < 9 else 0.01
    candidates = 2 * rng.integers(SIZE // 2, size=300) + 1 if dimension else [1]
    least_error = np.inf
    for candidate in candidates:
        trial = product * (1 + weight * bernoulli[index * candidate & (SIZE - 1)])
        error = sum(np.log(abs(trial[::stride].mean() - 1) + 1e-300) for stride in (1, 2, 16))
        if error < least_error:
            least_error = error
            best_candidate = int(candidate)
            best_product = trial
    product = best_product
    vector.append(best_candidate)
print(vector)
