# The figures are those of JCGM 100:2008 (GUM), example H.1.
format: 1
title: End gauge of 50 mm (GUM H.1)
coverage: {probability: 0.99, truncate: true}   # whole degrees of freedom, as in the GUM's table

outputs:
  l:
    model: l_s + d - l_s * (δα * θ + α_s * δθ)
    unit: nm

inputs:
  l_s:
    description: length of the standard at 20 °C
    value: 50.000623 mm
    expanded: 0.075 µm
    k: 3
    dof: 18
  d:
    description: measured difference between the two gauges
    value: 215 nm
    components:
      - {name: repeats, standard: 5.8, dof: 24}
      - {name: random, standard: 3.9, dof: 5}
      - {name: systematic, standard: 6.7, reliability: 25 %}
  α_s:
    description: thermal expansion coefficient of the standard
    value: 11.5e-6 /K
    half_width: 2e-6
  θ:
    description: departure of the bed from 20 °C
    value: -0.1 K
    components:
      - {name: mean, standard: 0.2}
      - {name: cycle, half_width: 0.5, distribution: arcsine}
  δα:
    description: difference of the expansion coefficients
    value: 0 /K
    half_width: 1e-6
    reliability: 10 %
  δθ:
    description: difference of the gauges' temperatures
    value: 0 K
    half_width: 0.05
    reliability: 50 %
