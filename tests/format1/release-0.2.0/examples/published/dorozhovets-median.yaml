# Dorozhovets 2024 tabulates u and U for a mean absolute deviation of 1 about the median.
# These ten readings are made up to have just that deviation.
format: 1
title: The median of ten Laplace readings (Dorozhovets 2024)
rules: published

outputs:
  y: {model: x}

inputs:
  x:
    readings: [0.4, -1.3, 2.5, -0.1, -0.7, 0.1, 1.3, -2.5, 0.7, -0.4]
    law: laplace
