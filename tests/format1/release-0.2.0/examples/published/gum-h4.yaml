# The figures are those of JCGM 100:2008 (GUM), example H.4, by its first approach (H.4.3.1).
format: 1
title: Radon activity of a water sample (GUM H.4)

outputs:
  A_x:
    description: activity concentration of the sample
    model: A_S * m_S / m_x * R_x / R_S
    unit: Bq/g

inputs:
  A_S: {value: 0.1368 Bq/g, standard: 0.0018, description: activity concentration of the standard}
  m_S: {value: 5.0192 g, standard: 0.0050, description: mass of the standard}
  m_x: {value: 5.0571 g, standard: 0.0010, description: mass of the sample}
  R_x:
    description: counting rate of the sample, corrected for background and decay
    unit: 1/min
    readings: [652.46, 666.48, 665.80, 655.68, 651.87, 623.31]
  R_S:
    description: counting rate of the standard, corrected likewise
    unit: 1/min
    readings: [194.65, 208.58, 211.08, 214.17, 213.92, 194.13]

correlations:
  - simultaneous: [R_x, R_S]      # six cycles of counting
