"""Evaluation by the GUM: sources of uncertainty, their terms, coverage factors and conformity."""
