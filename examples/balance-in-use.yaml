# The uncertainty of a weighing at any load, on the balance that balance.yaml calibrates.
# A straight line through zero is fitted to the errors from that calibration. The fit allows for the
# correlations between the calibration points.
format: 1
title: A weighing on the analytical balance
coverage: {method: rules}

fits:
  # In the model below, error(LOAD) reads this line at a load.
  - {name: error, from: balance.yaml, x: weight, y: error, through_zero: true}

outputs:
  mass:
    model: (shown - tare) * (1 + temperature + adjustment) - error(shown - tare)
    unit: g

inputs:
  shown:
    unit: g
    readings: [123.4567]
    resolution: 0.1 mg
    pooled: {sd: 0.08 mg, dof: 9} # the repeatability from an earlier test of ten weighings
    components:
      - {name: eccentricity, half_width: 2 ppm of value}
  tare: {value: 0 g, resolution: 0.1 mg}
  temperature: {description: 1 ppm/K over ±1.5 K, value: 0 ppm, half_width: 1.5}
  adjustment: {description: drift since the last adjustment, value: 0 ppm, half_width: 1}
