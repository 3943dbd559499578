# The daily figures are those of JCGM 100:2008 (GUM), example H.5, table H.9.
format: 1
title: Zener voltage standard over ten days (GUM H.5)

outputs:
  V_S: {model: V, unit: V, description: voltage of the standard}

inputs:
  V:
    description: five readings on each day
    unit: V
    readings:
      groups:
        - {n: 5, mean: 10.000172, sd: 60e-6}
        - {n: 5, mean: 10.000116, sd: 77e-6}
        - {n: 5, mean: 10.000013, sd: 111e-6}
        - {n: 5, mean: 10.000144, sd: 101e-6}
        - {n: 5, mean: 10.000106, sd: 67e-6}
        - {n: 5, mean: 10.000031, sd: 93e-6}
        - {n: 5, mean: 10.000060, sd: 80e-6}
        - {n: 5, mean: 10.000125, sd: 73e-6}
        - {n: 5, mean: 10.000163, sd: 88e-6}
        - {n: 5, mean: 10.000041, sd: 86e-6}
