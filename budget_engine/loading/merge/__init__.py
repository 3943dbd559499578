"""Merging a job into its procedure, and a calibration point into its budget."""
