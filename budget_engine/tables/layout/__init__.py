"""Finding the table in a grid: its header, its titles and its rows."""
