# The figures are those of EA-4/02, example S4.
format: 1
title: Gauge block of 50 mm (EA-4/02 S4)
coverage: {k: 2}
order: 2                          # δα and Δt are both 0, so their product counts only in this order

outputs:
  l_X:
    description: length of the gauge block at 20 °C
    model: l_S + δl_D + δl + δl_C - L * (α * δt + δα * Δt) - δl_V
    unit: mm

inputs:
  l_S: {description: the reference block, value: 50.000020 mm, expanded: 30 nm, k: 2}
  δl_D: {description: its drift, value: 0 nm, half_width: 30, distribution: triangular}
  δl:
    description: difference between the two blocks
    unit: nm
    readings: [-100, -90, -85, -95, -100]
    pooled: {sd: 12}
  δl_C: {description: offset and non-linearity of the comparator, value: 0 nm, half_width: 32}
  L: {description: nominal length, value: 50 mm}
  α: {description: mean expansion coefficient, value: 11.5e-6 /K}
  δt: {description: difference of the blocks' temperatures, value: 0 K, half_width: 0.05}
  δα:
    description: difference of their expansion coefficients
    value: 0 /K
    half_width: 2e-6
    distribution: triangular
  Δt: {description: departure of their mean temperature from 20 °C, value: 0 K, half_width: 0.5}
  δl_V: {description: contact away from the centre, value: 0 nm, half_width: 6.7}
