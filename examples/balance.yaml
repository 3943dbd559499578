# The calibration of an analytical balance (220 g, d = 0.1 mg) with class E2 weights.
# The repeatability is tested once, with ten loadings. Its standard deviation is given as `pooled`,
# and it is used at every calibration point.
format: 1
title: Analytical balance, 220 g
coverage: {method: rules}

outputs:
  error:
    model: (loaded - zero) - (weight + buoyancy)
    unit: mg

inputs:
  loaded:
    description: indication with the load
    unit: g
    resolution: 0.1 mg
    # With a pooled standard deviation, one reading at each point is enough.
    pooled: {sd: 0.08 mg, dof: 9}
    components:
      # The largest difference in the eccentricity test was 0.2 mg at 100 g.
      # Half of that is 1 ppm of the load.
      - {name: eccentricity, half_width: 1 ppm of value}
  zero:
    description: indication with no load
    value: 0 g
    resolution: 0.1 mg
  weight:
    description: conventional mass of the weights
    unit: g
    components:
      - {name: certificate, expanded: 0.03 mg, k: 2}
      - {name: drift, half_width: 0.3 ppm of value}
  buoyancy:
    description: air buoyancy, with the balance adjusted just before
    value: 0 mg
    half_width: 0.02

points:
  - name: 50 g
    inputs:
      loaded: {readings: [50.0001]}
      weight: {value: 50.00003}
  # A point gives only the keys that differ from those above. To change a component, give its name.
  - name: 100 g
    inputs:
      loaded: {readings: [100.0002]}
      weight: {value: 99.99996, components: [{name: certificate, expanded: 0.05 mg}]}
      buoyancy: {half_width: 0.04}
  - name: 200 g
    inputs:
      loaded: {readings: [200.0005]}
      weight: {value: 200.00008, components: [{name: certificate, expanded: 0.10 mg}]}
      buoyancy: {half_width: 0.08}
