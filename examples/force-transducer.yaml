# The calibration of a force transducer by ISO 376. Repeatability follows Hawam and others (2025).
# As in ISO 376, each correction is relative, and its estimate is 0.
format: 1
title: Force transducer, 100 kN (ISO 376)
coverage: {method: rules}

outputs:
  deflection:
    model: rotated * repeated / first * (1 + force + creep + zero_drift + temperature)
    unit: mV/V

inputs:
  rotated:
    description: reproducibility, from one series each at 0°, 120° and 240°
    unit: mV/V
    resolution: 0.00001
  repeated:
    description: repeatability, from two series without rotation
    unit: mV/V
    resolution: 0.00001           # resolution counts twice, since zero and load are both read
    # This method gives u = |X₂ − X₁|/√3. If the two deflections are equal, u = resolution/6.6.
    policy: {method: iso376}
  first:
    description: the mean of those two, so that only their scatter enters the model
    unit: mV/V
  force: {description: applied force, value: 0 ppm, expanded: 200, k: 2}
  creep: {value: 0 ppm, half_width: 60}
  zero_drift: {value: 0 ppm, standard: 20}
  temperature: {description: 50 ppm/K over ±0.3 K, value: 0 ppm, half_width: 15}

points:
  - name: 20 kN
    inputs:
      rotated: {readings: [0.40012, 0.40016, 0.40009]}
      repeated: {readings: [0.40012, 0.40012]}
      first: {value: 0.40012}
  - name: 60 kN
    inputs:
      rotated: {readings: [1.20041, 1.20050, 1.20035]}
      repeated: {readings: [1.20041, 1.20043]}
      first: {value: 1.20042}
  - name: 100 kN
    inputs:
      rotated: {readings: [2.00075, 2.00089, 2.00066]}
      repeated: {readings: [2.00075, 2.00079]}
      first: {value: 2.00077}
