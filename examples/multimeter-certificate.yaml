# A certificate in German for three functions of a multimeter. It gives the results before the
# adjustment (as found) and after it (as left). To write it:
#   budget report FILE -o certificate.pdf --part certificate
# Every name and number here is a placeholder. Replace each one before you sign.
format: 1
title: Digitalmultimeter, 6½ Stellen
coverage: {method: rules}

document:
  language: de                    # your own texts are not translated
  columns: [reference, indication]
  certificate: K-2026-0002
  laboratory: {name: Name des Laboratoriums, address: "Straße und Nummer, Ort", country: DE}
  customer: {name: Name des Auftraggebers, address: "Straße und Nummer, Ort"}
  order: A-2026-0117
  item: {name: Digitalmultimeter, manufacturer: Name des Herstellers, serial: "000456"}
  method: Direktmessung an einem Multifunktionskalibrator, nach Verfahren NUMMER.
  place: laboratory
  calibrated: 2026-03-04
  issued: 2026-03-06
  conditions: {Umgebungstemperatur: (23 ± 1) °C, Relative Luftfeuchte: (45 ± 10) %}
  traceability: Die Ergebnisse sind über das unten genannte Normal auf das SI rückgeführt.
  adjustment: Das Gerät wurde nach der Eingangsmessung justiert.
  performed_by: Name des Bearbeiters
  authorised_by: Name des Unterzeichners

outputs:
  error:
    model: indication - reference
    unit: µV
    tolerance: {within: 40 ppm of reference + 7 µV, rule: guarded}

inputs:
  indication: {unit: V}
  reference:
    unit: V
    expanded: 6 ppm of value
    k: 2
    equipment: {name: Multifunktionskalibrator, serial: "0002", certificate: NUMMER, due: 2026-11-30}

# Two points may have the same name if they differ in section or stage.
# To save typing, `&ohms` gives a name to some keys, and `*ohms` repeats those keys.
points:
  - name: 1 V
    section: Gleichspannung
    stage: as found
    inputs:
      reference: {value: 1.000000}
      indication:
        resolution: 0.000001
        readings: [1.000024, 1.000023, 1.000026, 1.000024, 1.000025]
  - name: 5 V
    section: Gleichspannung
    stage: as found
    inputs:
      reference: {value: 5.00000}
      indication:
        resolution: 0.00001
        readings: [5.00013, 5.00011, 5.00012, 5.00012, 5.00014]
  - name: 10 V
    section: Gleichspannung
    stage: as found
    inputs:
      reference: {value: 10.00000}
      indication:
        resolution: 0.00001
        readings: [10.00045, 10.00046, 10.00046, 10.00046, 10.00047]
  - name: -10 V
    section: Gleichspannung
    stage: as found
    inputs:
      reference: {value: -10.00000}
      indication:
        resolution: 0.00001
        readings: [-10.00025, -10.00023, -10.00025, -10.00024, -10.00024]
  - name: 1 V
    section: Gleichspannung
    stage: as left
    inputs:
      reference: {value: 1.000000}
      indication:
        resolution: 0.000001
        readings: [1.000003, 1.000003, 1.000004, 1.000003, 1.000002]
  - name: 5 V
    section: Gleichspannung
    stage: as left
    inputs:
      reference: {value: 5.00000}
      indication:
        resolution: 0.00001
        readings: [5.00001, 5.00002, 5.00003, 5.00003, 5.00002]
  - name: 10 V
    section: Gleichspannung
    stage: as left
    inputs:
      reference: {value: 10.00000}
      indication:
        resolution: 0.00001
        readings: [10.00003, 10.00004, 10.00003, 10.00005, 10.00002]
  - name: -10 V
    section: Gleichspannung
    stage: as left
    inputs:
      reference: {value: -10.00000}
      indication:
        resolution: 0.00001
        readings: [-10.00003, -10.00004, -10.00001, -10.00003, -10.00002]
  - name: 100 Ω
    section: Widerstand
    stage: as found
    outputs: &ohms {error: {unit: mΩ, tolerance: {within: 100 ppm of reference + 4 mΩ}}}
    inputs:
      reference: {unit: Ω, value: 100.0000, expanded: 12 ppm of value}
      indication:
        unit: Ω
        resolution: 0.0001
        readings: [100.0059, 100.0061, 100.0060, 100.0062, 100.0060]
  - name: 1 kΩ
    section: Widerstand
    stage: as found
    outputs: *ohms
    inputs:
      reference: {unit: Ω, value: 1000.000, expanded: 12 ppm of value}
      indication:
        unit: Ω
        resolution: 0.001
        readings: [1000.060, 1000.060, 1000.059, 1000.061, 1000.061]
  - name: 100 Ω
    section: Widerstand
    stage: as left
    outputs: *ohms
    inputs:
      reference: {unit: Ω, value: 100.0000, expanded: 12 ppm of value}
      indication:
        unit: Ω
        resolution: 0.0001
        readings: [100.0007, 100.0009, 100.0008, 100.0008, 100.0008]
  - name: 1 kΩ
    section: Widerstand
    stage: as left
    outputs: *ohms
    inputs:
      reference: {unit: Ω, value: 1000.000, expanded: 12 ppm of value}
      indication:
        unit: Ω
        resolution: 0.001
        readings: [1000.009, 1000.009, 1000.008, 1000.008, 1000.007]
  - name: 10 mA
    section: Gleichstrom
    stage: as found
    outputs: &amperes {error: {unit: µA, tolerance: {within: 500 ppm of reference + 2 µA}}}
    inputs:
      reference: {unit: mA, value: 10.00000, expanded: 50 ppm of value}
      indication:
        unit: mA
        resolution: 0.00001
        readings: [10.00300, 10.00299, 10.00301, 10.00301, 10.00300]
  - name: 100 mA
    section: Gleichstrom
    stage: as found
    accredited: false
    outputs: *amperes
    inputs:
      reference: {unit: mA, value: 100.0000, expanded: 50 ppm of value}
      indication:
        unit: mA
        resolution: 0.0001
        readings: [100.0300, 100.0301, 100.0299, 100.0300, 100.0300]
  - name: 10 mA
    section: Gleichstrom
    stage: as left
    outputs: *amperes
    inputs:
      reference: {unit: mA, value: 10.00000, expanded: 50 ppm of value}
      indication:
        unit: mA
        resolution: 0.00001
        readings: [10.00039, 10.00040, 10.00041, 10.00042, 10.00040]
  - name: 100 mA
    section: Gleichstrom
    stage: as left
    accredited: false
    outputs: *amperes
    inputs:
      reference: {unit: mA, value: 100.0000, expanded: 50 ppm of value}
      indication:
        unit: mA
        resolution: 0.0001
        readings: [100.0039, 100.0041, 100.0040, 100.0040, 100.0042]
