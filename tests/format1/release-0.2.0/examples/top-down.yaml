# One sample's result, compared with another lab's. The budget is in the procedure.
format: 1
extends: procedures/top-down.yaml

inputs:
  result: {value: 200}
outputs:
  concentration:
    compare: {value: 190, expanded: 6, k: 2}
