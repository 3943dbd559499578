# The calibration of a digital thermometer by comparison with a Pt100 in a stirred bath.
# A straight line is fitted to the Pt100's own calibration points. The temperature of the bath is
# computed from that line and from the measured resistance.
format: 1
title: Digital thermometer near 25 °C
coverage: {method: rules}

fits:
  # Over this short range, R = R_0 + S·t. The fit gives R_0 and S, with their correlation.
  - intercept: R_0
    slope: S
    x_unit: °C
    y_unit: Ω
    x: [20.002, 22.001, 23.998, 26.003, 28.000, 30.001]
    y: [107.7946, 108.5702, 109.3459, 110.1236, 110.8974, 111.6735]

outputs:
  bath:                           # the model of another output may use this one
    model: (R - R_0) / S + standard
    unit: °C
  correction:
    model: bath + gradient - indication
    unit: °C                      # this is a temperature difference, so mK is also allowed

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
    expanded: 10 mK               # an uncertainty is a difference, so 10 mK equals 0.010 °C
    k: 2
  gradient:
    description: the bath's non-uniformity between the two probes
    value: 0 K
    half_width: 8 mK

correlations:
  # Both were read at the same moments, so changes of the bath's temperature cancel in the correction.
  - simultaneous: [R, indication]
