# The figures are those of EA-4/02, example S2.
format: 1
title: Weight of 10 kg (EA-4/02 S2)
coverage: {k: 2}

outputs:
  m_X:
    description: conventional mass of the weight
    model: m_S + δm_D + δm + δm_C + δB
    unit: g

inputs:
  m_S: {description: the reference weight, value: 10000.005 g, expanded: 0.045, k: 2}
  δm_D: {description: its drift since its calibration, value: 0 mg, half_width: 15}
  δm:
    description: difference between the two weights
    unit: mg
    readings: [10, 30, 20]
    pooled: {sd: 25}
  δm_C: {description: eccentricity and magnetic effects, value: 0 mg, half_width: 10}
  δB: {description: air buoyancy, value: 0 mg, half_width: 10}
