"""Computes how estimators and statistics are distributed, to calibrate u and k.

An estimator gives a value x̂ and a scale S. Its pivot is (x̂ − μ)/S, where μ is the true value. The
pivot's distribution depends only on the shape of the scatter and on the number of readings.
"""
