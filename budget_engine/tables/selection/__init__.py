"""Selecting the rows of a table, and reading the numbers in their cells."""
