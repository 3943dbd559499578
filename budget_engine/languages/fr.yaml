# A certificate's phrases. *x* is italic, ~x~ is a subscript, and the engine fills each {gap}.
format: 1
language: fr
phrases:
  # The page
  title: Certificat d’étalonnage
  page: Page {page} sur {pages}
  end: Fin du certificat
  draft: PROJET
  date_format: d MMMM y
  range: "{low} à {high}"
  labelled: "{label} : {text}"
  # The first page
  number: Numéro du certificat
  order: Commande
  laboratory: Laboratoire
  item: Objet étalonné
  manufacturer: Constructeur
  model: Type
  serial: Numéro de série
  condition: État à la réception
  customer: Client
  place: Lieu de l’étalonnage
  at_laboratory: Au laboratoire
  at_customer: Dans les locaux du client
  received: Date de réception
  calibrated: Date de l’étalonnage
  due: Prochain étalonnage, à la demande du client
  performed_by: Réalisé par
  issued: Date d’émission
  authorised_by: Autorisé par
  signature: Signature
  amendment: Amendement
  replaces: Ce certificat annule et remplace le certificat {certificate}.
  reason: "Motif : {reason}"
  outcome: Bilan
  outcome_pass: "Conforme. Résultats évalués : {count}."
  outcome_other: "{decision} pour {some} sur {count} : {points}."
  not_judged: "Résultats sans tolérance : {count}."
  accreditation: Accréditation
  scope: Portée
  only_the_item: Les résultats ne se rapportent qu’à l’objet étalonné.
  reproduction: Reproduction
  only_in_full: >-
    Sans l’accord du laboratoire, ce certificat ne peut être reproduit que dans son intégralité.
  partly_accredited: >-
    Les résultats marqués ‡ ne sont pas couverts par l’accréditation du laboratoire.
  # Headings
  method: Méthode
  conditions: Conditions
  traceability: Traçabilité
  standards: Étalons utilisés
  standard: Étalon
  standard_certificate: Certificat
  standard_due: Échéance
  adjustment: Ajustage
  results: Résultats
  uncertainty: Incertitude de mesure
  conformity: Conformité
  remarks: Remarques
  annex: L’annexe donne le bilan d’incertitude, en anglais.
  # The table of results. \n breaks a head's line.
  point: Point
  quantity: Grandeur
  reference: "Valeur de\nréférence"
  indication: Indication
  value: Valeur
  error: Erreur
  correction: Correction
  expanded: "*U*"
  relative: "*U*\nrelative"
  interval: "Intervalle\nélargi"
  tolerance: Tolérance
  lower_limit: Limite inférieure
  upper_limit: Limite supérieure
  decision: Décision
  in_unit: en {unit}
  as_found: Avant ajustage
  as_left: Après ajustage
  pass: conforme
  fail: non conforme
  conditional_pass: conforme sous réserve
  conditional_fail: non conforme sous réserve
  # Notes under it
  sign: "Convention de signe : {formula}."
  cmc: >-
    L’incertitude évaluée est inférieure à l’aptitude en matière de mesures et d’étalonnages (CMC)
    du laboratoire. La CMC est donnée à sa place, arrondie par excès ; la probabilité de couverture
    est alors plus grande.
  not_accredited: Hors de l’accréditation du laboratoire.
  rounded_decision: >-
    La décision repose sur les valeurs non arrondies. Les valeurs imprimées en donneraient une
    autre.
  wide_uncertainty: L’incertitude élargie est supérieure à la demi-largeur de la tolérance.
  unit_as_written: L’unité est {unit}.
  # The uncertainty
  one_factor: >-
    L’incertitude élargie *U* est l’incertitude-type multipliée par le facteur d’élargissement *k* =
    {k}, ce qui correspond à une probabilité de couverture de {p} %.
  one_probability: >-
    L’incertitude élargie *U* est l’incertitude-type multipliée par le facteur d’élargissement *k*
    de sa ligne, ce qui correspond à une probabilité de couverture de {p} %.
  each_probability: >-
    L’incertitude élargie *U* est l’incertitude-type multipliée par le facteur d’élargissement *k*,
    ce qui correspond à la probabilité de couverture *p*.
  one_dof: Le nombre effectif de degrés de liberté est *ν*~eff~ = {dof}.
  each_dof: "*ν*~eff~ est le nombre effectif de degrés de liberté."
  evaluated: "L’incertitude-type suit le JCGM 100:2008 (GUM), et *k* est {sources}."
  or: ou
  k_student: tiré de la loi de Student au nombre effectif de degrés de liberté
  k_normal: tiré de la loi normale
  k_series: tiré de la loi de l’estimateur des lectures
  k_fixed: fixé par le laboratoire
  k_leup: tiré de la loi de propagation de l’incertitude élargie
  k_convolution: tiré de la convolution des lois des grandeurs d’entrée
  k_dominant: tiré de la loi de la contribution dominante
  k_monte_carlo: "tiré de l’intervalle élargi de la méthode de Monte-Carlo (JCGM 101:2008)"
  rounded: "*U* est arrondie à {digits}, et la valeur au même rang."
  rounded_up: "*U* est arrondie par excès à {digits}, et la valeur au même rang."
  one_digit: un chiffre significatif
  two_digits: deux chiffres significatifs
  simulated: Un résultat par Monte-Carlo a la moyenne et l’écart-type de ses tirages.
  uneven: >-
    Si l’intervalle est dissymétrique autour de la valeur, ses bornes sont données, arrondies vers
    l’extérieur. *U* est alors son côté le plus long, et chaque bande de garde suit le côté tourné
    vers sa limite.
  # The decision rule
  rule: "Règle de décision : {rule}"
  rule_for: "Pour {points} : {rule}"
  rule_simple: >-
    Acceptation simple (ILAC G8:09/2019), sans bande de garde. Conforme : la valeur est dans les
    limites de tolérance. Non conforme : elle est en dehors.
  rule_guarded: >-
    Acceptation avec bande de garde (ILAC G8:09/2019) {band}. Conforme : la valeur est à au moins
    *w* à l’intérieur des limites de tolérance. Non conforme : dans les autres cas.
  rule_non_binary: >-
    Déclaration non binaire (ILAC G8:09/2019), avec la bande de garde {band}. Conforme : la valeur
    est à au moins *w* à l’intérieur des limites de tolérance. Conforme sous réserve : elle est à
    l’intérieur, mais de moins. Non conforme sous réserve : elle est à l’extérieur de *w* au plus.
    Non conforme : elle est plus loin à l’extérieur.
  before_rounding: Les décisions sont prises avant l’arrondi.
  # A curve
  curve: Courbe d’étalonnage
  curve_range: "{formula}, par moindres carrés, pour *x* de {range}."
  coefficient: Coefficient
  coefficient_value: Valeur
  standard_uncertainty: "Incertitude-\ntype"
  unit: Unité
  correlation: "Corrélation\navec {name}"
  residual: résidu
  curve_plot: >-
    Les points et la courbe, puis les résidus. La bande est l’incertitude de la courbe elle-même à
    {p} %.
  # Guard bands and detection
  band_rss: >-
    *w* = *L* − √(*L*² − *U*²), par la somme quadratique (RSS), où *L* est la demi-largeur de la
    tolérance
  band_dobbert: >-
    *w* selon la méthode de Dobbert, d’après le rapport de la tolérance à l’incertitude
  band_false_accept: >-
    *w* qui limite à {risk} % le risque global d’acceptation à tort (JCGM 106:2012), pour la
    population d’objets que suppose le laboratoire
  threshold: "Seuil de\ndécision"
  detection_limit: "Limite de\ndétection"
  detected: Détecté
  yes: oui
  no: non
  detection: >-
    Le seuil de décision et la limite de détection suivent l’ISO 11929, avec *α* = {alpha} % et *β*
    = {beta} %, et sont arrondis par excès.
