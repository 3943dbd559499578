# A budget to start from: the error of a hygrometer at 25 %RH.
# Run it with `budget run FILE --explain`.
format: 1
title: Hygrometer at 25 %RH
rules: calibrated                 # or published, gum, or the path of your lab's own pack
coverage: {probability: 0.95, method: rules}

outputs:
  error:
    model: indication - reference # arithmetic on the inputs' names
    unit: "%RH"

inputs:
  indication:
    unit: "%RH"
    # Type A. Readings may also come from a file: {file: run.csv, column: RH}
    readings: [26.13, 26.11, 26.12, 26.10, 26.14, 26.10, 26.11, 26.13, 26.14, 26.12]
    resolution: 0.01              # the display's step; counts δ/√12
  reference:
    value: 25.30 %RH
    components:                   # Type B; a bare number is in the input's unit
      - {name: certificate, expanded: 0.8, k: 2}
      - {name: drift, half_width: 0.2}

# `budget plan FILE` finds the fewest readings that meet this target.
plan: {input: indication, target: 0.9 %RH}
