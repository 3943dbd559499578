"""Checks of what the methods assume.

The readings should contain no blunders, be independent, follow their declared distribution and be
rounded finely enough.
"""
