# This procedure finds a temperature below 0 °C from the resistance of a platinum thermometer.
# Below 0 °C, the Callendar-Van Dusen equation is of the fourth degree in t. So `solve` gives the
# equation, and `near` gives a rough value of t from which the program finds the solution.
format: 1
title: Platinum resistance thermometer, below 0 °C
coverage: {method: rules}

outputs:
  t:
    solve: R0 * (1 + A * t + B * t^2 + C * (t - 100 °C) * t^3) = R - heating
    near: -50 °C

inputs:
  R:
    description: measured resistance
    unit: Ω
    resolution: 0.1 mΩ
    category: meter
    components:
      - {name: data sheet, half_width: 12 ppm of value + 3 ppm of 100 Ω}
  heating: {description: rise by self-heating, value: 0.8 mΩ, half_width: 50 % of value, category: sensor}
  R0: {description: resistance at 0 °C, value: 100.012 Ω, expanded: 4 mΩ, k: 2, category: sensor}
  A: {value: 3.9083e-3 /°C, expanded: 50 ppm of value, k: 2, category: sensor}
  B: {value: -5.775e-7 /°C^2}
  C: {value: -4.183e-12 /°C^4}
