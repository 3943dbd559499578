# This procedure finds the volume of a pipette at 20 °C, from weighings of the water that it delivers.
format: 1
title: Pipette, by weighing
coverage: {method: rules}

# `let` gives names to parts of the model. The two density functions are built in.
let:
  rho_w: water_density(t_water)
  rho_a: air_density(t_air, p, h)
  Z: {description: volume for each unit of indicated mass, unit: µL/mg, model: "(1 - rho_a / 8000 (kg/m^3)) / (rho_w - rho_a)"}

outputs:
  V:
    description: delivered volume at 20 °C
    model: (m + evaporation) * Z * (1 - gamma * (t_water - 20 °C))
    unit: µL
    relative: true
  error:
    model: V - nominal
    unit: µL
    tolerance: {within: 0.8 % of nominal}

inputs:
  nominal: {description: selected volume, unit: µL}
  m:
    description: indication of the balance
    unit: mg
    resolution: 0.01
    category: weighing
    components:
      - {name: balance, expanded: "hypot(0.02 mg, 20 ppm of value)", k: 2}
  evaporation: {value: 0.02 mg, half_width: 0.01, category: weighing}
  t_water: {unit: °C, half_width: 0.2, category: surroundings}
  t_air: {unit: °C, half_width: 0.5, category: surroundings}
  p: {unit: hPa, half_width: 2, category: surroundings}
  h: {unit: "%RH", half_width: 10, category: surroundings}
  gamma: {description: cubic expansion of the pipette, value: 1e-4 /K, half_width: 5e-5, category: pipette}
