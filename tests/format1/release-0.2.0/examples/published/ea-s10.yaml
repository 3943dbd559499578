# The figures are those of EA-4/02, example S10.
format: 1
title: Vernier caliper at 150 mm (EA-4/02 S10)
coverage: {probability: 0.95, method: convolution}   # two rectangular terms dominate

outputs:
  E_X:
    description: error of indication
    model: l_iX - l_S + L_S * α * Δt + δl_iX + δl_M
    unit: mm

inputs:
  l_iX: {description: indication, value: 150.10 mm}
  l_S: {description: length of the gauge block, value: 150 mm, half_width: 0.0008}
  L_S: {description: its nominal length, value: 150 mm}
  α: {description: mean expansion coefficient, value: 11.5e-6 /K}
  Δt: {description: difference of the temperatures, value: 0 K, half_width: 2}
  δl_iX: {description: finite resolution, value: 0 µm, half_width: 25}
  δl_M: {description: mechanical effects, value: 0 µm, half_width: 50}
