"""Reads numbers, units and amounts as a laboratory writes them.

`numbers` reads a number, `symbols` defines each unit symbol, and `units` reads and converts a
whole unit. `amounts` reads a number with its unit, or a data sheet's sum of such terms. `angles`,
`decibels` and `temperature_sizes` serve those kinds of quantity. `ledger` collects the warnings
and conversions, and `dsi` translates units to and from D-SI.
"""
