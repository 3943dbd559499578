# A calibration certificate: a digital thermometer at three temperatures.
#   budget report FILE -o certificate.pdf --part certificate --validate   for the customer
#   budget report FILE -o report.pdf --part report --validate             for your own records
#   budget report FILE -o certificate.xml                                 a digital certificate
# Every name and number here is a placeholder. Replace each one before you sign.
format: 1
title: Digital thermometer, 0 °C to 100 °C
coverage: {probability: 0.9545, method: rules}   # k = 2 where there are many degrees of freedom

# U has two significant digits at most, and the value is rounded to the same place.
rounding: {digits: 2, up: true, decimal_comma: false}

# While a key marked "needed" is missing, every page is marked as a draft. Nothing is filled in.
document:
  certificate: EX-2026-0001       # needed; it stands on every page
  laboratory:
    name: Example Calibration Laboratory            # needed
    address: Street and number, postcode and town   # needed
    country: DE                   # two letters; needed for a Digital Calibration Certificate
    email: laboratory@example.com
  # accreditation: Accredited to ISO/IEC 17025 by NAME OF THE BODY, number NUMBER
  # logo: logo.png                # PNG, JPEG or SVG, beside this file
  # mark: accreditation.png       # the accreditation body's, beside the logo
  # language: de                  # en, de, fr, es, or a wording file of your own
  columns: [reference, indication]   # what the table shows before the result
  order: Number of the order
  customer:
    name: Name of the customer                      # needed
    address: Street and number, postcode and town   # needed, or else an email or a phone
  item:
    name: Digital thermometer with a Pt100 probe    # needed
    manufacturer: Name of the manufacturer
    model: Model of the thermometer
    serial: "000123"              # needed; any mark that tells this item from all others
    condition: Undamaged and in working order
  method: >-                      # needed
    Comparison with a reference thermometer in a stirred liquid bath, at an immersion depth of
    150 mm, by the laboratory's procedure NUMBER.
  place: laboratory               # needed: laboratory, customer, or an address
  received: 2026-03-02            # dates are year-month-day
  calibrated: 2026-03-04          # needed
  calibrated_until: 2026-03-05    # for work that took several days
  issued: 2026-03-06              # needed; it is never taken from the clock
  conditions:                     # needed; the names are yours
    Ambient temperature: (23 ± 1) °C
    Relative humidity: (45 ± 10) %
  traceability: >-                # needed
    The results are traceable to the SI through the reference thermometer, calibrated on the
    ITS-90 under certificate NUMBER.
  adjustment: The thermometer was not adjusted.
  performed_by: Name of the technician
  authorised_by: Name of the signatory              # needed
  role: Head of the laboratory
  # replaces: {certificate: EX-2026-0000, reason: The serial number was wrong.}
  # Deviations from the method go here.
  remarks: The tolerance is the one that the customer specified.

# The certificate has a table for each output, with a row for each point.
outputs:
  error:
    description: indication less the temperature of the bath
    model: indication - (reference + bath)
    unit: °C
    tolerance: {within: 0.15, rule: guarded}   # gives a statement of conformity, with its rule
    cmc: 0.02                     # U is never stated below the accredited capability

inputs:
  indication:
    description: indication of the thermometer
    unit: °C
    resolution: 0.01
  reference:
    description: temperature by the reference thermometer
    unit: °C
    equipment: {name: Reference thermometer, serial: "0001", certificate: NUMBER, due: 2026-11-30}
    components:
      - {name: certificate, expanded: 20 mK, k: 2}
      - {name: drift, half_width: 8 mK}
  bath:
    description: non-uniformity of the bath
    value: 0 K
    half_width: 10 mK

points:
  - name: 0 °C
    inputs:
      reference: {value: 0.004}
      indication: {readings: [0.02, 0.03, 0.02, 0.01, 0.02, 0.03, 0.02, 0.02]}
  - name: 50 °C
    inputs:
      reference: {value: 50.012}
      indication: {readings: [50.05, 50.06, 50.04, 50.05, 50.07, 50.05, 50.06, 50.05]}
  - name: 100 °C
    inputs:
      reference: {value: 99.987}
      indication: {readings: [100.07, 100.05, 100.08, 100.06, 100.07, 100.09, 100.06, 100.07]}
      bath: {half_width: 15 mK}
