# A budget to start from: the error of a hygrometer at 25 %RH.
# Put in your own names and numbers. Then run `budget run FILE`. Add `--explain` to see the reasons.
format: 1
title: Hygrometer at 25 %RH

# The rule pack chooses the methods. Write calibrated, published, gum, or the path of your own pack.
rules: calibrated
# The result is stated for 95 % coverage. The rule pack chooses how the coverage factor k is found.
coverage: {probability: 0.95, method: rules}

# The outputs are the quantities that you want to know (the measurands).
outputs:
  error:
    model: indication - reference # a formula that uses the names of the inputs
    unit: "%RH"

# The inputs are the quantities in the model, with what you know about each.
inputs:
  indication:
    unit: "%RH"
    # Repeated readings give a Type A uncertainty.
    # To read them from a file, write readings: {file: run.csv, column: RH}
    readings: [26.13, 26.11, 26.12, 26.10, 26.14, 26.10, 26.11, 26.13, 26.14, 26.12]
    resolution: 0.01              # the smallest step δ of the display; it adds u = δ/√12
  reference:
    value: 25.30 %RH
    # Each component is a Type B uncertainty. A number without a unit is in the unit of the input.
    components:
      - {name: certificate, expanded: 0.8, k: 2}
      - {name: drift, half_width: 0.2}   # the drift lies within ±0.2 %RH

# `budget plan FILE` finds how many readings keep the expanded uncertainty U within this target.
plan: {input: indication, target: 0.9 %RH}
