"""Inputs: their estimates, readings and Type B sources, and what ties them together."""
