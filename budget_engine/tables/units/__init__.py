"""The units that a table states for its columns and cells."""
