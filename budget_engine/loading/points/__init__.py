"""Calibration points: the keys that differ at each, typed in or taken from a table."""
