# The readings are those of the EURACHEM/CITAC guide CG 4, example A5.
format: 1
title: Cadmium read from a calibration line (EURACHEM A5)

fits:
  - name: line
    x: [0.1, 0.1, 0.1, 0.3, 0.3, 0.3, 0.5, 0.5, 0.5, 0.7, 0.7, 0.7, 0.9, 0.9, 0.9]
    x_unit: mg/L
    y: [0.028, 0.029, 0.029, 0.084, 0.083, 0.081, 0.135, 0.131, 0.133, 0.180, 0.181, 0.183,
        0.215, 0.230, 0.216]

outputs:
  c: {model: "inverse(line, A)"}

inputs:
  A: {readings: [0.0712, 0.0716], pooled: {fit: line}}
