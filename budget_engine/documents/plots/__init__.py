"""Plots. Each subject has a module, and `svg.py` draws them all as SVG.

No plotting library is used: a report may hold hundreds of plots, and a library takes tens of
milliseconds for each. The PNG and PDF files of `--plot` are the same SVG, converted by `images.py`.
"""
