format: 1
name: gum
description: The classical procedure. Doubts are warnings, and change no number.
guards: {autocorrelation: warn, rounding: warn}

readings:
  - id: simultaneous
    when: simultaneous
    use: mean
    because: >-
      Simultaneous readings always take the mean, since the correlation of the readings is that of
      their means and of no other estimator.
    source: JCGM 100:2008 (GUM), 5.2.3 and H.2

  - id: extremes-only
    when: form == "extremes"
    use: midrange
    because: Only the extremes were kept, so there is no mean to take.
    warn: the GUM has no Type A formula for extremes alone, so the calibrated midrange was used

  - id: groups
    when: form == "groups" and not identical
    use: groups
    because: Readings in groups may share an effect within each group.

  - id: pooled
    when: pooled
    use: pooled
    because: Earlier work gives the repeatability better than these readings can.

  - id: classical
    when: "true"
    use: mean
    because: The GUM takes the arithmetic mean, with its experimental standard deviation.

plan:
  - id: plan-by-gum
    when: "true"
    use: gum
    because: This pack states U by Welch-Satterthwaite, so it plans the same way.
    source: Zakharov, Botsiura and Neyezhmakov 2022, section 1

coverage:
  - id: welch-satterthwaite
    when: "true"
    use: welch-satterthwaite
    because: The GUM takes Student's factor at the effective degrees of freedom.
    source: JCGM 100:2008 (GUM), G.6.4
