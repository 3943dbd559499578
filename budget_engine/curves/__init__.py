"""Least-squares fits, checks of their residuals, and interpolation in tables, on plain numbers."""
