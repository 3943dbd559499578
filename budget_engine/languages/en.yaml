# A certificate's phrases. *x* is italic, ~x~ is a subscript, and the engine fills each {gap}.
format: 1
language: en
phrases:
  # The page
  title: Calibration certificate
  page: Page {page} of {pages}
  end: End of the certificate
  draft: DRAFT
  date_format: y-MM-dd
  range: "{low} to {high}"
  labelled: "{label}: {text}"
  # The first page
  number: Certificate number
  order: Order
  laboratory: Laboratory
  item: Item
  manufacturer: Manufacturer
  model: Model
  serial: Serial number
  condition: Condition on receipt
  customer: Customer
  place: Place of calibration
  at_laboratory: At the laboratory
  at_customer: At the customer's premises
  received: Date of receipt
  calibrated: Date of calibration
  due: Next calibration, as the customer asked
  performed_by: Performed by
  issued: Date of issue
  authorised_by: Authorised by
  signature: Signature
  amendment: Amendment
  replaces: This certificate replaces certificate {certificate}.
  reason: "Reason: {reason}"
  outcome: Overall outcome
  outcome_pass: "Pass. Results judged: {count}."
  outcome_other: "{decision} for {some} of {count}: {points}."
  not_judged: "Results without a tolerance: {count}."
  accreditation: Accreditation
  scope: Scope
  only_the_item: The results relate only to the item calibrated.
  reproduction: Reproduction
  only_in_full: >-
    This certificate may not be reproduced other than in full, except with the approval of the
    laboratory.
  partly_accredited: The results marked ‡ are outside the laboratory's accreditation.
  # Headings
  method: Method
  conditions: Conditions
  traceability: Traceability
  standards: Standards used
  standard: Standard
  standard_certificate: Certificate
  standard_due: Due
  adjustment: Adjustment
  results: Results
  uncertainty: Uncertainty of measurement
  conformity: Conformity
  remarks: Remarks
  annex: The annex gives the uncertainty budget.
  # The table of results. \n breaks a head's line.
  point: Point
  quantity: Quantity
  reference: "Reference\nvalue"
  indication: Indication
  value: Value
  error: Error
  correction: Correction
  expanded: "*U*"
  relative: "Relative\n*U*"
  interval: "Coverage\ninterval"
  tolerance: Tolerance
  lower_limit: Lower limit
  upper_limit: Upper limit
  decision: Decision
  in_unit: in {unit}
  as_found: As found
  as_left: As left
  pass: pass
  fail: fail
  conditional_pass: conditional pass
  conditional_fail: conditional fail
  # Notes under it
  sign: "Sign convention: {formula}."
  cmc: >-
    The uncertainty that was evaluated is less than the laboratory's calibration and measurement
    capability (CMC). The CMC is stated in its place, rounded up; the coverage probability is then
    greater.
  not_accredited: Outside the laboratory's accreditation.
  rounded_decision: >-
    The decision rests on the unrounded figures. The printed ones would give another.
  wide_uncertainty: The expanded uncertainty is larger than half the width of the tolerance.
  unit_as_written: The unit as written is {unit}.
  # The uncertainty
  one_factor: >-
    The expanded uncertainty *U* is the standard uncertainty multiplied by the coverage factor *k* =
    {k}, which corresponds to a coverage probability of {p} %.
  one_probability: >-
    The expanded uncertainty *U* is the standard uncertainty multiplied by the coverage factor *k*
    of its row, which corresponds to a coverage probability of {p} %.
  each_probability: >-
    The expanded uncertainty *U* is the standard uncertainty multiplied by the coverage factor *k*,
    which corresponds to the coverage probability *p*.
  one_dof: There are *ν*~eff~ = {dof} effective degrees of freedom.
  each_dof: "*ν*~eff~ gives the effective degrees of freedom."
  evaluated: "The standard uncertainty follows JCGM 100:2008 (GUM), and *k* is {sources}."
  or: or
  k_student: from Student's distribution at the effective degrees of freedom
  k_normal: from the normal distribution
  k_series: from the distribution of the estimator of the readings
  k_fixed: fixed by the laboratory
  k_leup: from the law of expanded uncertainty propagation
  k_convolution: from the convolution of the inputs' distributions
  k_dominant: from the distribution of the dominant contribution
  k_monte_carlo: "from the coverage interval of the Monte Carlo method (JCGM 101:2008)"
  rounded: "*U* is rounded to {digits}, and the value to the same place."
  rounded_up: "*U* is rounded up to {digits}, and the value to the same place."
  one_digit: one significant digit
  two_digits: two significant digits
  simulated: A result by Monte Carlo has the mean and the standard deviation of its trials.
  uneven: >-
    Where the interval lies unevenly about the value, its ends are given, rounded outward. *U* is
    then its longer side, and each guard band follows the side towards its limit.
  # The decision rule
  rule: "Decision rule: {rule}"
  rule_for: "For {points}: {rule}"
  rule_simple: >-
    Simple acceptance (ILAC G8:09/2019), with no guard band. Pass: the value lies within the
    tolerance limits. Fail: it lies outside them.
  rule_guarded: >-
    Guarded acceptance (ILAC G8:09/2019), with the guard band {band}. Pass: the value lies at least
    *w* inside the tolerance limits. Fail: it does not.
  rule_non_binary: >-
    Non-binary statement (ILAC G8:09/2019), with the guard band {band}. Pass: the value lies at
    least *w* inside the tolerance limits. Conditional pass: it lies inside by less. Conditional
    fail: it lies outside by up to *w*. Fail: it lies outside by more.
  before_rounding: Decisions are taken before rounding.
  # A curve
  curve: Calibration curve
  curve_range: "{formula}, by least squares, for *x* from {range}."
  coefficient: Coefficient
  coefficient_value: Value
  standard_uncertainty: "Standard\nuncertainty"
  unit: Unit
  correlation: "Correlation\nwith {name}"
  residual: residual
  curve_plot: >-
    The points and the curve, and below them the residuals. The band is the curve's own uncertainty
    at {p} %.
  # Guard bands and detection
  band_rss: >-
    *w* = *L* − √(*L*² − *U*²), by the root sum of squares (RSS), where *L* is half the tolerance's
    width
  band_dobbert: "*w* by Dobbert's method, from the test uncertainty ratio"
  band_false_accept: >-
    *w* that keeps the global risk of a false accept to {risk} % or less (JCGM 106:2012), for the
    population of items that the laboratory assumes
  threshold: "Decision\nthreshold"
  detection_limit: "Detection\nlimit"
  detected: Detected
  yes: yes
  no: no
  detection: >-
    The decision threshold and the detection limit follow ISO 11929, with *α* = {alpha} % and *β* =
    {beta} %, and are rounded up.
