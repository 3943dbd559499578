# The power that a generator would deliver into 50 Ω. The reading of a power sensor is corrected for
# the mismatch. The two reflection coefficients are complex inputs, each with a modulus and a phase.
# The generator's phase was not measured, so it may have any value. The model is far from linear in
# that phase, so the rules take the result from Monte Carlo.
format: 1
title: RF power at 10 GHz
coverage: {method: rules}

# `let` gives a name to a part of the model.
let:
  mismatch: abs(1 - generator * sensor)^2

outputs:
  power: {model: reading * mismatch / factor, unit: mW}

inputs:
  reading: {unit: mW, readings: [0.9712, 0.9708, 0.9715, 0.9710, 0.9713, 0.9709]}
  factor: {value: 0.968, expanded: 0.012, k: 2, description: the sensor's calibration factor}
  sensor:
    description: reflection coefficient of the sensor, as measured
    modulus: {value: 0.045, expanded: 0.008, k: 2}
    phase: {value: -62°, expanded: 10, k: 2}
  generator:
    description: reflection coefficient of the generator, of unknown phase
    modulus: {value: 0.15, half_width: 0.03}
    phase: {value: 0°, half_width: 180}
