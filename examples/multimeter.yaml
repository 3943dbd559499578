# The calibration of the 10 V DC range of a 6½-digit multimeter with a multifunction calibrator.
# It shows calibration points, specifications from a data sheet, a tolerance, and a calibration and
# measurement capability (CMC).
format: 1
title: Multimeter, 10 V DC range
coverage: {method: rules}

outputs:
  error:
    model: indication - (reference + thermal_emf)
    unit: µV
    tolerance:
      # This is the maker's one-year specification. "35 ppm of reference" is computed at each point.
      within: 35 ppm of reference + 5 ppm of 10 V
      rule: guarded               # a point passes only if error ± U is inside the limits
    cmc: 4 ppm of reference + 5 µV # your accredited capability; a smaller U is raised to it

inputs:
  indication:
    unit: V
    resolution: 10 µV             # the readings are given under each point
  reference:
    unit: V
    components:
      - {name: certificate, expanded: 2 ppm of value + 1 µV, k: 2}
      - {name: one-year drift, expanded: 3.5 ppm of value + 2.5 µV, probability: 95 %}
  thermal_emf: {value: 0 µV, half_width: 2}

points:
  # The rules choose a method at each point. The readings of the first point are all equal, so its
  # uncertainty comes from the resolution.
  - name: 1 V
    inputs:
      reference: {value: 1.000002}
      indication: {readings: [1.00001, 1.00001, 1.00001, 1.00001, 1.00001]}
  - name: 5 V
    inputs:
      reference: {value: 5.000006}
      indication: {readings: [5.00005, 5.00004, 5.00006, 5.00005, 5.00007]}
  - name: 10 V
    inputs:
      reference: {value: 10.000012}
      indication: {readings: [10.00012, 10.00015, 10.00011, 10.00013, 10.00014]}
  - name: -10 V
    inputs:
      reference: {value: -10.000009}
      indication: {readings: [-10.00016, -10.00013, -10.00015, -10.00017, -10.00014]}
