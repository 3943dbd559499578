# The display of this hygrometer changes too fast to write down each reading. Only the lowest and
# the highest reading were noted. They come from table 2 of Zakharov and Botsiura (2025).
# Run `budget run FILE --explain`. Then add `--rules published` to see the paper's own formula.
format: 1
title: Hygrometer at 25 %RH, noted by its extremes
coverage: {method: rules}

outputs:
  error:
    model: indication - (reference + chamber)
    unit: "%RH"
    tolerance: {low: -2, high: 2, rule: guarded}

inputs:
  indication:
    unit: "%RH"
    readings: {min: 26.10, max: 26.14, n: 10}   # n is how often the display was updated
    resolution: 0.01
    # The uncertainty depends on the distribution of the readings, which `law` declares.
    # It is better to measure that distribution. Log a long series of readings once, and run
    # `budget profile LOG.csv -o profile.yaml`. Then write law: {profile: profile.yaml}
    law: normal
  reference:
    value: 25.30 %RH
    components:
      - {name: certificate, expanded: 0.8, k: 2}
      - {name: drift, half_width: 0.2}
  chamber:
    description: the humidity generator's non-uniformity
    value: 0 %RH
    half_width: 0.3
