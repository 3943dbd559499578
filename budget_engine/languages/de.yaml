# A certificate's phrases. *x* is italic, ~x~ is a subscript, and the engine fills each {gap}.
format: 1
language: de
phrases:
  # The page
  title: Kalibrierschein
  page: Seite {page} von {pages}
  end: Ende des Kalibrierscheins
  draft: ENTWURF
  date_format: dd.MM.y
  range: "{low} bis {high}"
  labelled: "{label}: {text}"
  # The first page
  number: Kalibrierschein-Nr.
  order: Auftragsnummer
  laboratory: Laboratorium
  item: Gegenstand
  manufacturer: Hersteller
  model: Typ
  serial: Seriennummer
  condition: Eingangszustand
  customer: Auftraggeber
  place: Ort der Kalibrierung
  at_laboratory: Im Laboratorium
  at_customer: Beim Auftraggeber
  received: Eingangsdatum
  calibrated: Datum der Kalibrierung
  due: Nächste Kalibrierung, auf Kundenwunsch
  performed_by: Bearbeiter
  issued: Ausstellungsdatum
  authorised_by: Freigegeben durch
  signature: Unterschrift
  amendment: Änderung
  replaces: Dieser Kalibrierschein ersetzt den Kalibrierschein {certificate}.
  reason: "Grund: {reason}"
  outcome: Gesamtergebnis
  outcome_pass: "Bestanden. Bewertete Ergebnisse: {count}."
  outcome_other: "{decision} bei {some} von {count}: {points}."
  not_judged: "Ergebnisse ohne Toleranz: {count}."
  accreditation: Akkreditierung
  scope: Geltungsbereich
  only_the_item: Die Ergebnisse beziehen sich nur auf den kalibrierten Gegenstand.
  reproduction: Weitergabe
  only_in_full: >-
    Dieser Kalibrierschein darf ohne Zustimmung des Laboratoriums nur vollständig wiedergegeben
    werden.
  partly_accredited: >-
    Die mit ‡ gekennzeichneten Ergebnisse liegen außerhalb der Akkreditierung des Laboratoriums.
  # Headings
  method: Kalibrierverfahren
  conditions: Umgebungsbedingungen
  traceability: Rückführung
  standards: Verwendete Normale
  standard: Normal
  standard_certificate: Kalibrierschein
  standard_due: Fällig am
  adjustment: Justierung
  results: Messergebnisse
  uncertainty: Messunsicherheit
  conformity: Konformität
  remarks: Bemerkungen
  annex: Die Anlage enthält die Messunsicherheitsbilanz in englischer Sprache.
  # The table of results. \n breaks a head's line.
  point: Messpunkt
  quantity: Größe
  reference: Bezugswert
  indication: Anzeige
  value: Messwert
  error: Abweichung
  correction: Korrektion
  expanded: "*U*"
  relative: "*U*\nrelativ"
  interval: "Überdeckungs-\nintervall"
  tolerance: Toleranz
  lower_limit: Untere Grenze
  upper_limit: Obere Grenze
  decision: Bewertung
  in_unit: in {unit}
  as_found: Vor Justierung
  as_left: Nach Justierung
  pass: bestanden
  fail: nicht bestanden
  conditional_pass: bedingt bestanden
  conditional_fail: bedingt nicht bestanden
  # Notes under it
  sign: "Vorzeichen: {formula}."
  cmc: >-
    Die ermittelte Messunsicherheit ist kleiner als die Kalibrier- und Messmöglichkeit (CMC) des
    Laboratoriums. Angegeben ist daher die aufgerundete CMC; die Überdeckungswahrscheinlichkeit ist
    dann größer.
  not_accredited: Außerhalb der Akkreditierung des Laboratoriums.
  rounded_decision: >-
    Die Bewertung beruht auf den ungerundeten Werten. Die gedruckten ergäben eine andere.
  wide_uncertainty: Die erweiterte Messunsicherheit ist größer als die halbe Toleranzbreite.
  unit_as_written: Die Einheit lautet {unit}.
  # The uncertainty
  one_factor: >-
    Die erweiterte Messunsicherheit *U* ist die Standardmessunsicherheit, multipliziert mit dem
    Erweiterungsfaktor *k* = {k}. Das entspricht einer Überdeckungswahrscheinlichkeit von {p} %.
  one_probability: >-
    Die erweiterte Messunsicherheit *U* ist die Standardmessunsicherheit, multipliziert mit dem
    Erweiterungsfaktor *k* der jeweiligen Zeile. Das entspricht einer Überdeckungswahrscheinlichkeit
    von {p} %.
  each_probability: >-
    Die erweiterte Messunsicherheit *U* ist die Standardmessunsicherheit, multipliziert mit dem
    Erweiterungsfaktor *k*. Das entspricht der Überdeckungswahrscheinlichkeit *p*.
  one_dof: Der effektive Freiheitsgrad ist *ν*~eff~ = {dof}.
  each_dof: "*ν*~eff~ ist der effektive Freiheitsgrad."
  evaluated: >-
    Die Standardmessunsicherheit folgt JCGM 100:2008 (GUM), und *k* wurde {sources} bestimmt.
  or: oder
  k_student: aus der t-Verteilung beim effektiven Freiheitsgrad
  k_normal: aus der Normalverteilung
  k_series: aus der Verteilung des Schätzers der Messreihe
  k_fixed: vom Laboratorium
  k_leup: aus dem Fortpflanzungsgesetz der erweiterten Unsicherheit
  k_convolution: aus der Faltung der Eingangsverteilungen
  k_dominant: aus der Verteilung des dominierenden Beitrags
  k_monte_carlo: "aus dem Überdeckungsintervall der Monte-Carlo-Methode (JCGM 101:2008)"
  rounded: "*U* ist auf {digits} gerundet, der Messwert auf dieselbe Stelle."
  rounded_up: "*U* ist auf {digits} aufgerundet, der Messwert auf dieselbe Stelle gerundet."
  one_digit: eine signifikante Stelle
  two_digits: zwei signifikante Stellen
  simulated: >-
    Ein Monte-Carlo-Ergebnis hat den Mittelwert und die Standardabweichung seiner Versuche.
  uneven: >-
    Liegt das Intervall unsymmetrisch um den Wert, so sind seine Grenzen nach außen gerundet
    angegeben. *U* ist dann seine längere Seite, und jedes Sicherheitsband folgt der Seite zu seiner
    Grenze hin.
  # The decision rule
  rule: "Entscheidungsregel: {rule}"
  rule_for: "Für {points}: {rule}"
  rule_simple: >-
    Einfache Annahme (ILAC G8:09/2019) ohne Sicherheitsband. Bestanden: Der Wert liegt innerhalb der
    Toleranzgrenzen. Nicht bestanden: Er liegt außerhalb.
  rule_guarded: >-
    Annahme mit Sicherheitsband (ILAC G8:09/2019) {band}. Bestanden: Der Wert liegt mindestens *w*
    innerhalb der Toleranzgrenzen. Nicht bestanden: in allen anderen Fällen.
  rule_non_binary: >-
    Nichtbinäre Aussage (ILAC G8:09/2019) mit dem Sicherheitsband {band}. Bestanden: Der Wert liegt
    mindestens *w* innerhalb der Toleranzgrenzen. Bedingt bestanden: Er liegt weniger weit
    innerhalb. Bedingt nicht bestanden: Er liegt bis zu *w* außerhalb. Nicht bestanden: Er liegt
    weiter außerhalb.
  before_rounding: Bewertet wird vor dem Runden.
  # A curve
  curve: Kalibrierkurve
  curve_range: "{formula}, nach kleinsten Quadraten, für *x* von {range}."
  coefficient: Koeffizient
  coefficient_value: Wert
  standard_uncertainty: "Standard-\nmessunsicherheit"
  unit: Einheit
  correlation: "Korrelation\nmit {name}"
  residual: Residuum
  curve_plot: >-
    Die Messpunkte und die Kurve, darunter die Residuen. Das Band ist die Unsicherheit der Kurve
    selbst bei {p} %.
  # Guard bands and detection
  band_rss: >-
    *w* = *L* − √(*L*² − *U*²) nach der Quadratsummen-Methode (RSS), wobei *L* die halbe
    Toleranzbreite ist
  band_dobbert: >-
    *w* nach der Methode von Dobbert, aus dem Verhältnis von Toleranz zu Messunsicherheit
  band_false_accept: >-
    *w*, das für die vom Laboratorium angenommene Grundgesamtheit das globale Risiko einer falschen
    Annahme auf höchstens {risk} % begrenzt (JCGM 106:2012)
  threshold: "Erkennungs-\ngrenze"
  detection_limit: "Nachweis-\ngrenze"
  detected: Erkannt
  yes: ja
  no: nein
  detection: >-
    Erkennungsgrenze und Nachweisgrenze folgen ISO 11929, mit *α* = {alpha} % und *β* = {beta} %,
    und sind aufgerundet.
