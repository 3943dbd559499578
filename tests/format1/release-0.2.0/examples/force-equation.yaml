# The interpolation equation of the transducer in force-transducer.yaml, and a force read from it.
format: 1
title: Force from the transducer's deflection
coverage: {method: rules}

fits:
  # `x: point` takes each point's name, such as 20 kN, as its x.
  - {name: deflection, from: force-transducer.yaml, x: point, y: deflection, degree: 2, through_zero: true}

outputs:
  force: {model: "inverse(deflection, shown)", unit: kN}

inputs:
  shown: {value: 1.50052 mV/V, standard: 0.00006, resolution: 0.00001}
