# A hygrometer whose display flickers too fast to write down: only its extremes were noted.
# The ten readings behind them are those of Zakharov and Botsiura 2025, table 2.
# Compare `budget run FILE --explain` with `--rules published`, which takes the paper's formula.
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
    readings: {min: 26.10, max: 26.14, n: 10}   # n counts the display's updates
    resolution: 0.01
    # What two extremes are worth depends on the law of the scatter. Better than a textbook law is
    # the instrument's own: log it once, run `budget profile LOG.csv -o profile.yaml`, and write
    # law: {profile: profile.yaml}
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
