# The figures are those of JCGM 101:2008, 9.3.
format: 1
title: Mass calibration (JCGM 101 9.3)
monte_carlo: {trials: 2e6, seed: 101}

outputs:
  δm:
    description: conventional mass of the weight, less its nominal mass
    model: (m_R + δm_R) * (1 + (ρ_a - ρ_a0) * (1 / ρ_W - 1 / ρ_R)) - m_nom
    unit: mg

inputs:
  m_R: {description: the reference weight, value: 100000 mg, standard: 0.050}
  δm_R: {description: the small weight that balances the two, value: 1.234 mg, standard: 0.020}
  ρ_a: {description: density of the air, value: 1.20 kg/m³, half_width: 0.10}
  ρ_a0: {description: its conventional value, value: 1.2 kg/m³}
  ρ_W: {description: density of the weight, value: 8000 kg/m³, half_width: 1000}
  ρ_R: {description: density of the reference, value: 8000 kg/m³, half_width: 50}
  m_nom: {description: nominal mass, value: 100000 mg}
