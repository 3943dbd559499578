format: 1
name: published
description: Each paper's formula as printed, with its misprints mended and its limits as warnings.
guards: {autocorrelation: warn, rounding: warn}

readings:
  - id: extremes-only
    when: form == "extremes"
    use: range
    because: Only the extremes were kept, and their range gives the standard deviation.

  - id: identical
    when: identical and not pooled
    use: identical
    because: The readings are all equal, so their scatter is hidden within one step of the display.

  - id: simultaneous
    when: simultaneous
    use: mean
    because: Simultaneous readings always take the mean, as only means keep their correlation.
    source: JCGM 100:2008 (GUM), 5.2.3 and H.2

  - id: groups
    when: form == "groups" and not identical
    use: groups
    because: The papers do not treat readings in groups, so the GUM's example does.

  - id: pooled
    when: pooled
    use: pooled
    because: The papers do not treat a pooled sd, so the GUM does.

  - id: too-little
    when: form == "summary" or n < 3
    use: mean
    because: The papers' methods need three or more individual readings.

  - id: laplace
    when: law == "laplace" and n >= 4
    use: laplace-median
    because: The median is the efficient estimator for Laplace readings.

  - id: kurtosis-unknown
    when: n < 5 and not law_kurtosis >= -2
    use: mean
    because: No kurtosis is declared, and fewer than five readings cannot give one.

  - id: kurtosis
    when: "true"
    use: kurtosis
    because: The kurtosis sets the most efficient blend of mean, midrange and median.

plan:
  - id: plan-by-leup
    when: "true"
    use: leup
    because: The paper finds the law of expanded uncertainty propagation the most general.
    source: Zakharov, Botsiura and Neyezhmakov 2022, section 3

coverage:
  - id: leup
    when: "true"
    use: leup
    because: The paper adds the terms' own expanded uncertainties in quadrature.
    source: Zakharov, Botsiura and Neyezhmakov 2022, section 3
