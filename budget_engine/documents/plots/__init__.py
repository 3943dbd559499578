"""Plots: one module for each subject, all drawn as SVG by `svg.py`.

A report may hold hundreds, and a plotting library takes tens of milliseconds over each. The PNG
and PDF files of `--plot` are the same SVG, converted by `images.py`.
"""
