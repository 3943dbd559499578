# The calibration of a vernier caliper with gauge blocks. It follows example S10 of EA-4/02.
# Two rectangular distributions give most of the uncertainty, so the result is not normally
# distributed. The coverage factor k comes from their combined distribution, and is well below 2.
format: 1
title: Vernier caliper, 0 to 150 mm
coverage: {probability: 0.95, method: rules}

outputs:
  error:
    model: indication - block + block * alpha * delta_t + mechanical
    unit: mm
    # Near a limit, this decision rule says "conditional pass" or "conditional fail".
    tolerance: {within: 0.10 mm, rule: non-binary}

inputs:
  indication:
    unit: mm
    resolution: 0.05              # repeated readings would be equal, so one is enough
  block:
    unit: mm
    half_width: 0.8 µm            # the blocks are grade 1, and their nominal length is used
  alpha:
    description: expansion coefficient of steel
    value: 11.5e-6 /K             # a value with no uncertainty is a constant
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
