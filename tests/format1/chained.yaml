# Format 1, as first released. Every later version must open this file: never edit it.
title: A chain, with a tolerance
outputs:
  error: {model: indication - standard, unit: mV, tolerance: {within: 4 V}}
inputs:
  standard: {from: budget.yaml, output: line, point: as given}
  indication: {unit: V, readings: [2.1, 2.4, 1.9, 2.2, 2.0, 2.3], resolution: 100 mV}
