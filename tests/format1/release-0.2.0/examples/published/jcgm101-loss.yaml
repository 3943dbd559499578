# The figures are those of JCGM 101:2008, 9.4, with both estimates at zero and no correlation.
format: 1
title: Comparison loss of a power meter (JCGM 101 9.4)
monte_carlo: {trials: 2e6, seed: 101}

outputs:
  δY: {model: X_1^2 + X_2^2, description: comparison loss}

inputs:
  X_1: {description: real part of the reflection coefficient, value: 0, standard: 0.005}
  X_2: {description: its imaginary part, value: 0, standard: 0.005}
