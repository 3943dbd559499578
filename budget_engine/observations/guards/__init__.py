"""Checks of what a method assumes: no blunders, independence, the law, and fine steps."""
