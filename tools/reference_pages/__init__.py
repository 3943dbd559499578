"""The pages of the manual that are generated from the code. Each module has a function `page`."""
