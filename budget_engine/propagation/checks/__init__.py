"""Checks of whether the linear terms describe a model."""
