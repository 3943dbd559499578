"""The check of a model's units, with its temperatures and its levels in decibels."""
