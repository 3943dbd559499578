# A force that is measured with the transducer that force-transducer.yaml calibrates.
# A curve is fitted to the calibration points. `inverse` finds the force that gives a deflection.
format: 1
title: Force from the transducer's deflection
coverage: {method: rules}

fits:
  # `x: point` uses the name of each calibration point, such as 20 kN, as its x value.
  - {name: deflection, from: force-transducer.yaml, x: point, y: deflection, degree: 2, through_zero: true}

outputs:
  force: {model: "inverse(deflection, shown)", unit: kN}

inputs:
  shown: {value: 1.50052 mV/V, standard: 0.00006, resolution: 0.00001}
