# This job holds the readings of one pressure gauge.
# The model and the uncertainties are in the procedure, which `extends` names.
format: 1
extends: procedures/pressure-gauge.yaml

points:
  - {name: 12 bar, inputs: {standard: {value: 12.02}, up: {value: 12.1}, down: {value: 12.2}}}
  - {name: 36 bar, inputs: {standard: {value: 36.04}, up: {value: 36.1}, down: {value: 36.3}}}
  - {name: 60 bar, inputs: {standard: {value: 60.07}, up: {value: 60.1}, down: {value: 60.1}}}
