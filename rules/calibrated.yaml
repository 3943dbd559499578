format: 1
name: calibrated
description: >-
  The stated probability is true. It takes the best estimator for what is known of the scatter,
  and the mean where nothing is.
guards: {autocorrelation: correct, rounding: allow, groups: means}

readings:
  - id: extremes-only
    when: form == "extremes"
    use: midrange
    because: Only the extremes were kept, and the midrange is the one estimator calibrated on them.

  - id: identical
    when: identical and not pooled
    use: identical
    because: The readings are all equal, so their scatter is hidden within one step of the display.

  - id: simultaneous
    when: simultaneous
    use: mean
    because: >-
      Simultaneous readings always take the mean, whatever their law: the correlation of the
      readings is that of their means, and of no other estimator.
    source: JCGM 100:2008 (GUM), 5.2.3 and H.2

  - id: groups
    when: form == "groups" and not identical
    use: groups
    because: >-
      The readings of one group may share an effect that repeating them does not reduce. An F test
      on a few groups would often miss it, so none is made.

  - id: pooled
    when: pooled
    use: pooled
    because: The repeatability is known from earlier work.

  - id: autocorrelated
    when: autocorrelated
    use: mean
    because: >-
      The readings are not independent. A ramp looks uniform, so their shape is no guide, and only
      the mean can be corrected for the number of readings that they are worth.

  - id: no-law
    when: law == "none" or law == "alpha"
    use: mean
    because: >-
      Nothing is known of the law, and a short sample cannot show it. The mean is the one
      estimator that is free of bias under every law.

  - id: law-contradicted
    when: contradicted
    use: mean
    because: The readings contradict the declared law, so no interval may be narrowed on it.

  - id: mean-by-law
    when: law == "normal" or form == "summary" or n < 3
    use: mean
    factor: law
    because: The mean is the best estimator for normal readings, and the only one for a summary.

  - id: symmetric-sharp-edges
    when: law == "symmetric" and midrange_width < 1 and midrange_width <= median_width
    use: midrange
    because: >-
      The readings end sharply on both sides. The midrange's interval holds for every symmetric
      law, and is strict enough to pay for having been chosen.

  - id: symmetric-heavy-tails
    when: law == "symmetric" and median_width < 1
    use: median
    because: >-
      The readings have heavy tails. The median's interval holds for every symmetric law, and is
      strict enough to pay for having been chosen.

  - id: coarse-or-skewed
    when: coarse or skewed
    use: mean
    factor: law
    because: >-
      Coarse rounding or a skewed profile would bias a midrange or a median more than it gains.

  - id: sharp-edges
    when: law == "uniform" or law == "arcsine"
    use: midrange
    because: The extremes of a law with sharp edges locate its centre better than the mean does.

  - id: laplace
    when: law == "laplace"
    use: median
    because: The median is the efficient estimator for Laplace readings.

  - id: profile-sharp-edges
    when: law == "profile" and midrange_width < 0.95 and midrange_width <= weighted_width * 1.02
    use: midrange
    because: For this instrument's scatter, the midrange gives the narrowest interval.

  - id: profile-heavy-tails
    when: law == "profile" and law_kurtosis > 1 and median_width < 0.95
    use: median
    because: For this instrument's scatter, the median gives a narrower interval than the mean.

  - id: blend
    when: weighted_width < 0.97 or law == "kurtosis" and weighted_width < 1.03
    use: weighted
    because: The law's kurtosis sets an efficient blend of mean, midrange and median.

  - id: nothing-better
    when: "true"
    use: mean
    factor: law
    because: For what is known of this scatter, no other estimator gives a narrower interval.

plan:
  - id: plan-by-monte-carlo
    when: "true"
    use: monte-carlo
    because: It takes U from the result's own distribution, so the planned coverage is true.
    source: Zakharov, Botsiura and Neyezhmakov 2022, section 2; JCGM 101:2008

coverage:
  - id: not-linear
    when: nonlinear_gap > 0.55
    use: monte-carlo
    because: The model's curvature moves the interval by an amount that shows in the result.
    source: JCGM 101:2008, 5.4.1 and 8.2

  - id: skewed
    when: skew_gap > 0.3
    use: monte-carlo
    because: Skewed inputs put the interval unevenly about the estimate.
    source: JCGM 101:2008, 5.3

  - id: correlated-shapes
    when: correlated_shapes
    use: monte-carlo
    because: A convolution cannot keep the distributions of correlated inputs.

  - id: student-agrees
    when: student_gap <= 0.3
    use: welch-satterthwaite
    because: Student's factor gives the interval of the terms' own distributions, and is familiar.
    source: JCGM 100:2008 (GUM), G.4

  - id: convolution
    when: "true"
    use: convolution
    because: >-
      Student's factor misses here, as it does with few readings or a dominant bounded term. The
      convolution of the terms' distributions holds the stated probability.
    source: JCGM 100:2008 (GUM), G.1.4
