# The activity concentration of a water sample, from a gross count and a background count.
# It shows counts, a decision threshold and a detection limit.
format: 1
title: Alpha activity in water
coverage: {method: rules}

outputs:
  activity:
    model: (gross / t_gross - blank / t_blank) / (volume * efficiency * recovery)
    unit: Bq/L
    detection: {gross: gross, alpha: 5 %, beta: 5 %}

inputs:
  gross: {counts: 214, description: counts with the sample}   # u = √N
  blank: {counts: 1830, description: counts of the background}
  t_gross: {value: 600 s}
  t_blank: {value: 7200 s}
  volume: {value: 0.5 L, standard: 0.005}
  efficiency: {value: 0.31, expanded: 0.02, k: 2}
  recovery: {value: 0.82, standard: 0.05, distribution: lognormal}
