# The activity concentration of a water sample, from a gross count and a background count.
# It shows how to give counts, and how to get the decision threshold and the detection limit.
format: 1
title: Alpha activity in water
coverage: {method: rules}

outputs:
  activity:
    model: (gross / t_gross - blank / t_blank) / (volume * efficiency * recovery)
    unit: Bq/L
    # `gross` names the input that holds the gross count. `alpha` is the probability of a false
    # detection, and `beta` is the probability of missing a real activity.
    detection: {gross: gross, alpha: 5 %, beta: 5 %}

inputs:
  gross: {counts: 214, description: counts with the sample}   # N counts have u = √N
  blank: {counts: 1830, description: counts of the background}
  t_gross: {value: 600 s}
  t_blank: {value: 7200 s}
  volume: {value: 0.5 L, standard: 0.005}
  efficiency: {value: 0.31, expanded: 0.02, k: 2}
  recovery: {value: 0.82, standard: 0.05, distribution: lognormal}
