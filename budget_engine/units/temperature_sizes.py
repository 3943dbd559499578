"""Thresholds for guessing from its size whether a value is a temperature or a difference.

All are in kelvin.
"""

SMALL = 10  # a value in °C or °F below this may well be a correction
THERMODYNAMIC = 50  # a value in K from here up may well be a temperature
AMBIENT = 200  # a value in K from here up is hardly anything but a temperature
CLEARLY_A_DIFFERENCE = 2  # a value in K below this is taken as a difference without a question
# A unit below this, such as mK, suggests a difference: nobody states a room's temperature in mK.
FINE_UNIT = 0.1
