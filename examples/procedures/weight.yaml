# This procedure compares a weight (B) with a reference (A) of the same nominal value.
# In each cycle, the comparator is read in the order A, B, B, A. A steady drift then cancels.
format: 1
title: Weight of 1 kg, by ABBA cycles
coverage: {method: rules}

# `let` gives names to parts of the model.
let:
  difference: (B1 + B2 - A1 - A2) / 2 + display
  rho_a: air_density(t, p, h)
  buoyancy:
    unit: mg
    model: 1 kg * (rho_a - 1.2 (kg/m^3)) * (1 / rho_test - 1 / rho_ref)

outputs:
  deviation:
    description: conventional mass, less 1 kg
    model: reference + difference + buoyancy
    unit: mg
    tolerance: {within: 5 mg, rule: guarded}

# The first reading of each of these inputs belongs to the first cycle, and so on.
correlations:
  - simultaneous: [A1, B1, B2, A2]

inputs:
  A1: {description: first indication with the reference, unit: mg, category: comparator}
  B1: {description: first indication with the test weight, unit: mg, category: comparator}
  B2: {description: second indication with the test weight, unit: mg, category: comparator}
  A2: {description: second indication with the reference, unit: mg, category: comparator}
  display: {value: 0 mg, half_width: 0.01, distribution: triangular, category: comparator}
  reference:
    description: conventional mass of the reference, less 1 kg
    value: 0.31 mg
    category: reference
    components:
      - {name: certificate, expanded: 0.5, k: 2}
      - {name: drift, half_width: 0.15}
  rho_ref: {value: 8010 kg/m^3, expanded: 10, k: 2, category: buoyancy}
  rho_test: {unit: kg/m^3, expanded: 140, k: 2, category: buoyancy}
  t: {unit: °C, half_width: 0.3, category: buoyancy}
  p: {unit: hPa, half_width: 1, category: buoyancy}
  h: {unit: "%RH", half_width: 5, category: buoyancy}
