# Each decision rule of ILAC G8:09/2019, with U = 0.2 and limits of ± 1.
format: 1
title: Decision rules
coverage: {k: 2}

outputs:
  simple: {model: x, tolerance: {within: 1}}
  guarded: {model: x, tolerance: {within: 1, rule: guarded}}
  graded: {model: x, tolerance: {within: 1, rule: non-binary}}

inputs:
  x: {standard: 0.1}

points:
  - {name: well inside, inputs: {x: {value: 0.7}}}
  - {name: just inside, inputs: {x: {value: 0.9}}}
  - {name: just outside, inputs: {x: {value: -1.1}}}
  - {name: well outside, inputs: {x: {value: 1.3}}}
