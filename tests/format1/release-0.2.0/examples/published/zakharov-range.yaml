# The readings and the fit of α are those of Zakharov and Botsiura 2025, table 2 and equation 8.
format: 1
title: A hygrometer's Type A uncertainty from the range (Zakharov and Botsiura 2025)
rules: published

outputs:
  humidity: {model: indication, unit: "%RH"}

inputs:
  indication:
    unit: "%RH"
    readings: [26.13, 26.11, 26.12, 26.10, 26.14, 26.10, 26.11, 26.13, 26.14, 26.12]
    law: {alpha: {a: 0.8508, b: 0.862}}
    policy: {method: range}
