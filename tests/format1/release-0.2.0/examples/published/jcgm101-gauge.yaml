# The figures are those of JCGM 101:2008, 9.5: GUM H.1, with a distribution for each input.
format: 1
title: Gauge block (JCGM 101 9.5)
coverage: {probability: 0.99}
monte_carlo: {trials: 2e6, seed: 101}

outputs:
  δL:
    description: length of the gauge block, less its nominal length
    model: L_s + D + d_1 + d_2 - L_s * (δα * (θ_0 + Δ) + α_s * δθ) - L_nom
    unit: nm

inputs:
  L_s: {description: the reference block, value: 50.000623 mm, standard: 25 nm, dof: 18}
  D: {description: mean difference in length, value: 215 nm, standard: 6, dof: 24}
  d_1: {description: random effects of the comparator, value: 0 nm, standard: 4, dof: 5}
  d_2: {description: its systematic effects, value: 0 nm, standard: 7, dof: 8}
  α_s: {description: expansion coefficient of the reference, value: 11.5e-6 /K, half_width: 2e-6}
  θ_0: {description: mean departure from 20 °C, value: -0.1 K, standard: 0.2}
  Δ: {description: cycle of the temperature, value: 0 K, half_width: 0.5, distribution: arcsine}
  δα:
    description: difference of the expansion coefficients
    value: 0 /K
    half_width: 1.0e-6
    distribution: curvilinear
    inexactness: 0.1e-6
  δθ:
    description: difference of the temperatures
    value: 0 K
    half_width: 0.050
    distribution: curvilinear
    inexactness: 0.025
  L_nom: {description: nominal length, value: 50 mm}
