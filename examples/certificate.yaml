# A calibration certificate for a digital thermometer at three temperatures.
# To write the certificate for the customer:
#   budget report FILE -o certificate.pdf --part certificate --validate
# To write the uncertainty report for your own records:
#   budget report FILE -o report.pdf --part report --validate
# To write a Digital Calibration Certificate (DCC):
#   budget report FILE -o certificate.xml
# Every name and number here is a placeholder. Replace each one before you sign.
format: 1
title: Digital thermometer, 0 °C to 100 °C

# A probability of 95.45 % gives k = 2 for a normal distribution with many degrees of freedom.
coverage: {probability: 0.9545, method: rules}

# The expanded uncertainty U is rounded up to two significant digits.
# The value is rounded to the same decimal place.
rounding: {digits: 2, up: true, decimal_comma: false}

# If a key that is marked "needed" is missing, every page is marked as a draft.
# The program never fills in a missing key for you.
document:
  certificate: EX-2026-0001       # needed; it is printed on every page
  laboratory:
    name: Example Calibration Laboratory            # needed
    address: Street and number, postcode and town   # needed
    country: DE                   # two letters; needed for a Digital Calibration Certificate
    email: laboratory@example.com
  # accreditation: Accredited to ISO/IEC 17025 by NAME OF THE BODY, number NUMBER
  # logo: logo.png                # a PNG, JPEG or SVG file in the same folder as this file
  # mark: accreditation.png       # the accreditation mark, which is printed beside the logo
  # language: de                  # en, de, fr, es, or a wording file of your own
  columns: [reference, indication]   # the inputs that the table shows before the result
  order: Number of the order
  customer:
    name: Name of the customer                      # needed
    address: Street and number, postcode and town   # needed, unless you give `email` or `phone`
  item:
    name: Digital thermometer with a Pt100 probe    # needed
    manufacturer: Name of the manufacturer
    model: Model of the thermometer
    serial: "000123"              # needed; any mark that identifies this one item
    condition: Undamaged and in working order
  method: >-                      # needed
    Comparison with a reference thermometer in a stirred liquid bath, at an immersion depth of
    150 mm, by the laboratory's procedure NUMBER.
  place: laboratory               # needed: laboratory, customer, or an address
  received: 2026-03-02            # write dates as year-month-day
  calibrated: 2026-03-04          # needed
  calibrated_until: 2026-03-05    # the last day, if the work took several days
  issued: 2026-03-06              # needed; today's date is never filled in for you
  conditions:                     # needed; you may choose the names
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
    tolerance: {within: 0.15, rule: guarded}   # the certificate states pass or fail, and the rule
    cmc: 0.02                     # your accredited capability; a smaller U is raised to it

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
