# This job holds the five weighing cycles of one weight.
# The model and the uncertainties are in the procedure, which `extends` names.
format: 1
extends: procedures/weight.yaml

inputs:
  A1: {readings: [0.00, 0.06, 0.03, 0.11, 0.08]}
  B1: {readings: [1.22, 1.33, 1.24, 1.37, 1.28]}
  B2: {readings: [1.27, 1.31, 1.23, 1.40, 1.34]}
  A2: {readings: [0.04, 0.05, 0.09, 0.12, 0.07]}
  rho_test: {value: 7950}
  t: {value: 20.6}
  p: {value: 982}
  h: {value: 46}
