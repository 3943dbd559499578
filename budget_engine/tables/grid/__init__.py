"""The grid of cells that every kind of file becomes, and the keys that say how to read it."""
