# This job holds the result for one sample, and compares it with the result of another lab.
# The uncertainties are in the procedure, which `extends` names.
format: 1
extends: procedures/top-down.yaml

inputs:
  result: {value: 200}
outputs:
  concentration:
    compare: {value: 190, expanded: 6, k: 2}
