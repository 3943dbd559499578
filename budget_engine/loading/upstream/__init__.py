"""Inputs that are the outputs of other budgets."""
