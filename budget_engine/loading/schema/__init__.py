"""The keys that a file may have, and the errors in them."""
