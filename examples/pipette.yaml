# This job holds the weighings of one pipette.
# The model and the uncertainties are in the procedure, which `extends` names.
format: 1
extends: procedures/pipette.yaml

inputs:
  nominal: {value: 100}
  m: {readings: [99.62, 99.71, 99.55, 99.68, 99.74, 99.59, 99.66, 99.70, 99.57, 99.64]}
  t_water: {value: 21.4}
  t_air: {value: 21.8}
  p: {value: 1004}
  h: {value: 52}
