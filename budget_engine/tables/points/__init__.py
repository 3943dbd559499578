"""Tables that hold several calibration points."""
