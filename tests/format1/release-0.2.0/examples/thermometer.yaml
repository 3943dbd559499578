# A digital thermometer against a Pt100 in a stirred bath.
# The Pt100's own calibration is a fitted line, from which the bath's temperature is read back.
format: 1
title: Digital thermometer near 25 °C
coverage: {method: rules}

fits:
  # R = R_0 + S·t over this short span. The fit gives R_0 and S as correlated inputs.
  - intercept: R_0
    slope: S
    x_unit: °C
    y_unit: Ω
    x: [20.002, 22.001, 23.998, 26.003, 28.000, 30.001]
    y: [107.7946, 108.5702, 109.3459, 110.1236, 110.8974, 111.6735]

outputs:
  bath:                           # an output may be used by another
    model: (R - R_0) / S + standard
    unit: °C
  correction:
    model: bath + gradient - indication
    unit: °C                      # a difference of two temperatures; mK would do as well

inputs:
  R:
    description: resistance of the Pt100
    unit: Ω
    readings: [109.7381, 109.7392, 109.7374, 109.7388, 109.7379, 109.7396]
    components:
      - {name: bridge, expanded: 15 ppm of value, k: 2}
  indication:
    unit: °C
    readings: [25.06, 25.07, 25.06, 25.06, 25.06, 25.07]
    resolution: 0.01
  standard:
    description: the standard against which the line was measured
    value: 0 K
    expanded: 10 mK               # an uncertainty is an interval, so mK and °C mix freely
    k: 2
  gradient:
    description: the bath's non-uniformity between the two probes
    value: 0 K
    half_width: 8 mK

correlations:
  # Both were read at the same moments, so the bath's swings cancel in the correction.
  - simultaneous: [R, indication]
