# This procedure is for a testing lab. The uncertainty comes from the lab's control chart and from
# its results in proficiency tests.
format: 1
title: Ammonium nitrogen in water
coverage: {method: rules}

outputs:
  concentration:
    model: result
    relative: true

inputs:
  result:
    unit: µg/L
    components:
      - name: control chart
        standard: max(2 (µg/L), 1.7 % of value)
        category: within the lab
      - name: proficiency tests
        description: the lab's deviations in six rounds
        rms: [2.4 %, -2.7 %, 1.9 %, 1.4 %, -1.8 %, 2.9 %]
        category: bias
      - name: assigned values
        description: the rounds' reproducibility, over the root of their 34 participants
        standard: 8.8 % of value / sqrt(34)
        category: bias
