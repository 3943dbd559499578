# The figures are those of JCGM 101:2008, 9.2.2 and 9.2.4.
format: 1
title: Additive model (JCGM 101 9.2)
monte_carlo: {trials: 2e6, seed: 101}

outputs:
  Y: {model: X_1 + X_2 + X_3 + X_4}

inputs:
  X_1: {value: 0, standard: 1}
  X_2: {value: 0, standard: 1}
  X_3: {value: 0, standard: 1}
  X_4: {value: 0, standard: 1}

points:
  - name: normal inputs
  - name: rectangular inputs, one of them dominant
    inputs:
      X_1: {distribution: rectangular}
      X_2: {distribution: rectangular}
      X_3: {distribution: rectangular}
      X_4: {distribution: rectangular, standard: 10}
