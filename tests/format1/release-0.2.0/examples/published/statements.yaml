# Rounding, and the floor at the CMC.
format: 1
title: Statements of a result
coverage: {k: 2}

outputs:
  plain: {model: a}
  carried: {model: b}
  floored: {model: a, cmc: 0.0301}

inputs:
  a: {value: 1.23456, standard: 0.0111}
  b: {value: -1.23456, standard: 0.0498}
