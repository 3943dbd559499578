"""Least squares, its checks, and interpolation, on plain numbers."""
