# The figures are those of ISO 11929:2010, example 1(a).
format: 1
title: Alpha activity, with its characteristic limits

outputs:
  c: {model: (gross / t_g - blank / t_0) / (V * efficiency * f), unit: Bq/L, detection: {gross: gross}}

inputs:
  gross: {counts: 2591}
  blank: {counts: 41782}
  t_g: {value: 360 s}
  t_0: {value: 7200 s}
  V: {value: 0.5 L, standard: 0.005}
  efficiency: {value: 0.3, standard: 0.015}
  f: {limits: [0.4, 0.8]}
