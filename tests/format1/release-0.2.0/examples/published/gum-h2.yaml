# The readings are those of JCGM 100:2008 (GUM), example H.2, table H.2.
format: 1
title: Resistance and reactance, measured together (GUM H.2)

outputs:
  R: {model: V / I * cos(φ), unit: Ω, description: resistance}
  X: {model: V / I * sin(φ), unit: Ω, description: reactance}
  Z: {model: V / I, unit: Ω, description: magnitude of the impedance}

inputs:
  V:
    description: amplitude of the voltage
    unit: V
    readings: [5.007, 4.994, 5.005, 4.990, 4.999]
  I:
    description: amplitude of the current
    unit: mA
    readings: [19.663, 19.639, 19.640, 19.685, 19.678]
  φ:
    description: phase of the voltage against the current
    unit: rad
    readings: [1.0456, 1.0438, 1.0468, 1.0428, 1.0433]

correlations:
  - simultaneous: [V, I, φ]       # five sets of three readings
