"""The sealed budget and the results: the data that all other packages exchange."""
