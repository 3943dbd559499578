# This procedure calibrates a dial pressure gauge by comparison with a reference.
# The gauge is read once with rising pressure, and once with falling pressure.
format: 1
title: Pressure gauge, 0 to 60 bar
coverage: {method: rules}

# `let` gives names to parts of the model.
let:
  indication: (up + down) / 2 + reading + zero + hysteresis
  reference: standard + rho * 9.81 (m/s^2) * head

outputs:
  error:
    model: indication - reference
    unit: bar
    tolerance: {within: 1 % of 60 bar}

inputs:
  up: {description: indication with rising pressure, unit: bar}
  down: {description: indication with falling pressure, unit: bar}
  reading:
    description: reading the scale, to a fifth of a division
    value: 0 bar
    half_width: 0.1
    category: gauge
  zero: {description: shift of zero over the cycle, value: 0 bar, half_width: 0.05, category: gauge}
  hysteresis:
    value: 0 bar
    half_width: abs(down - up) / 2 # computed at each point from its two readings
    category: gauge
  standard:
    description: pressure at the reference
    unit: bar
    expanded: max(0.4 mbar, 100 ppm of value)
    k: 2
    category: reference
  head: {description: height of the reference above the gauge, value: 0 cm, half_width: 2, category: reference}
  rho: {description: density of the oil, value: 860 kg/m^3}
