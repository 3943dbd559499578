"""The sizes that make a temperature, or a temperature difference, the likelier reading."""

SMALL = 10  # kelvin; below this a quantity in °C or °F may well be a correction
THERMODYNAMIC = 50  # kelvin; from here up a quantity in K may well be a temperature
AMBIENT = 200  # kelvin; from here up it hardly is anything else
