# Results whose exact distribution, or root, is known.
format: 1
title: Coverage rules, an equation and a table
coverage: {method: rules}

outputs:
  triangular: {model: a + b}
  square: {model: z^2}
  root: {solve: root^3 = v, near: 1.5}
  between: {model: c}

inputs:
  a: {value: 0, half_width: 1}
  b: {value: 0, half_width: 1}
  z: {value: 0, standard: 1}
  v: {value: 8, standard: 0.012}
  c: {at: 15, table: {x: [10, 30], value: [1, 5], standard: [0.1, 0.5]}}
