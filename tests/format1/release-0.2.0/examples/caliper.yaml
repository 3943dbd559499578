# A vernier caliper against gauge blocks, after EA-4/02 example S10.
# Two rectangular terms dominate, so k comes from their convolution, and is well below 2.
format: 1
title: Vernier caliper, 0 to 150 mm
coverage: {probability: 0.95, method: rules}

outputs:
  error:
    model: indication - block + block * alpha * delta_t + mechanical
    unit: mm
    tolerance: {within: 0.10 mm, rule: non-binary}   # near a limit, the decision is "conditional"

inputs:
  indication:
    unit: mm
    resolution: 0.05              # a caliper repeats within its step, so one reading is enough
  block:
    unit: mm
    half_width: 0.8 µm            # grade 1 blocks, used at their nominal length
  alpha:
    description: expansion coefficient of steel
    value: 11.5e-6 /K             # a value alone is a constant
  delta_t:
    description: the caliper's temperature less the block's
    value: 0 K
    half_width: 2
  mechanical:
    description: measuring force, Abbe error and the flatness of the jaws
    value: 0 mm
    half_width: 50 µm

points:
  - {name: 30 mm, inputs: {block: {value: 30}, indication: {value: 30.00}}}
  - {name: 80 mm, inputs: {block: {value: 80}, indication: {value: 80.05}}}
  - {name: 150 mm, inputs: {block: {value: 150}, indication: {value: 150.10}}}
