# This job holds the readings of one measurement.
# The equation and the thermometer's coefficients are in the procedure, which `extends` names.
format: 1
extends: procedures/resistance-thermometer.yaml

inputs:
  R: {readings: [84.2831, 84.2838, 84.2826, 84.2835, 84.2829, 84.2833]}
