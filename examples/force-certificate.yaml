# The certificate for the force transducer that force-transducer.yaml calibrates.
# It states the deflections, and the curve that is fitted to them. To write it:
#   budget report FILE -o certificate.pdf --part certificate
# Every name and number here is a placeholder. Replace each one before you sign.
format: 1
extends: force-transducer.yaml

fits:
  - {name: curve, from: force-transducer.yaml, x: point, y: deflection, degree: 2, through_zero: true}

outputs:
  deflection: {description: output of the transducer under load}

document:
  certificate: EX-2026-0003
  laboratory: {name: Example Calibration Laboratory, address: Street and town, country: DE}
  customer: {name: Name of the customer, address: Street and town}
  item: {name: Force transducer, serial: "000789"}
  method: Loading in compression in a force standard machine, by the laboratory's procedure NUMBER.
  place: laboratory
  calibrated: 2026-03-04
  issued: 2026-03-06
  conditions: {Ambient temperature: (21.0 ± 0.3) °C}
  traceability: The forces are traceable to the SI through the machine named below.
  equipment: {name: Force standard machine, certificate: NUMBER, due: 2027-05-31}
  authorised_by: Name of the signatory
