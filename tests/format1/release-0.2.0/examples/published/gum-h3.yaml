# The readings are those of JCGM 100:2008 (GUM), example H.3, table H.6.
format: 1
title: Calibration line of a thermometer (GUM H.3)

fits:
  - intercept: y_1
    slope: y_2
    x_unit: K                     # each reading less 20 °C
    y_unit: K                     # the correction observed at it
    x: [1.521, 2.012, 2.512, 3.003, 3.507, 3.999, 4.513, 5.002, 5.503, 6.010, 6.511]
    y: [-0.171, -0.169, -0.166, -0.159, -0.164, -0.165, -0.156, -0.157, -0.159, -0.161, -0.160]

outputs:
  b: {model: y_1 + y_2 * θ, unit: K, description: correction at 30 °C}

inputs:
  θ: {value: 10 K, description: 30 °C less 20 °C}
