"""The outputs of a budget: their models, equations, tolerances and other limits."""
