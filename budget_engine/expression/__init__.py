"""The language of models and of rule conditions. Nothing here executes a user's text.

`parser` turns text into a `tree`. `evaluation` computes a tree's value, and `derivatives` its
exact derivatives. `functions` lists the functions that a model may call. `roots` solves
equations, `complex_arithmetic` rewrites complex formulas as real ones, and `branches` keeps an
angle from jumping at ±180°.
"""
